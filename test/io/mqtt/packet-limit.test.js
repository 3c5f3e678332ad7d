import { describe, expect, test } from "vitest";
import { connected } from "../../helpers/connection.js";

const LARGE = "x".repeat(700);

describe.each([0, 1])("at QoS %i", (qos) => {
  /** The broker hangs up on a payload over 600 bytes, `times` times. */
  async function hangingUp(times) {
    const count = { hangUps: 0, times };
    const intercept = ({ payload }, client) => {
      if (payload.length <= 600 || count.hangUps >= count.times) return false;
      count.hangUps++;
      return client.stream.destroy();
    };
    const rig = await connected({ qos, intercept });
    rig.retained.set("keys/config", LARGE);
    rig.retained.set("keys/attributes", "x".repeat(300));
    rig.retained.set("keys/state", "home");
    rig.retained.release();
    await rig.pass(5);
    return { ...rig, count };
  }

  test("a message that the broker hangs up on is named and held back, and is tried only a few times a day", async () => {
    const { broker, retained, pass, count } = await hangingUp(Infinity);
    expect(retained.problem).toMatch(/keys\/config\. .*limit of at most 7\d\d bytes.*max_packet_size/);
    expect([...broker.retained.keys()]).toEqual(["keys/attributes", "keys/state", "bridge/state"]);
    expect(count.hangUps).toBe(2);
    await pass(5 * 3600);
    expect(count.hangUps).toBe(5);
  });

  test("one lost connection holds nothing back", async () => {
    const { broker, retained } = await hangingUp(1);
    expect([broker.retained.get("keys/config"), retained.problem]).toEqual([LARGE, undefined]);
  });

  test("two that only look like a size limit hold a message back for a minute", async () => {
    const { broker, retained, pass } = await hangingUp(2);
    await pass(60);
    expect([broker.retained.get("keys/config"), retained.problem]).toEqual([LARGE, undefined]);
  });

  test("a broker that has restarted is given the message at once", async () => {
    const { broker, pass, count } = await hangingUp(Infinity);
    count.times = 0;
    await broker.stop();
    await broker.start();
    await pass(5);
    expect(broker.retained.get("keys/config")).toBe(LARGE);
  });
});
