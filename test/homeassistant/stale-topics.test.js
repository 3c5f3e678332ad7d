import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { M, OTHER } from "../helpers/adverts.js";
import { TRACKER, topicsOf } from "../helpers/discovery.js";
import { KEYS, World } from "../helpers/world.js";

test("switching discovery off withdraws it, and keeps the states", async () => {
  const world = await World.start();
  await world.stop();
  await world.start({ mqtt: { discovery: false } });
  await world.pass(5, () => world.hear(M));
  expect(topicsOf(world, "homeassistant/")).toEqual([]);
  expect(world.states().at(-1)).toBe("home");
});

test("a dropped device is cleared even without the data folder, and another gateway's stay", async () => {
  const world = await World.start({ mqtt: { base_topic: "shed" }, devices: [{ name: "Mower", mac: OTHER }] });
  await world.stop();
  const others = [...world.broker.retained];
  await world.start({ devices: [KEYS, { name: "Gone", mac: OTHER, state_topic: "location/gone" }] });
  await world.pass(3);
  await world.stop();
  expect(topicsOf(world, "gone").length).toBeGreaterThanOrEqual(8);
  rmSync(join(world.folder, "data"), { recursive: true });
  await world.start({ devices: [KEYS] });
  await world.pass(5);
  expect([...topicsOf(world, "gone"), ...topicsOf(world, "extra")]).toEqual([]);
  expect(world.broker.retained.has(TRACKER)).toBe(true);
  for (const [topic, payload] of others) expect(world.broker.retained.get(topic)).toBe(payload);
});

test("another gateway that announces the same device id is reported", async () => {
  const world = await World.start({ mqtt: { base_topic: "shed" } });
  await world.stop();
  await world.start({});
  expect(world.logged("warn")).toEqual([expect.stringMatching(/"shed", also announces the device id "keys"/)]);
});
