import { expect, test } from "vitest";
import { configFor } from "../../bench/away-rules.js";
import { messagesPerMinute } from "../../bench/messages.js";
import { M, OTHER } from "../helpers/adverts.js";
import { TRACKER, topicsOf } from "../helpers/discovery.js";
import { KEYS, World } from "../helpers/world.js";

test("attributes go just before each state, and otherwise once a minute", async () => {
  const world = await World.start();
  await world.pass(600, (second) => world.hear(M, { rssi: -60 - (second % 17) }));
  await world.pass(600);
  const messages = world.broker.messages.filter(({ topic }) => /keys\/(state|attributes)/.test(topic));
  for (const [state, reason] of [
    ["home", /^heard at/],
    ["not_home", /^not heard for/],
  ]) {
    const before = messages[messages.findIndex(({ payload }) => payload === state) - 1];
    expect(JSON.parse(before.payload).reason).toMatch(reason);
  }
  const times = world.broker.on("inrange/devices/keys/attributes").map(({ at }) => at);
  expect(times.filter((at) => at > 0 && at <= 600)).toEqual([60, 120, 180, 240, 300, 360, 420, 480, 540, 600]);
  expect(times.at(-1)).toBe(659);
});

test("payloads, QoS, icon, source type and state topic can be set", async () => {
  const own = { state_topic: "location/alex", icon: "mdi:key", source_type: "router", payload_not_home: "away" };
  const world = await World.start({ mqtt: { payload_home: "here", qos: 2 }, devices: [{ ...KEYS, ...own }] });
  await world.hear(M);
  await world.pass(61);
  expect(world.broker.json(TRACKER)).toMatchObject({ ...own, payload_home: "here", qos: 2 });
  expect(world.broker.changes("location/alex")).toEqual(["None", "here", "away"]);
  expect(world.broker.on("location/alex")[0].qos).toBe(2);
});

test("a reload adds and clears devices, and disturbs no other", async () => {
  const world = await World.start({ devices: [KEYS, { name: "Gone", mac: OTHER }] });
  await world.hear(M);
  world.gateway.reload(world.config({ devices: [KEYS, { name: "New", mac: OTHER }] }));
  await world.hear(OTHER);
  await world.pass(3);
  expect(topicsOf(world, "gone")).toEqual([]);
  expect([world.states(), world.states("new").at(-1)]).toEqual([["None", "home"], "home"]);
});

test("the benchmark counts one message a minute for a device that stays home", () => {
  expect(messagesPerMinute(configFor({}))).toBe(1);
});
