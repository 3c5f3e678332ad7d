import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { irregularTrace, OURS, scoreCut, scoreHousehold } from "../../bench/accuracy.js";
import { simulateFortnight } from "../../bench/household.js";
import { initialPresence } from "../../src/presence/reducer.ts";
import {
  explainTimeout,
  learn,
  learnedTimeout,
  NO_SILENCES,
  patientTimeout,
} from "../../src/presence/silence-history.ts";
import { timeout } from "../../src/presence/timeouts.ts";
import { KEY, KEY_ADDRESSES } from "../helpers/adverts.js";
import { deviceAfter, FIXED, sighting, tick } from "../helpers/reducer.js";
import { World } from "../helpers/world.js";

const AUTO = { ...FIXED, stale_timeout: "auto" };
const seconds = (history, bounds = AUTO) => learnedTimeout(history, bounds) / 1000;
const taught = (history, silence) => learn(history, silence * 1000);
const afterErrand = (history, silence) => learn(history, silence * 1000, silence * 1000, true);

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
    const events = [sighting(1), tick(100), sighting(602)];
    expect(deviceAfter(events, AUTO, { ...initialPresence(0), silences: settled }).silences).toBe(settled);
  });

  test("a silence counts for the tracker for over a week at home, and for the household for over a month", () => {
    const after = (days) => steadily(taught(settled, 200), 24 * days);
    const both = (history) => [seconds(history), patientTimeout(history, AUTO) / 1000];
    expect([8, 9, 32, 33].map((days) => both(after(days)))).toEqual([
      [400, 400],
      [15, 400],
      [15, 400],
      [15, 235],
    ]);
  });

  test("stays within the user's bounds, in bounded memory", () => {
    const bounds = { min_timeout: 30_000, max_timeout: 120_000 };
    const property = fc.property(fc.array(fc.nat(1_000_000), { maxLength: 3000, size: "max" }), (silences) => {
      const history = silences.reduce((so, silence) => learn(so, silence, 1000 * silence), settled);
      expect(seconds(history, bounds) >= 30 && seconds(history, bounds) <= 120).toBe(true);
      expect(history.own.length + history.all.length).toBeLessThanOrEqual(9 + 33);
    });
    fc.assert(property, { seed: 1 });
  });

  test("neither an outage nor the wait for the first sighting teaches anything", () => {
    const events = [sighting(200), { kind: "deaf", at: 201_000 }, { kind: "listening", at: 500_000 }, sighting(501)];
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
    /^Learned: its longest silence in the last 30 h at home was 4 s, and the rest is margin\. The house is called empty only after 3 min 55 s\.$/,
  ],
  ["a lower bound", settled, {}, /margin\. It is held at min_timeout\./],
  [
    "an errand",
    afterErrand(settled, 200),
    {},
    /was 4 s.*only after 6 min 40 s, because it has come back after a silence of 3 min 20 s\. That counts for another 33 days/,
  ],
  ["an upper bound", taught(settled, 400), {}, /It is held at max_timeout\.$/],
])("the timeout is explained for %s", (_name, history, bounds, words) => {
  expect(explainTimeout(history, { ...AUTO, ...bounds })).toMatch(words);
});
