import { expect, test } from "vitest";
import { PHONE } from "../../helpers/adverts.js";
import { speaking } from "../../helpers/compat.js";
import { until } from "../../helpers/wait.js";

test("monitor's messages, status and scan requests work as monitor's do", async () => {
  const monitor = { topic: "monitor", identity: "basement", device_tracker: true };
  const { world, said } = await speaking({ monitor }, { classic: { home_interval: "1h", away_interval: "1h" } });
  const topic = "monitor/basement/alice_s_home_iphone";
  await until(() => said(topic).length > 0);
  expect(Object.entries(said(topic)[0])).toEqual(
    Object.entries({
      id: PHONE,
      confidence: "100",
      name: "Alice's Home iPhone",
      manufacturer: "Unknown",
      type: "KNOWN_MAC",
      retained: "false",
      timestamp: expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d[+-]\d{4}$/),
      version: "0.2.200",
    }),
  );
  const request = async (word, payload, confidence) => {
    await world.publish(`monitor/scan/${word}`, payload);
    await until(async () => {
      await world.pass(1);
      return said(topic).at(-1).confidence === confidence;
    });
  };
  world.controller.phones.clear();
  await request("DEPART", "", "0");
  world.controller.phones.set(PHONE, "Pixel");
  await request("arrive", { identity: "attic" }, "100");
  expect(world.seconds).toBeLessThan(600);
  expect(said(topic).map(({ confidence }) => confidence)).toEqual(["100", "90", "54", "27", "0", "100"]);
  await until(() => world.broker.changes(`${topic}/device_tracker`).join() === "home,not_home,home");
  await world.stop();
  expect(world.broker.changes("monitor/basement/status")).toEqual(["online", "offline"]);
});

test.each([
  [{ single_topic: true }, "monitor/first floor"],
  [{ plain_topics: true }, "monitor/firstfloor/aliceshomeiphone"],
])("with %j, the messages go where monitor's flag sent them", async (flags, topic) => {
  const { said } = await speaking({ monitor: { topic: "monitor", identity: "first floor", ...flags } });
  expect(await until(() => said(topic)[0])).toMatchObject({ id: PHONE, confidence: "100" });
});
