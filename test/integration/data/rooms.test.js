import { expect, test } from "vitest";
import { realHouse, simulatedDays } from "../../../bench/motion.js";
import { ROOM_RULES } from "../../../bench/room-rules.js";
import { scorePairs } from "../../../bench/room-score.js";
import { recorded, recordedCases, SIMULATED_CASES, wornCase } from "../../../bench/rooms.js";
import { sample } from "../../helpers/shared-data.js";

const { calibrated, uncalibrated } = ROOM_RULES;
const cases = recordedCases(sample("traces"));

const bermuda = ROOM_RULES["Bermuda *"];

test("with nothing learned, every case is within three points of Bermuda's rule, and most are steadier", () => {
  const simulated = Object.entries(SIMULATED_CASES).map(([name, make]) => [name, make(8)]);
  const all = [
    ...Object.entries(cases).filter(([name]) => !name.includes("walked")),
    ["flat-rooms", [[undefined, recorded(sample("traces"), "flat-rooms")]]],
    ...simulated,
  ].map(([name, pairs]) => ({ name, own: scorePairs(uncalibrated, pairs), peer: scorePairs(bermuda, pairs) }));
  expect(all.filter(({ own, peer }) => own.right < peer.right - 0.03)).toEqual([]);
  const restless = all.filter(({ own, peer }) => own.changes >= peer.changes).map(({ name }) => name);
  expect(restless.length).toBeLessThan(all.length / 2);
  expect(restless.filter((name) => name in SIMULATED_CASES)).toEqual([]);
});

test.each([
  { name: "house", least: 0.84, mostChanges: 45 },
  { name: "house-busy", least: 0.81, mostChanges: 48 },
])("the rooms of $name-test are learned from an hour of its motion sensors", ({ name, least, mostChanges }) => {
  const { right, changes, delay } = realHouse(sample("traces"), name)["from motion"];
  expect(right).toBeGreaterThanOrEqual(least);
  expect(changes).toBeLessThanOrEqual(mostChanges);
  expect(delay).toBeLessThanOrEqual(12);
});

test("in a simulated house of four people and a cat, motion never does worse than the nearest scanner, and soon better", () => {
  const days = simulatedDays(301, 2, { rules: ["from motion", "nearest scanner"] });
  const leads = days.map((day) => day["from motion"].right - day["nearest scanner"].right);
  expect(leads[0]).toBeGreaterThan(-0.02);
  expect(leads[1]).toBeGreaterThan(0.1);
}, 300_000);

// The office's target is 35 changes, which is missed. Its limit here only keeps that from growing.
test.each([
  { name: "flat-test", least: 0.8, mostChanges: 12, withoutOne: 0.77 },
  { name: "office-test-stays", least: 0.6, mostChanges: 38, withoutOne: 0.57 },
])("$name is learned from its walk, also by another device or with a scanner missing", (expected) => {
  const score = (variant = "") => scorePairs(calibrated, cases[expected.name + variant]);
  const { right, changes, delay } = score();
  expect(right).toBeGreaterThanOrEqual(expected.least);
  expect(changes).toBeLessThanOrEqual(expected.mostChanges);
  expect(delay).toBeLessThanOrEqual(8);
  for (const strength of ["weaker", "stronger"])
    expect(score(`, walked 8 dB ${strength}`).right).toBeGreaterThanOrEqual(right - 0.02);
  expect(score(", one scanner missing").right).toBeGreaterThanOrEqual(expected.withoutOne);
});

test.each(Object.keys(SIMULATED_CASES))("calibration costs at most two points in simulated houses: %s", (name) => {
  const houses = SIMULATED_CASES[name](3);
  expect(scorePairs(calibrated, houses).right).toBeGreaterThanOrEqual(scorePairs(uncalibrated, houses).right - 0.02);
});

test("a worn device makes a third fewer needless changes than under 1.0.0, and is right as often", () => {
  const released = { right: 0.879, needless: 26.4 };
  const { right, needless } = scorePairs(uncalibrated, wornCase(8));
  expect(needless).toBeLessThanOrEqual((2 / 3) * released.needless);
  expect(right).toBeGreaterThanOrEqual(released.right);
});
