// npm run life -- [--houses 1-12] [--days 14] [--seed 1] [--alone] [--doors] [--jobs 2] [--keep FOLDER] [--release FOLDER] [--tell] [--json]
// Scores the real hub in generated houses that are lived in. Each house runs in a process of its own.
import { fork } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { register } from "node:module";
import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { DAY } from "./numbers.js";
import { livedInAlone, planHouse, scannersIn, withDoors } from "./plan.js";
import { printSummaries, summarise } from "./summary.js";

const { values } = parseArgs({
  options: {
    houses: { type: "string", default: "1-12" },
    days: { type: "string", default: "14" },
    seed: { type: "string", default: "1" },
    jobs: { type: "string", default: String(availableParallelism()) },
    keep: { type: "string" },
    release: { type: "string" },
    alone: { type: "boolean", default: false },
    doors: { type: "boolean", default: false },
    tell: { type: "boolean", default: false },
    json: { type: "boolean", default: false },
  },
});
const [seed, days] = [Number(values.seed), Number(values.days)];
const numbers = values.houses.split(",").flatMap((range) => {
  const [first, last = first] = range.split("-").map(Number);
  return Array.from({ length: last - first + 1 }, (_none, n) => first + n);
});
const BASELINE = new URL("baseline.json", import.meta.url);

async function live(number) {
  if (values.release)
    register("./release.js", {
      parentURL: import.meta.url,
      data: pathToFileURL(`${resolve(values.release)}/dist/`).href,
    });
  const { LivedInHouse } = await import("./house.js");
  const whole = planHouse(seed, number, days);
  const plan = values.alone ? livedInAlone(whole) : whole;
  const tell = (at, line) =>
    console.error(`house ${number}, day ${Math.floor(at / DAY)} ${new Date(at).toISOString().slice(11, 19)}  ${line}`);
  return new LivedInHouse(values.doors ? withDoors(plan) : plan, values.tell ? tell : undefined).live();
}

/** A house whose score is in the folder of `--keep` is not run again. */
async function scoreOf(number) {
  const file =
    values.keep &&
    join(
      values.keep,
      `seed-${seed}-house-${number}-days-${days}${values.alone ? "-alone" : ""}${values.doors ? "-doors" : ""}.json`,
    );
  if (file && existsSync(file)) return JSON.parse(readFileSync(file, "utf8"));
  const child = fork(fileURLToPath(import.meta.url), [...process.argv.slice(2), `--houses=${number}`]);
  const failed = once(child, "close").then(([code]) =>
    Promise.reject(new Error(`House ${number} ended with status ${code}.`)),
  );
  const [score] = await Promise.race([once(child, "message"), failed]);
  if (file) writeFileSync(file, JSON.stringify(score));
  return score;
}

async function scoreAll() {
  if (values.keep) mkdirSync(values.keep, { recursive: true });
  const scores = new Map();
  // The largest houses go first, so that no core is left with one of them at the end.
  const waiting = numbers.toSorted((a, b) => scannersIn(a) - scannersIn(b));
  const work = async () => {
    for (let number = waiting.pop(); number !== undefined; number = waiting.pop())
      scores.set(number, await scoreOf(number));
  };
  await Promise.all(Array.from({ length: Number(values.jobs) }, work));
  return numbers.map((number) => scores.get(number));
}

function report(scores) {
  const total = summarise(scores, "hub");
  const title = `Houses ${values.houses}${values.alone ? ", lived in alone," : ""}${values.doors ? " with exit doors" : ""} for ${days} days, seed ${seed}`;
  if (values.json) return console.log(JSON.stringify({ title, ...total }, null, 2));
  printSummaries("Each house", Object.fromEntries(numbers.map((number, n) => [number, summarise([scores[n]], "hub")])));
  const baseline = JSON.parse(readFileSync(BASELINE, "utf8")).find((one) => one.title === title);
  printSummaries(title, {
    inrange: total,
    ...(baseline && { "1.1.0": baseline }),
    "Bermuda's rule": summarise(scores, "bermuda"),
  });
}

if (process.send) process.send(await live(numbers[0]), () => process.exit(0));
else report(await scoreAll());
