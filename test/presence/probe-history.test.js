import { expect, test } from "vitest";
import { seededRandom } from "../../bench/random.js";
import { stateSchema } from "../../src/engine/saved-state.ts";
import { explainProbes, learnRun, missesToLeave } from "../../src/presence/probe-history.ts";
import { timeoutExplanation } from "../../src/presence/timeout-words.ts";
import { HOUR, learnedPhone, ProbedPhone } from "../helpers/probed-phone.js";

const DAY_MS = 24 * HOUR * 1000;
const missing = (share) => (phone) => {
  const random = seededRandom(1);
  phone.answers = () => !random.chance(share);
};

test("a sleeping phone that has answered for a day is noticed to leave within 75 s, also after a restart", async () => {
  const phone = await learnedPhone(undefined, undefined, missing(0.1));
  expect(phone.departures).toEqual([]);
  const saved = stateSchema.shape.devices.parse(JSON.parse(JSON.stringify([phone.device.save(phone.clock.now())])));
  expect(await phone.leave()).toBeLessThanOrEqual(75);
  expect([phone.home.household, phone.device.presence.reason]).toEqual([
    "not_home",
    expect.stringMatching(/^not heard for .*, and no answer to [5-7] name requests$/),
  ]);

  const restarted = new ProbedPhone(undefined, undefined, { devices: saved, downtime: Infinity });
  await restarted.stay(240);
  expect(await restarted.leave()).toBeLessThanOrEqual(75);
});

test("before a day has passed it keeps the patient timeout, and says so", async () => {
  const phone = new ProbedPhone();
  await phone.stay(2 * HOUR);
  expect(timeoutExplanation(phone.device, [])).toMatch(/Probes will shorten this after 100 of them and a day at home/);
  expect(await phone.leave()).toBeGreaterThanOrEqual(235);
});

test("a phone that misses half its probes keeps the patient timeout", async () => {
  const phone = await learnedPhone(undefined, undefined, missing(0.5));
  expect(timeoutExplanation(phone.device, [])).toMatch(/misses (4\d|5\d)% of its probes.*too often/);
  expect([phone.departures.length, (await phone.leave()) >= 235]).toEqual([0, true]);
});

test("a timeout that the owner has fixed is not shortened", async () => {
  const phone = await learnedPhone(undefined, { stale_timeout: "200" });
  expect(await phone.leave()).toBeGreaterThanOrEqual(200);
});

/** The history of 1,000 answers over two days, and then these runs, each `[misses, day, mayBeErrand]`. */
function verdictAfter(runs, day) {
  let history;
  for (let n = 0; n < 1000; n++) history = learnRun(history, { misses: 0, answered: true }, (n * DAY_MS) / 500);
  for (const [misses, at, mayBeErrand] of runs)
    history = learnRun(history, { misses, answered: true, mayBeErrand }, at * DAY_MS);
  return [missesToLeave(history, 3, day * DAY_MS), explainProbes(history, 3, day * DAY_MS)];
}

test.each([
  ["never misses", 3, []],
  ["once missed five in a row", 7, [[5, 2]]],
  [
    "did that over a month ago",
    3,
    [
      [5, 2],
      [0, 34.5],
    ],
  ],
  ["once went on a short errand", 3, [[17, 2, true]]],
  [
    "seems to go on one every day",
    "unreliable",
    [
      [17, 2, true],
      [17, 3, true],
    ],
  ],
])("for a phone that %s, the misses that mean leaving are: %s", (_what, expected, runs) => {
  const [verdict, words] = verdictAfter(runs, 10);
  expect(verdict).toBe(expected);
  expect(words).toContain(expected === "unreliable" ? "too often" : `so ${expected} in a row mean that it has gone`);
});
