import { expect, onTestFinished, test } from "vitest";
import { Program, ROOT } from "../helpers/program.js";
import { planHouse } from "../simulator/life/plan.js";

const LIMIT = { timeout: 900_000 };

test("a shorter run is the start of a longer one, so that houses can be split and resumed", () => {
  const { days, ...short } = planHouse(1, 6, 2);
  expect(planHouse(1, 6, 14)).toEqual({ ...short, days: 14 });
  expect(planHouse(2, 6, 14)).not.toEqual(planHouse(1, 6, 14));
});

// This house has a radio and two proxies that miss most adverts, one of them in a room that is quiet at night.
test("two days of ordinary life give no false alarm and no noise, and each departure is noticed", LIMIT, async () => {
  const program = new Program(process.execPath, [
    `${ROOT}test/simulator/life/main.js`,
    "--houses=6",
    "--days=2",
    "--json",
  ]);
  onTestFinished(() => program.stop());
  const { code, stdout, output } = await program.exited;
  expect(code, output).toBe(0);
  const score = JSON.parse(stdout);
  expect(score).toMatchObject({ first: 0, repeated: 0, unexplained: 0, worstNoise: 0, withinMinute: 100 });
  expect(score).toMatchObject({ missing: 0, unfounded: 0, falselyLeftBehind: 0 });
  expect(score.told).toBeGreaterThanOrEqual(3 * score.departures);
  expect(score.departures).toBeGreaterThanOrEqual(2);
  expect(score.shownEmpty).toBeGreaterThanOrEqual(99);
});

// In these days a battery goes flat, parcels are taken in, and someone stands in the drive.
test("with exit doors, a flat battery raises no false alarm, and departures are still noticed", LIMIT, async () => {
  const options = ["--houses=1", "--days=5", "--alone", "--doors", "--json"];
  const program = new Program(process.execPath, [`${ROOT}test/simulator/life/main.js`, ...options]);
  onTestFinished(() => program.stop());
  const { code, stdout, output } = await program.exited;
  expect(code, output).toBe(0);
  const score = JSON.parse(stdout);
  expect(score).toMatchObject({ battery: 0, hastened: 0, first: 0, unexplained: 0, withinTimeout: 100 });
  expect(Math.min(score.flatBatteries, score.departures)).toBeGreaterThanOrEqual(1);
});
