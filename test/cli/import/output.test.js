import { expect, test } from "vitest";
import { imported, MQTT_PREFERENCES } from "../../helpers/import.js";

test("a rule that inrange would refuse is named at its own line, and the others are kept", () => {
  const trigger = (device) => `[[triggers]]\ndevice = '${device}'\nstatus = "NEW"\ncommand = "say"\n`;
  const { settings, notes } = imported("btdtrigger", { "a.toml": trigger("(?!AA)") + trigger("BB\\Z") }, "a.toml");
  expect(settings.rules).toMatchObject([{ name: "trigger 2", address: "BB\\z" }]);
  expect(notes).toMatch(/a.toml:1: triggers\[0\] was left out, as inrange would refuse it: address/);
});

test("a setting that inrange would refuse costs only itself", () => {
  const { settings, notes } = imported("monitor", {
    mqtt_preferences: `${MQTT_PREFERENCES}mqtt_certificate_path=gone.crt\n`,
    behavior_preferences: "PREF_HCI_DEVICE=usb\n",
    known_static_addresses: "AA:BB:CC:00:00:01 Phone\n",
  });
  expect([settings.mqtt.url, settings.mqtt.tls, settings.bluetooth, settings.devices.length]).toEqual([
    "mqtts://broker.example:1883",
    undefined,
    undefined,
    1,
  ]);
  expect(notes).toMatch(/bluetooth.adapter was left out of the result.*"usb" is not an adapter/);
});
