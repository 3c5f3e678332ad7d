import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { inrange } from "../helpers/cli.js";
import { subscriber, testBroker } from "../helpers/rig.js";
import { scratch } from "../helpers/scratch.js";
import { until } from "../helpers/wait.js";

test("the demo shows people coming and going, and a room that it has learned, and leaves the user's broker and data alone", async () => {
  const broker = await testBroker();
  const cwd = scratch({ "config.yaml": `mqtt: {url: "${broker.url}"}` });
  const program = inrange(["demo"], {
    cwd,
    env: { INRANGE_MQTT_URL: broker.url, INRANGE_DATA_DIR: join(cwd, "data") },
  });
  const [, port] = await program.prints(/mosquitto_sub -h 127\.0\.0\.1 -p (\d+)/);
  const messages = await subscriber(`mqtt://127.0.0.1:${port}`);
  await program.prints(/ home .*heard at[\s\S]* not_home /);
  await program.prints(/Sam +home +Study: moved there/, 45_000);
  await until(() => messages.some((message) => /devices\/\w+\/state not_home/.test(message)));
  expect((await program.stop()).code).toBe(0);
  expect(broker.messages).toEqual([]);
  expect(() => readFileSync(join(cwd, "data/state.json"))).toThrow(/ENOENT/);
});
