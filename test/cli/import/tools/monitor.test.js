import { expect, test } from "vitest";
import { M } from "../../../helpers/adverts.js";
import { imported, MQTT_PREFERENCES } from "../../../helpers/import.js";

test("monitor's lists become devices under the aliases that monitor gave them", () => {
  const { config, notes } = imported("monitor", {
    mqtt_preferences: `${MQTT_PREFERENCES}mqtt_publisher_identity='first floor'\n`,
    behavior_preferences: "PREF_DEPART_SCAN_ATTEMPTS=2\nPREF_DEVICE_TRACKER_REPORT=true\n",
    known_static_addresses: "aa:bb:cc:00:00:01 Phone #mine\nAA:BB:CC:00:00:02 Phone\nAA:BB:CC:00:00:03 #x\nnonsense\n",
    known_beacon_addresses: "C0:00:00:00:00:01 Keys\nC0:00:00:00:00:02 Banned\n",
    address_blacklist: "C0:00:00:00:00:02\n",
  });
  expect(config.devices.map(({ id }) => id)).toEqual(["phone", "phone_aa_bb_cc_00_00_02", "aa_bb_cc_00_00_03", "keys"]);
  expect(config.compat.monitor).toMatchObject({
    identity: "first floor",
    device_tracker: true,
    aliases: { aa_bb_cc_00_00_03: "AA:BB:CC:00:00:03" },
  });
  expect(notes).toMatch(/known_static_addresses:4: the line was left out, as it does not give an address/);
});

const fromMonitor = (files) => imported("monitor", { mqtt_preferences: MQTT_PREFERENCES, ...files });

test("an address in both lists is one device that is probed and listened for", () => {
  const { settings } = fromMonitor({
    known_static_addresses: `${M} Tag`,
    known_beacon_addresses: `${M.toLowerCase()} Tag`,
  });
  expect(settings.devices).toEqual([{ name: "Tag", classic: M, mac: M }]);
});

test("the blacklist does not stop a phone from being probed, as in monitor", () => {
  expect(fromMonitor({ known_static_addresses: `${M} Tag`, address_blacklist: M }).settings.devices).toHaveLength(1);
});

test.each([
  ["Zoë Phone", "zo_phone"],
  ["Телефон", M],
])("the topic of %s keeps only ASCII, and a note gives it", (name, alias) => {
  const { config, notes } = fromMonitor({ known_static_addresses: `${M} ${name}` });
  expect([Object.values(config.compat.monitor.aliases), config.devices[0].name]).toEqual([[alias], name]);
  expect(notes).toContain(`which ends in ${alias}`);
});

test("the flags that a file can set keep their topics, and a value beyond the limits becomes the nearest", () => {
  const { config, notes } = fromMonitor({
    behavior_preferences:
      "PREF_MQTT_SINGLE_TOPIC_MODE=true\nPREF_FORMAT_MQTT=true\nPREF_INTERSCAN_DELAY=0\nPREF_BEACON_EXPIRATION=5\n",
  });
  expect(config).toMatchObject({
    compat: { monitor: { single_topic: true, plain_topics: true } },
    classic: { retry_interval: 100 },
    presence: { max_timeout: 15_000 },
  });
  expect(notes).toMatch(/:3: PREF_INTERSCAN_DELAY becomes 0.1, the least/);
});

test("the files as monitor generates them have their placeholders named", () => {
  const { notes, settings } = imported("monitor", {
    mqtt_preferences: "mqtt_address=0.0.0.0\nmqtt_user=username\nmqtt_password=password\n",
    known_static_addresses: "00:00:00:00:00:00 Nickname #comment\n",
  });
  expect(settings.devices).toBeUndefined();
  for (const part of [
    /placeholder, 0.0.0.0/,
    /00:00:00:00:00:00 is only the example's/,
    /mqtt_user and its password/,
    /No device/,
  ])
    expect(notes).toMatch(part);
});

test("curly quotes around a password are named, and the password is not", () => {
  const { notes } = imported("monitor", { mqtt_preferences: "mqtt_user=me\nmqtt_password=“hunter2”" });
  expect([/mqtt_preferences:2: mqtt_password has curly quotes/.test(notes), notes.includes("hunter")]).toEqual([
    true,
    false,
  ]);
});

test("an address with two names reports under its name as a beacon, as in monitor", () => {
  const { config, notes } = fromMonitor({ known_static_addresses: `${M} Tile`, known_beacon_addresses: `${M} Keys` });
  expect([config.compat.monitor.aliases, notes]).toEqual([{ tile: "keys" }, expect.stringContaining("ends in keys")]);
});
