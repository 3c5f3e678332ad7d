// Finds the room of each of one device's moments, with a hidden Markov model whose last state is "elsewhere".
//
// Whoever carries it sets a room's sensor off on the way in, and is its last movement on the way out. Other people's motion
// does not go with this device's moves, nor with its signals, so it cancels out. Moments whose signals are alike pool what
// they have shown, over several passes.

import { mean, normalised, ramp, total } from "../../../support/statistics.ts";
import { BEGINS, distance, ENDS, MOVING, type Moment, shareWith, statesOf } from "./moments.ts";
import { SAMPLE_MS } from "./samples.ts";

/** The chance of another room from one moment to the next. It grows over this range with the step that the signals take. */
const MOVE = { chances: [0.01, 0.6], stepDb: [4, 10] } as const;
/** The chance that a move shows as the start or the end of a room's motion. */
const COINCIDES = 0.5;
/** One coincidence must not settle a room, however rare that room's motion is. */
const MOST_ODDS = 30;
/** The odds that someone enters or leaves a room unseen by its sensor. */
const UNSEEN = 0.1;
/** The odds of entering a place that no sensor watches. Nothing can count against that later, so they are below even. */
const UNWATCHED = 0.3;
/** Someone who has just come in is seen to move this often. Successive moments are alike, so each counts for only a part. */
const [SEEN_MOVING, MOTION_WEIGHT] = [0.6, 0.15];
/** Lift is how much more of a room's motion goes with like signals than is usual. A sensor can miss people, so a lack counts little. */
const [LIFT_WEIGHT, LEAST_LIFT] = [0.5, -0.3];
/** Over this range it counts more and more against a room that another scanner is louder than its own. */
const BEHIND_DB = [2, 14] as const;
/** Moments with like signals pull each other's labels together, but can never rule a room out. */
const [NEIGHBOURS_WEIGHT, LEAST_SHARE] = [0.5, 0.03];
const PASSES = 6;
/** A moment is labelled with a room that has this chance. */
const SURE = 0.9;
/** At a change of room, a third room that lies in between needs only this chance. */
const CROSSED = 0.1;
/** To see what chance alone gives, the motion is shifted by these shares of the moments. */
const SHIFTS = [0.2, 0.4, 0.6, 0.8];
/** Chance does not lead its own shifts by this much, times the root of the number of moments. */
const CLEAR_OF_CHANCE = 0.7;

type Odds = readonly number[];

/** What the sensors say of a moment, and of the step to it from the one before. Each list is by state. */
interface ChainStep {
  readonly moveChance: number;
  readonly entering: Odds;
  readonly leaving: Odds;
  readonly staying: Odds;
}

const at = (values: Odds | undefined, index: number) => values?.[index] ?? 0;

function* stepsOf(
  moments: readonly Moment[],
  neighbours: readonly number[][],
  states: Odds,
): Generator<void, ChainStep[]> {
  const usual = (flag: number) => states.map((room) => shareWith(flag, room, moments));
  const [moving, begins, ends] = [usual(MOVING), usual(BEGINS), usual(ENDS)];
  const steps: ChainStep[] = [];
  for (const [index, moment] of moments.entries()) {
    const before = moments[index - 1] ?? moment;
    const isJoined = before !== moment && Math.abs(moment.at - before.at) < 2 * SAMPLE_MS;
    const crossing = (flag: number, usually: Odds) =>
      states.map((room) => {
        const [then = 0, now = 0] = [before.motion[room], moment.motion[room]];
        if (!now && flag === BEGINS) return UNWATCHED;
        if (!isJoined || !then || !now) return 1;
        if ((then | now) & flag) return Math.min(1 + COINCIDES / (2 * at(usually, room)), MOST_ODDS);
        return (then | now) & MOVING ? 1 : UNSEEN;
      });
    const alike = (neighbours[index] ?? []).flatMap((other) => moments[other] ?? []);
    const staying = states.map((room) => {
      const [own, usually] = [moment.motion[room] ?? 0, at(moving, room)];
      if (!own) return 1;
      const odds = own & MOVING ? 1 + (SEEN_MOVING * (1 - usually)) / usually : 1 - SEEN_MOVING;
      const lift = (shareWith(MOVING, room, alike) - usually) / (1 - usually) || 0;
      return (
        odds ** MOTION_WEIGHT *
        Math.exp(LIFT_WEIGHT * Math.max(lift, LEAST_LIFT) - ramp(at(moment.behind, room), ...BEHIND_DB))
      );
    });
    const [least, most] = MOVE.chances;
    const moveChance = least + (most - least) * ramp(Math.sqrt(distance(before, moment)), ...MOVE.stepDb);
    steps.push({ moveChance, entering: crossing(BEGINS, begins), leaving: crossing(ENDS, ends), staying });
    yield;
  }
  return steps;
}

