import { describe, expect, onTestFinished, test } from "vitest";
import { Program, ROOT } from "../helpers/program.js";
import { PLANTED } from "../simulator/planted.js";

const LIMIT_MS = 900_000;
const FALSE_DEPARTURE = /^Then the hub (?:decided|published) not_home, but \w+ is in range of /m;
const NO_DEPARTURE = /^Then with every fault over, the household should be not_home/m;

/** The flags fix all that a run prints, so tests that ask for the same run share it. */
const finished = new Map();

/** Runs seed 1, without the faults that last for hours. */
async function simulate(options) {
  const flags = Object.entries({ shrink: 0, ...options }).map(([name, value]) => `--${name}=${value}`);
  const key = flags.join(" ");
  if (finished.has(key)) return finished.get(key);
  const program = new Program(process.execPath, [`${ROOT}test/simulator/main.js`, "--short", ...flags]);
  onTestFinished(async () => {
    await program.stop();
  });
  finished.set(key, await program.exited);
  return program;
}

const countOf = (label, { stdout }) => Number(stdout.match(`\\| ${label} +\\| (\\d+)`)[1]);
const failedRound = ({ stdout }) => stdout.match(/^--seed 1 --round (\d+) fails/m)[1];
const eventsIn = ({ stdout }) => stdout.split("\nThen ")[0].match(/^ +[\d.]+ s {2}.+/gm);

test("2,000 overlapping faults give no false departure, and miss no true one", { timeout: LIMIT_MS }, async () => {
  const run = await simulate({ faults: 2000 });
  expect(run.code, run.output).toBe(0);
  expect(countOf("Faults", run)).toBeGreaterThanOrEqual(2000);
  expect(countOf("Of those, begun during another", run)).toBeGreaterThan(1000);
  expect(countOf("Turns to not_home, each checked", run)).toBeGreaterThan(100);
});

describe("the simulator finds a planted bug", { timeout: LIMIT_MS }, () => {
  // Any start would do. These are the rounds of the first finds from round 0, to save time, and the search goes on if that find has moved.
  const searches = [
    { plant: 0, round: 2, symptom: FALSE_DEPARTURE },
    { plant: 1, round: 2, symptom: FALSE_DEPARTURE },
    { plant: 2, round: 0, symptom: FALSE_DEPARTURE },
    { plant: 3, round: 11, symptom: FALSE_DEPARTURE },
    { plant: 4, round: 11, symptom: FALSE_DEPARTURE },
    { plant: 5, round: 23, symptom: FALSE_DEPARTURE },
    { plant: 6, round: 1, symptom: FALSE_DEPARTURE },
    { plant: 7, round: 9, symptom: NO_DEPARTURE },
  ].map((search) => ({ ...search, bug: Object.keys(PLANTED)[search.plant] }));

  test.each(searches)("$bug", async ({ plant, round, symptom }) => {
    const planted = await simulate({ plant, round, faults: 20_000 });
    expect(planted.output).toMatch(symptom);
    expect(planted.code).toBe(1);

    const unplanted = await simulate({ round: failedRound(planted), faults: 1 });
    expect(unplanted.code, unplanted.output).toBe(0);
  });
});

test("a failure shrinks to a short story, which its seed and round play again", { timeout: LIMIT_MS }, async () => {
  const found = await simulate({ plant: 1, round: 2, faults: 20_000 });
  const shrunk = await simulate({ plant: 1, round: failedRound(found), faults: 1, shrink: 200 });
  expect(shrunk.output).toMatch(FALSE_DEPARTURE);
  expect(eventsIn(shrunk).length, shrunk.stdout).toBeLessThan(eventsIn(found).length);
  expect(eventsIn(shrunk).length, shrunk.stdout).toBeLessThanOrEqual(8);
});
