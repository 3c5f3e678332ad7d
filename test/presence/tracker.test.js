import { expect, test } from "vitest";
import { ListeningRecord } from "../../src/presence/listening.ts";
import { initialPresence } from "../../src/presence/reducer.ts";
import { PresenceTracker } from "../../src/presence/tracker.ts";
import { FIXED } from "../helpers/reducer.js";

test("silence that no scanner has vouched for sends nobody away", () => {
  const device = { settings: FIXED, presence: initialPresence(0) };
  const record = new ListeningRecord(0);
  const tracker = new PresenceTracker(
    new Map([["hall", { id: "hall", name: "hall", record, needed: true }]]),
    () => {},
  );
  tracker.devices.add(device);
  record.resume(0, "gap");
  tracker.sighted(device, { at: 0, scanner: "hall", rssi: -60 });
  expect([...tracker.review(500_000), device.presence.state]).toEqual(["hall", "home"]);
  record.prove(500_000);
  tracker.review(500_000);
  expect(device.presence.state).toBe("not_home");
});
