import { onTestFinished } from "vitest";
import { Connection } from "../../src/io/mqtt/connection.ts";
import { RetainedSet } from "../../src/io/mqtt/retained.ts";
import { SILENT_LOG } from "../../src/support/log.ts";
import { SimulatedClock } from "../../src/support/simulated-clock.ts";
import { testBroker } from "./rig.js";
import { idle } from "./wait.js";

const ACCESS = { url: { protocol: "mqtt", host: "127.0.0.1", port: 0, path: "" } };
const STATUS = { topic: "bridge/state", online: "online", offline: "offline", verdicts: ["+/state"] };

/**
 * A connection and its retained set, without a hub, on a real broker that has only MQTT 3.1.1. `intercept` is given each
 * message and the client, and returns true to keep that message from the broker.
 */
export async function connected({ qos = 1, intercept = () => false } = {}) {
  const broker = await testBroker();
  const clock = new SimulatedClock();
  const dial = (options) => {
    const client = broker.dial(options);
    const publish = client.publish.bind(client);
    client.publish = (topic, payload, flags, done) =>
      intercept({ topic, payload, done }, client) || publish(topic, payload, flags, done);
    return client;
  };
  const connection = new Connection({ access: async () => ACCESS, dial, clientId: "test", clock, log: SILENT_LOG });
  const retained = new RetainedSet(connection, STATUS, qos, clock, SILENT_LOG);
  const pass = async (seconds) => {
    const end = clock.now() + seconds * 1000;
    for (await idle(); clock.nextDue <= end; await idle()) clock.advanceTo(clock.nextDue);
    clock.advanceTo(end);
  };
  onTestFinished(() => connection.close());
  connection.open();
  await pass(0);
  return { broker, connection, retained, pass };
}
