import { expect, test } from "vitest";
import { M } from "../../helpers/adverts.js";
import { connected } from "../../helpers/connection.js";
import { until } from "../../helpers/wait.js";
import { World } from "../../helpers/world.js";

test("an empty broker gets everything back, with nothing stale from the outage", async () => {
  const world = await World.start();
  await world.hear(M);
  await world.pass(1);
  const before = [...world.broker.retained.keys()].sort();
  await world.broker.stop();
  await until(() => !world.gateway.mqtt.connection.connected);
  await world.pass(100);
  await world.hear(M);
  await world.broker.start();
  world.broker.messages.length = 0;
  await world.pass(5);
  expect([...world.broker.retained.keys()].sort()).toEqual(before);
  expect(world.states()).toEqual(["home"]);
  expect(world.broker.messages.at(-1)).toMatchObject({ topic: "inrange/bridge/state", payload: "online" });
});

test("acknowledgements that the broker drops do not keep it from saying online", async () => {
  const world = await World.start();
  await world.pass(5);
  const { connection, retained } = world.gateway.mqtt;
  const { offer } = connection;
  connection.offer = () => {};
  retained.sync();
  connection.offer = offer;
  world.broker.retained.clear();
  world.clock.advanceTo(world.clock.now() + 10_000);
  await world.settle();
  expect(world.broker.retained.get("inrange/bridge/state")).toBe("online");
});

test.each([0, 1])("at QoS %i a large set is sent in slices, and an arrival does not wait for it", async (qos) => {
  let [inThisTurn, mostInATurn] = [0, 0];
  const intercept = () => {
    if (inThisTurn++ === 0) setImmediate(() => (inThisTurn = 0));
    mostInATurn = Math.max(mostInATurn, inThisTurn);
  };
  const { broker, retained, pass } = await connected({ qos, intercept });
  for (let n = 0; n < 1000; n++) retained.set(`${n}/config`, "{}");
  retained.release();
  retained.set("keys/attributes", "{}");
  retained.set("keys/state", "home");
  await pass(0);
  const topics = broker.messages.map(({ topic }) => topic);
  const arrival = topics.indexOf("keys/state");
  expect(arrival).toBeLessThan(210);
  expect([topics[arrival - 1], topics.length, topics.at(-1)]).toEqual(["keys/attributes", 1003, "bridge/state"]);
  expect(mostInATurn).toBeLessThanOrEqual(200);
});
