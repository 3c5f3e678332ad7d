import { expect, test } from "vitest";
import { imported, MQTT_PREFERENCES } from "../../../helpers/import.js";

test("presence's folder becomes Classic devices and its topics", () => {
  const { config, notes } = imported("presence", {
    mqtt_preferences: `${MQTT_PREFERENCES}mqtt_topicpath=home/pi\nmqtt_room="Sam's room"\n$(reboot)\n`,
    behavior_preferences: "delay_between_owner_scans_away=8\t\nname_scan_timeout=5\n",
    owner_devices: "aa:bb:cc:00:00:01 #AA:BB:CC:00:00:02\r\n",
  });
  expect(config).toMatchObject({
    mqtt: { url: { host: "broker.example", port: 1883 }, username: "me" },
    classic: { away_interval: 8000, home_interval: 30_000, misses: 6 },
    compat: { presence: { topic: "home/pi", room: "Sam's room" } },
    devices: [{ classic: ["AA:BB:CC:00:00:01"] }, { classic: ["AA:BB:CC:00:00:02"] }],
  });
  expect(config.mqtt.password.reveal()).toBe("0123 #$x");
  expect(notes).toMatch(
    /mqtt_preferences:7: the line was left out, as it is not a plain[\s\S]*name_scan_timeout was left out/,
  );
});
