import { expect, test } from "vitest";
import { connected } from "../../helpers/connection.js";

const RETAINED = { qos: 1, retain: true };

test.each([
  ["in the retained set", ({ retained }, topic, payload) => retained.set(topic, payload)],
  ["outside it", ({ connection }, topic, payload) => connection.publish(topic, payload, RETAINED)],
])("refused messages %s are tried a few at a time, and the latest arrive once they may", async (_where, send) => {
  let refusing = true;
  let refused = 0;
  const intercept = ({ topic, done }) => {
    if (!refusing || !topic.startsWith("fan/")) return false;
    refused++;
    return setImmediate(done, Object.assign(new Error("Not authorized"), { code: 0x87 }));
  };
  const rig = await connected({ intercept });
  rig.retained.release();
  const topics = Array.from({ length: 40 }, (_none, n) => `fan/${n}`);
  for (const payload of ["old", "new"]) for (const topic of topics) send(rig, topic, payload);
  await rig.pass(10);
  refused = 0;
  await rig.pass(30);
  expect(refused).toBe(50);

  refusing = false;
  await rig.pass(3);
  expect(topics.map((topic) => rig.broker.changes(topic))).toEqual(topics.map(() => ["new"]));
});
