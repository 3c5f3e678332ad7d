// Tests what has been learned of each room on moments that it was not given, and against the room's own sensor.

import { mean } from "../../../support/statistics.ts";
import { distance, MOVING, type Moment, shareWith, statesOf, WATCHED } from "./moments.ts";

/** Rooms are given by their index, and -1 is none. */
export interface Trial {
  readonly moment: Moment;
  /** The room that it was found to be in. */
  readonly room: number;
  /** The room that is named for it from other times' moments: as the filter would, and by its signals alone. */
  readonly named: number;
  readonly bySignals: number;
  /** How much more motion that room had then than it usually has, as a share of what is possible. */
  readonly lift: number;
}

/** Moments that are closer in time than this are too much alike to test each other. */
const HELD_OUT_MS = 10_500;
/** It takes in the moment before and the one after, if there is no gap. */
const TOGETHER_MS = 7000;
/** A signal's usual noise, and the floor that keeps one odd moment from ruling a room out. */
const [SPREAD_DB, LEAST_FIT] = [4, 1e-4];
/** The logarithm of the odds against a room whose sensor sees nothing. */
const UNSEEN = 2;
/** Fewer moments of a room than this give no score worth showing. */
const FEWEST_TO_SCORE = 10;
const FEWEST_RIGHT = 3;
/** When a room is named, its sensor must see at least this much more motion than usual. */
const LEAST_LIFT = 0.15;
/** The allowance for chance in that, which shrinks with the root of the number of moments. */
const LIFT_DOUBT = 2;

/** `rooms` has each moment's room, of which there are `count`. It yields after each moment. */
export function* trialsOf(
  moments: readonly Moment[],
  rooms: readonly number[],
  count: number,
): Generator<void, Trial[]> {
  const states = statesOf(count);
  const usual = states.map((room) => shareWith(MOVING, room, moments));
  const sizes = states.map((state) => rooms.filter((room) => room === state).length);
  const fits: Float64Array[] = [];
  for (const moment of moments) {
    const densities = new Float64Array(states.length);
    for (let other = 0; other < moments.length; other++) {
      const [one = moment, room = -1] = [moments[other], rooms[other]];
      if (room < 0 || Math.abs(one.at - moment.at) <= HELD_OUT_MS) continue;
      densities[room] = (densities[room] ?? 0) + Math.exp(-distance(moment, one) / SPREAD_DB ** 2);
    }
    fits.push(
      densities.map((density, state) => Math.log(density / ((sizes[state] ?? 0) + FEWEST_TO_SCORE) + LEAST_FIT)),
    );
    yield;
  }
  return moments.map((moment, index) => {
    // The room filter also goes by the last few seconds together.
    const recent = [index - 1, index, index + 1].filter(
      (one) => Math.abs(moment.at - (moments[one]?.at ?? -Infinity)) <= TOGETHER_MS,
    );
    const sums = states.map((state) => recent.reduce((sum, one) => sum + (fits[one]?.[state] ?? 0), 0));
    const bySignals = sums.indexOf(Math.max(...sums));
    const withMotion = sums.map((sum, state) => sum - (moment.motion[state] === WATCHED ? UNSEEN : 0));
    const named = withMotion.indexOf(Math.max(...withMotion));
    const [own = 0, usually = 1] = [moment.motion[bySignals], usual[bySignals]];
    const lift = own ? (Number((own & MOVING) > 0) - usually) / (1 - usually) : Number.NaN;
    return { moment, room: rooms[index] ?? -1, named, bySignals, lift };
  });
}

/** A room passes if naming it is right at least half as often as it is wrong, unless its own sensor clearly disagrees. */
export function verdictOn(room: number, trials: readonly Trial[], wasKnown: boolean) {
  const own = trials.filter((trial) => trial.room === room);
  const named = trials.filter((trial) => trial.named === room);
  const right = named.filter((trial) => trial.room === room).length;
  const wrong = named.filter((trial) => trial.room !== room && trial.room >= 0).length;
  const lifts = trials.flatMap(({ bySignals, lift }) => (bySignals === room && Number.isFinite(lift) ? lift : []));
  // A room that is in use passes more easily, so that it does not come and go.
  const strictness = wasKnown ? 0.5 : 1;
  const isRight = right >= strictness * Math.max(FEWEST_RIGHT, 0.5 * wrong);
  const isKnown = isRight && mean(lifts) + LIFT_DOUBT / Math.sqrt(lifts.length) >= strictness * LEAST_LIFT;
  return { isKnown, recognised: own.length >= FEWEST_TO_SCORE ? right / own.length : undefined, samples: own.length };
}
