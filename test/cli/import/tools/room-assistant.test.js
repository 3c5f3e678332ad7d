import { expect, test } from "vitest";
import { M } from "../../../helpers/adverts.js";
import { imported, sampleFiles } from "../../../helpers/import.js";

const UUID = "e2c56db5-dffb-48d2-b060-d0f5a71096e0";
const withTags = (lines, integration = "bluetoothLowEnergy") =>
  imported("room-assistant", {
    "local.yml": `global: {integrations: [${integration}]}\nbluetoothLowEnergy: {${lines}}`,
  });

test("both lists of tags and the phones become devices, with their names, in the node's room", () => {
  const { config, notes } = imported("room-assistant", sampleFiles("room-assistant"));
  expect(config).toMatchObject({
    mqtt: { url: { host: "broker.example", port: 1884 }, discovery_prefix: "ha" },
    node: { room: "bedroom" },
    classic: { misses: 4, home_interval: 12_000 },
    devices: [
      { name: "Keys", mac: [M], stale_timeout: 90_000 },
      { ibeacon: [`${UUID}-258-772`] },
      { mac: ["C0:00:00:00:00:02"] },
      { id: "alex_phone", classic: ["AA:BB:CC:00:00:01"] },
    ],
  });
  expect(notes).toMatch(/whitelist\[1\] was left out, as it is the id of room-assistant's iOS app/);
});

test("an id of digits stays as typed, and a masked minor is left out of a beacon's", () => {
  const { settings } = withTags(`minorMask: 0xFF00, allowlist: [001122334455, ${UUID.replaceAll("-", "")}-1-256]`);
  expect(settings.devices).toMatchObject([{ mac: "00:11:22:33:44:55" }, { ibeacon: `${UUID}-1` }]);
});

test.each([
  ["a pattern", ["allowlistRegex: true, allowlist: [c000.*]"], /it is a pattern/],
  ["a tag that is denied too", ["allowlist: [c00000000001], denylist: [C00000000001]"], /on the denylist too/],
  ["a section that is not switched on", ["allowlist: [c00000000001]", "gpio"], /not among global.integrations/],
])("%s gives no device, and a note", (_name, given, reason) => {
  const { settings, notes } = withTags(...given);
  expect([settings.devices, notes]).toEqual([undefined, expect.stringMatching(reason)]);
});

test("a mask does not make two beacons one, and a timeout of 0 does not become a short one", () => {
  const id = UUID.replaceAll("-", "");
  expect(withTags(`minorMask: 0x00FF, timeout: 0, allowlist: [${id}-1-2, ${id}-1-3]`).config.devices).toMatchObject([
    { ibeacon: [`${UUID}-1-2`], stale_timeout: "auto" },
    { ibeacon: [`${UUID}-1-3`], stale_timeout: "auto" },
  ]);
});

const withBroker = (settings) =>
  imported("room-assistant", { "local.yml": `global: {integrations: [homeAssistant]}\nhomeAssistant: ${settings}` });

test.each([
  ["{mqttUrl: 'mqtt://xx.xx.xx.xx:1883'}", /mqttUrl is still the example's placeholder/],
  ["{mqttOptions: {username: me, password: <password>}}", /password is still the example's placeholder/],
  ["{mqttOptions: {username: user, password: password}}", /username and its password are still/],
  ["{mqttUrl: 'mqtt://me:hunter2@broker.example'}", /keep it private/],
])("the broker %s gets a note", (settings, note) => {
  const { notes } = withBroker(settings);
  expect([note.test(notes), notes.includes("hunter")]).toEqual([true, false]);
});

test("a section that has slipped under global is told where it belongs", () => {
  const { notes } = imported("room-assistant", { "local.yml": "global:\n  bluetoothLowEnergy:\n    timeout: 5" });
  expect(notes).toMatch(/:2: global.bluetoothLowEnergy was left out, as it is indented under global/);
});
