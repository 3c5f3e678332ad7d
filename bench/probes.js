import { resolveSettings } from "../dist/engine/settings/resolve.js";
import { Home } from "../dist/gateway/home.js";
import { Prober } from "../dist/gateway/scanning/prober.js";
import { SILENT_LOG } from "../dist/support/log.js";
import { SimulatedClock } from "../dist/support/simulated-clock.js";
import { recordedTrace } from "./accuracy.js";
import { ADDRESS, advertsOf, configFor } from "./away-rules.js";
import { during, simulateFortnight } from "./household.js";
import { seededRandom } from "./random.js";
import { median, printTable } from "./table.js";

// A phone that also answers Classic probes. The probes are simulated: no real phone's answers were recorded.

const DAY = 86_400;
const SEEDS = [1, 2, 3, 4, 5, 6, 7, 8];
/** The recording is repeated for this long, and the first part of a trace is left out of "once learned". */
const [REPEATED_DAYS, LEARNING_DAYS] = [14, 3];
/** An answer comes within a page scan, and a miss takes a page timeout. The radio then rests for as long again. */
const [ANSWER_MS, MISS_MS] = [1280, 5120];

/** Each gives a function that says whether the next probe at home goes unanswered. */
export const PHONES = {
  /** Seven in ten runs are of one miss, two of two, and the rest of three or four. */
  "a tenth, in runs of up to four"(random) {
    const coming = [];
    return () => {
      if (coming.length === 0 && random.chance(0.0775)) {
        const draw = random.next();
        coming.push(false, ...[0, 0.7, 0.9, 0.97].filter((edge) => draw >= edge).map(() => true));
      }
      return coming.pop() === true;
    };
  },
  "a tenth, in runs with no limit": (random) => markov(random, 0.06, 0.45),
  half: (random) => markov(random, 0.5, 0.5),
};

function markov(random, afterAnswer, afterMiss) {
  let missed = false;
  return () => {
    missed = random.chance(missed ? afterMiss : afterAnswer);
    return missed;
  };
}

/** Lets the prober's promises run, since the simulated clock only fires timers. */
async function advance(clock, prober, to) {
  while (clock.nextDue < to) {
    clock.advanceTo(clock.nextDue);
    if (prober.running) await new Promise(setImmediate);
  }
  clock.advanceTo(to, "before timers due then");
}

/** The real hub and prober, in simulated time. Returns when the phone left, and its probes at home and away. */
export async function withProbes({ sightings, away, outages }, misses) {
  const clock = new SimulatedClock();
  const home = new Home(clock);
  const config = configFor({ devices: [{ name: "Phone", mac: ADDRESS, classic: ADDRESS }] });
  const prober = new Prober(home, config.classic, clock, SILENT_LOG);
  const end = sightings.at(-1);
  const result = { departures: [], probes: { home: 0, away: 0 }, missed: 0 };
  let restUntil = 0;
  const probe = () => {
    const start = Math.max(clock.now(), restUntil);
    const isOut = start / 1000 > end || during(away, start / 1000) !== undefined;
    const missed = isOut || misses();
    const takes = missed ? MISS_MS : ANSWER_MS;
    restUntil = start + 2 * takes;
    result.probes[isOut ? "away" : "home"]++;
    result.missed += Number(missed && !isOut);
    const outcome = missed ? { outcome: "miss" } : { outcome: "answer", name: "Phone" };
    return new Promise((resolve) => clock.after(start + takes - clock.now(), () => resolve(outcome)));
  };
  home.on("device", ({ before, after: presence }) => {
    if (presence.state === "not_home" && before.state === "home") result.departures.push(clock.now() / 1000);
  });
  home.configure(resolveSettings(config));
  const feed = home.attach({ name: "hall", room: "hall", kind: "simulated", probe, check: () => feed.alive() });
  for (const [from, to] of outages) {
    clock.after(from * 1000, () => feed.down("outage"));
    clock.after(to * 1000, () => feed.alive());
  }
  const advertAt = advertsOf(away);
  for (const t of sightings) {
    if (clock.nextDue < t * 1000) await advance(clock, prober, t * 1000);
    else clock.advanceTo(t * 1000, "before timers due then");
    feed.advert(advertAt(t));
  }
  await advance(clock, prober, (end + 900) * 1000);
  return result;
}

/** The recording, over and over. Adverts within a second of each other are thinned out, which changes no silence. */
function repeated({ sightings }) {
  const once = sightings.filter((t, n) => Math.floor(t) !== Math.floor(sightings[n + 1]) || t - sightings[n - 1] > 1);
  const length = once.at(-1) - once[0] + 0.5;
  const laps = Array.from(
    { length: Math.ceil((REPEATED_DAYS * DAY) / length) },
    (_none, lap) => lap * length - once[0],
  );
  return { sightings: laps.flatMap((offset) => once.map((t) => t + offset)), away: [], outages: [] };
}

/** Leaving is timed at each real trip, and by cutting the trace at its end. */
export async function scoreProbes(traces, phone) {
  const score = {
    wrong: 0,
    wrongEarly: 0,
    delays: [],
    probes: { home: 0, away: 0 },
    hours: { home: 0, away: 0 },
    missed: 0,
  };
  for (const [seed, trace] of traces.entries()) {
    const { departures, probes, missed } = await withProbes(trace, phone(seededRandom(seed + 1)));
    const end = trace.sightings.at(-1);
    const trips = [...trace.away, [end, end + 900]];
    for (const t of departures.filter((at) => !during(trips, at)))
      score[t < LEARNING_DAYS * DAY ? "wrongEarly" : "wrong"]++;
    for (const [from, to] of trips.filter(([start]) => start >= LEARNING_DAYS * DAY))
      score.delays.push((departures.find((t) => t >= from && t < to) ?? to) - from);
    const out = trips.reduce((sum, [from, to]) => sum + to - from, 0);
    score.missed += missed;
    for (const [where, seconds] of Object.entries({ home: end + 900 - out, away: out })) {
      score.probes[where] += probes[where];
      score.hours[where] += seconds / 3600;
    }
  }
  return score;
}

export async function probes(folder) {
  const sets = {
    "fortnight, 8 seeds": SEEDS.map((seed) => simulateFortnight(seed).find(({ name }) => name === "phone")),
  };
  if (folder) sets["phones, repeated"] = [repeated(await recordedTrace(folder, "phones"))];
  const rows = [];
  for (const [set, traces] of Object.entries(sets)) {
    for (const [name, phone] of Object.entries(PHONES)) {
      const { wrong, wrongEarly, delays, probes: made, hours, missed } = await scoreProbes(traces, phone);
      rows.push([
        set,
        `${name} (${Math.round((100 * missed) / made.home)}%)`,
        `${wrongEarly}, ${wrong}`,
        `${Math.round(median(delays))} s, ${Math.round((100 * delays.filter((delay) => delay <= 75).length) / delays.length)}%`,
        `${Math.round(made.home / hours.home)}, ${Math.round(made.away / hours.away)}`,
      ]);
    }
  }
  printTable("A phone that also answers simulated probes", [
    [
      "Trace",
      "Unanswered",
      `False departures: first ${LEARNING_DAYS} days, after`,
      "Leaving: median, share within 75 s",
      "Probes an hour: home, away",
    ],
    ...rows,
  ]);
}
