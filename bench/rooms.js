import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { SimulatedHouse } from "./houses.js";
import { ROOM_RULES } from "./room-rules.js";
import { scorePairs, showScore } from "./room-score.js";
import { printTable } from "./table.js";

// Each case is a list of pairs: a calibration walk, and the readings that a rule is then scored on.

export function recorded(folder, name) {
  return gunzipSync(readFileSync(join(folder, `${name}.jsonl.gz`)))
    .toString()
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

const scannersIn = (readings) => [...new Set(readings.map(({ scanner }) => scanner))];
const stronger = (readings, db) => readings.map((reading) => ({ ...reading, rssi: reading.rssi + db }));

export function recordedCases(folder) {
  const pair = (walk, test) => [recorded(folder, walk), recorded(folder, test)];
  const pairs = {
    "flat-test": pair("flat-calibration", "flat-test"),
    "office-test-stays": pair("office-calibration", "office-test-stays"),
  };
  const variants = Object.entries(pairs).flatMap(([name, [walk, test]]) => [
    [name, [[walk, test]]],
    [`${name}, walked 8 dB weaker`, [[stronger(walk, -8), test]]],
    [`${name}, walked 8 dB stronger`, [[stronger(walk, 8), test]]],
    [
      `${name}, one scanner missing`,
      scannersIn(test).map((gone) => [walk, test.filter(({ scanner }) => scanner !== gone)]),
    ],
    [`${name}, heard one second in five`, [[walk, test.filter(({ t }) => Math.floor(t) % 5 === 0)]]],
  ]);
  return { ...Object.fromEntries(variants), "office-test-walks": [pair("office-calibration", "office-test-walks")] };
}

/** `count` houses with this `plan`, each walked by one device, and then lived in with another after `driftDb`. */
function houses(count, plan, { walker, driftDb, seconds, resident }) {
  return Array.from({ length: count }, (_none, n) => {
    const house = new SimulatedHouse(101 + n, plan);
    const walk = house.walk(walker);
    return [walk, house.drift(driftDb).life(seconds, resident, 150)];
  });
}

export const SIMULATED_CASES = {
  "a scanner in every room, some drift": (count) =>
    houses(count, {}, { driftDb: 4, seconds: 1800, resident: { offsetDb: -4, every: 1 } }),
  "the same with thick walls, much drift, other postures": (count) =>
    houses(
      count,
      { wallDb: 14 },
      {
        walker: { posture: 3 },
        driftDb: 7,
        seconds: 1800,
        resident: { offsetDb: 6, every: 1, worn: false, posture: 4 },
      },
    ),
  "a scanner in every other room": (count) =>
    houses(count, { scannerEvery: 2, columns: 4 }, { driftDb: 2, seconds: 1800, resident: { every: 1 } }),
  "an advert every 5 s": (count) => houses(count, {}, { driftDb: 3, seconds: 3600, resident: { every: 5 } }),
  "nodes that each report every 5 s": (count) =>
    houses(count, {}, { walker: { beat: 5 }, driftDb: 3, seconds: 1800, resident: { beat: 5 } }),
};

/** A worn device in houses that have not been walked. */
export const wornCase = (count) =>
  Array.from({ length: count }, (_none, n) => [undefined, new SimulatedHouse(201 + n).life(3600, { every: 1 })]);

const HOUSES = 8;

function table(title, rules, cases, cell) {
  printTable(title, [
    ["Case", ...Object.keys(rules)],
    ...Object.entries(cases).map(([name, pairs]) => [
      name,
      ...Object.values(rules).map((rule) => cell(scorePairs(rule, pairs))),
    ]),
  ]);
}

export function rooms(folder) {
  const simulated = Object.entries(SIMULATED_CASES).map(([name, make]) => [`simulated: ${name}`, make(HOUSES)]);
  const cases = { ...(folder && recordedCases(folder)), ...Object.fromEntries(simulated) };
  table(
    "Seconds in the right room, changes of room, and median delay (* reimplementation)",
    ROOM_RULES,
    cases,
    showScore,
  );

  const { calibrated, ...uncalibrated } = ROOM_RULES;
  const unwalked = {
    ...(folder && { "flat-rooms": [[undefined, recorded(folder, "flat-rooms")]] }),
    "simulated: a worn device": wornCase(HOUSES),
  };
  table(
    "With no walk, and with the needless changes last",
    uncalibrated,
    unwalked,
    (score) => `${showScore(score)}, ${Math.round(score.needless)}`,
  );
}
