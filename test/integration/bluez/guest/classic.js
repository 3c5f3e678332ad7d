// hci0 is inrange's, hci1 is a beacon, and hci2 is a game controller and then a second adapter.

import assert from "node:assert/strict";
import { BEACON_ID, IBEACON } from "../../../helpers/adverts.js";
import * as stack from "./stack.js";

const { slowly, passed, SLOW_MS } = stack;

const STATE = "inrange/devices/car/state";

const { broker, observer } = await stack.startStack(3);
const rule = (adapter, publish) => ({
  when: ["appears", "lost"],
  address: stack.addressOf(adapter),
  do: { publish, payload: "{status}" },
});
const settings = {
  mqtt: { url: broker.url },
  bluetooth: { adapter: "hci0" },
  presence: { stale_timeout: 30 },
  scanners: { classic_discovery: true },
  devices: [{ name: "Car", ibeacon: BEACON_ID }],
  rules: [rule(1, "beacon"), rule(2, "pad")],
  compat: { bt_monitor: { topic: "bt", publisher_id: "garage" } },
};

await stack.setProperty("hci2", "Adapter1", "Discoverable", true);
const stopBeacon = stack.startBeacon(`020106${IBEACON}`);

const gateway = stack.installation(settings, process.env.driver === "hci")("run", "--debug");
await observer.sees("pad", "NEW", SLOW_MS);
passed("a Classic device appears");

await stack.setProperty("hci2", "Adapter1", "Discoverable", false);
await observer.sees("pad", "DEL", SLOW_MS);
assert.deepEqual(observer.changes("beacon"), ["NEW"]);
assert.ok(!observer.changes(STATE).includes("not_home"));
assert.doesNotMatch(gateway.output, /restarting|"level":"(?:warn|error)"/);
passed("it is lost, and the beacon has been heard all along");

stopBeacon();
await observer.sees("beacon", "DEL", SLOW_MS);
await observer.sees(STATE, "not_home", SLOW_MS);
passed("the beacon's leaving is still noticed");

// No adapter can page itself, so only hci2 can get this answer.
await stack.setProperty("hci0", "Adapter1", "Discoverable", true);
const DeviceName = await stack.nameOfAdapter("hci0");
const request = { cmd: "scan", Adapter: "hci2", DeviceName, Address: stack.addressOf(0), ScansForAway: 1 };
await broker.publish("bt/cmd", JSON.stringify(request));
const reply = await slowly(() => observer.last(`bt/garage/${DeviceName}`));
assert.equal(JSON.parse(reply).Confidence, "100");
passed("a bt_monitor request is made through the adapter that it names");

process.exit(0);
