import { expect, test } from "vitest";
import { imported, MQTT_PREFERENCES } from "../../helpers/import.js";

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
  expect(notes).toMatch(/known_static_addresses:4: this does not start with an address/);
});
