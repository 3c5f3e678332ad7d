import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { irregularTrace, OURS, scoreCut, scoreHousehold } from "../../bench/accuracy.js";
import { simulateFortnight } from "../../bench/household.js";
import { initialPresence, timeout } from "../../src/presence/reducer.ts";
import { explainTimeout, learn, learnedTimeout, NO_SILENCES } from "../../src/presence/silence-history.ts";
import { KEY, KEY_ADDRESSES } from "../helpers/adverts.js";
import { deviceAfter, FIXED } from "../helpers/reducer.js";
import { World } from "../helpers/world.js";

const AUTO = { ...FIXED, stale_timeout: "auto" };
const seconds = (history, bounds = AUTO) => learnedTimeout(history, bounds) / 1000;
const taught = (history, silence) => learn(history, silence * 1000, AUTO);

function steadily(history, hours, gap = 4) {
  for (let n = 0; n < (hours * 3600) / gap; n++) history = taught(history, gap);
  return history;
}
const settled = steadily(NO_SILENCES, 30);

describe("the learned timeout", () => {
  test("starts patient, and shortens only after a day at home", () => {
    expect([NO_SILENCES, steadily(NO_SILENCES, 23.9), settled].map((history) => seconds(history))).toEqual([
      235, 235, 15,
    ]);
    expect(explainTimeout(steadily(NO_SILENCES, 3), AUTO)).toMatch(/Still learning.*has been home for 3 h/);
  });

  test("a silence that ends in a return lengthens it at once, enough for the same again", () => {
    const property = fc.property(
      fc.integer({ min: 16, max: 599 }),
      (silence) => seconds(taught(settled, silence)) > silence,
    );
    fc.assert(property, { seed: 1 });
  });

  test("a real absence teaches nothing", () => {
    expect(taught(settled, 601)).toBe(settled);
  });

  test("an errand is forgotten within hours, a repeated one within a day, and any silence within three", () => {
    expect(seconds(steadily(taught(settled, 400), 2.1))).toBe(15);
    const twice = taught(taught(settled, 400), 400);
    expect([seconds(steadily(twice, 20)), seconds(steadily(twice, 25))]).toEqual([600, 15]);
    expect([seconds(steadily(taught(settled, 100), 48)), seconds(steadily(taught(settled, 100), 72))]).toEqual([
      235, 15,
    ]);
  });

  test("stays within the user's bounds, in constant memory", () => {
    const bounds = { min_timeout: 30_000, max_timeout: 120_000 };
    const property = fc.property(fc.array(fc.nat(1_000_000), { maxLength: 3000, size: "max" }), (silences) => {
      const history = silences.reduce((so, silence) => learn(so, silence, bounds), settled);
      expect(seconds(history, bounds) >= 30 && seconds(history, bounds) <= 120).toBe(true);
      expect(JSON.stringify(history).length).toBeLessThan(150);
    });
    fc.assert(property, { seed: 1 });
  });

  test("neither an outage nor the wait for the first sighting teaches anything", () => {
    const sighting = (at) => ({ kind: "sighting", at, scanner: "hall", rssi: -60 });
    const events = [
      sighting(200_000),
      { kind: "deaf", at: 201_000 },
      { kind: "listening", at: 500_000 },
      sighting(501_000),
    ];
    const device = deviceAfter(events, AUTO, { ...initialPresence(0), silences: settled });
    expect(timeout(device, AUTO)).toBe(15_000);
  });
});

test("what was learned is an attribute, and survives a new address and a long stop", async () => {
  const world = await World.start({ presence: {}, devices: [{ name: "Phone", irk: KEY }] });
  await world.hear(KEY_ADDRESSES[0]);
  expect(world.attributes("phone").stale_timeout).toBe(235);
  await world.pass(200);
  expect(world.attributes("phone").confidence).toBeLessThan(30);
  await world.hear(KEY_ADDRESSES[1]);
  await world.stop();
  await world.pass(7200);
  await world.start();
  await world.pass(2);
  expect(world.attributes("phone").stale_timeout).toBe(400);
});

test("irregular gaps for a day never give not_home, and leaving is noticed within four minutes", () => {
  const { wrong, delay } = scoreCut(OURS["inrange, auto"], irregularTrace());
  expect(wrong).toBe(0);
  expect(delay).toBeLessThanOrEqual(240);
});

test.each([1, 2, 3])("in simulated fortnight %i it is both quicker and surer than a fixed 180 s", (seed) => {
  const [auto, fixed] = Object.values(OURS).map((rule) => scoreHousehold(rule, simulateFortnight(seed)));
  expect(auto.wrong).toBeLessThan(fixed.wrong);
  expect(auto.delay).toBeLessThan(180);
});

test.each([
  [
    "a steady device",
    settled,
    { min_timeout: 5000 },
    /^Learned: its longest silence in the last 30 h at home was 4 s, and the rest is margin\.$/,
  ],
  ["a lower bound", settled, {}, /margin\. It is held at min_timeout\.$/],
  [
    "an errand",
    taught(settled, 200),
    {},
    /^Raised for now by an unusual silence of .*forgotten after another 2 h at home\.$/,
  ],
  ["an upper bound", taught(settled, 400), {}, /It is held at max_timeout\.$/],
])("the timeout is explained for %s", (_name, history, bounds, words) => {
  expect(explainTimeout(history, { ...AUTO, ...bounds })).toMatch(words);
});
