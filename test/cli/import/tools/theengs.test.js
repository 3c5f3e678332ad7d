import { expect, test } from "vitest";
import { KEY } from "../../../helpers/adverts.js";
import { imported, sampleFiles } from "../../../helpers/import.js";

test("Theengs' broker, timeout and keys are carried over, and its sensors' keys are not shown", () => {
  const { config, text, notes } = imported("theengs", sampleFiles("theengs"));
  expect(config).toMatchObject({
    mqtt: { url: { host: "broker.example", port: 8883 }, username: "me", discovery_prefix: "ha" },
    bluetooth: { adapter: "hci1", scan_mode: "passive" },
    devices: [{ household: true, stale_timeout: 150_000 }, { household: false }],
  });
  expect([config.devices[0].irk[0].reveal().toString("hex"), text.includes("mqtts://")]).toEqual([KEY, true]);
  expect(text + notes).not.toContain("feedface");
});

test("a file with no identities says that no device was found", () => {
  const { notes, settings } = imported("theengs", {
    "theengsgw.conf": '{"host": "a", "enable_websocket": 1, "identities": {}}',
  });
  expect([settings.mqtt.url, notes]).toEqual(["ws://a:1883/mqtt", expect.stringMatching(/No device.*inrange scan/)]);
});