/** One step of the chain, in either direction: `from` weighs the state that is left, and `to` the one that is reached. */
function moved(chances: Odds, moveChance: number, from: Odds, to: Odds): number[] {
  const leaving = chances.map((chance, state) => chance * at(from, state));
  const [all, each] = [total(leaving), moveChance / (chances.length - 1)];
  return chances.map((chance, state) => chance * (1 - moveChance) + each * (all - at(leaving, state)) * at(to, state));
}

const product = (a: Odds, b: Odds | undefined) => normalised(a.map((value, state) => value * at(b, state)));

/** The forward-backward algorithm. */
function* smoothed(steps: readonly ChainStep[], fits: readonly Odds[], anywhere: Odds): Generator<void, Odds[]> {
  const chances: Odds[] = [];
  for (const [index, { moveChance, entering, leaving }] of steps.entries())
    chances.push(product(moved(chances.at(-1) ?? anywhere, moveChance, leaving, entering), fits[index]));
  yield;
  let later = anywhere;
  for (const [index, { moveChance, entering, leaving }] of [...steps.entries()].reverse()) {
    chances[index] = product(later, chances[index]);
    later = moved(product(later, fits[index]), moveChance, entering, leaving);
  }
  return chances;
}

/** Returns each moment's chances of each room, and last that of being elsewhere. It yields often, so the work can be spread. */
function* roomChances(
  moments: readonly Moment[],
  neighbours: readonly number[][],
  rooms: number,
): Generator<void, Odds[]> {
  const states = statesOf(rooms);
  const anywhere = normalised(states.map(() => 1));
  const steps = yield* stepsOf(moments, neighbours, states);
  let chances = yield* smoothed(
    steps,
    steps.map(({ staying }) => staying),
    anywhere,
  );
  for (let pass = 1; pass < PASSES; pass++) {
    const earlier = chances;
    const shares = (indexes: readonly number[]) =>
      states.map(
        (state) =>
          indexes.reduce((sum, index) => sum + at(earlier[index], state), 0) / (indexes.length || 1) + LEAST_SHARE,
      );
    const overall = shares([...moments.keys()]);
    const fits: Odds[] = [];
    for (const [index, { staying }] of steps.entries()) {
      const local = shares(neighbours[index] ?? []);
      fits.push(staying.map((odds, state) => odds * (at(local, state) / at(overall, state)) ** NEIGHBOURS_WEIGHT));
      yield;
    }
    chances = yield* smoothed(steps, fits, anywhere);
  }
  return chances;
}

/** Each moment's likeliest room, and the room that it may be used for, which is -1 if none is sure enough. */
export function* labelsOf(moments: readonly Moment[], neighbours: readonly number[][], rooms: number) {
  const chances = yield* roomChances(moments, neighbours, rooms);
  const likeliest = chances.map((all) => all.indexOf(Math.max(...all)));
  const sure = chances.map((all, index) => {
    const [before, room, after] = [likeliest[index - 1], at(likeliest, index), likeliest[index + 1]];
    // A hall is crossed in a moment or two, so the chain is never sure of it.
    const others = all.map((chance, state) => (state === before || state === after || state === rooms ? 0 : chance));
    const crossed = others.indexOf(Math.max(...others));
    const label = before !== after && at(others, crossed) >= CROSSED ? crossed : at(all, room) >= SURE ? room : -1;
    return moments[index]?.motion[label] === 0 ? -1 : label;
  });
  return { likeliest, sure };
}

/** The logarithm of how well the model explains the sensors, beside chance. */
function* evidence(moments: readonly Moment[], neighbours: readonly number[][], states: Odds): Generator<void, number> {
  let [chances, sum] = [normalised(states.map(() => 1)), 0];
  for (const { moveChance, entering, leaving, staying } of yield* stepsOf(moments, neighbours, states)) {
    const next = moved(chances, moveChance, leaving, entering).map((chance, state) => chance * at(staying, state));
    sum += Math.log(total(next));
    chances = normalised(next);
  }
  return sum;
}

/**
 * Whether the sensors go with this device at all. They must explain it far better than they do when their times are
 * shifted, as a device that nobody carries past them would otherwise be given rooms by chance.
 */
export function* goesWithMotion(
  moments: readonly Moment[],
  neighbours: readonly number[][],
  rooms: number,
): Generator<void, boolean> {
  const states = statesOf(rooms);
  const byChance: number[] = [];
  for (const share of SHIFTS) {
    const shift = Math.round(share * moments.length);
    const shifted = moments.map((one, index) => ({
      ...one,
      motion: (moments[(index + shift) % moments.length] ?? one).motion,
    }));
    byChance.push(yield* evidence(shifted, neighbours, states));
  }
  return (yield* evidence(moments, neighbours, states)) - mean(byChance) >= CLEAR_OF_CHANCE * Math.sqrt(moments.length);
}
