// Turns one device's samples into what the labelling works on: a level for each scanner, and each room's motion.

import { quantile } from "../../../support/statistics.ts";
import { meanSignal } from "../frames.ts";
import {
  type MotionSample,
  type MotionSpan,
  type PlacedSensor,
  SAMPLE_MS,
  type SampledScanner,
  seenBy,
} from "./samples.ts";

/** The flags of a room's motion in a sample. With none of them, no sensor of that room was being watched. */
export const [WATCHED, MOVING, BEGINS, ENDS] = [1, 2, 4, 8];

export interface Moment {
  readonly at: number;
  readonly visit: number;
  /** By scanner. One that was not there, or had not had time to hear the device, is NaN. */
  readonly levels: Float64Array;
  /** By room. */
  readonly motion: Uint8Array;
  /** By room: how many dB its own scanners are behind the loudest. It is 0 for a room that has none. */
  readonly behind: readonly number[];
}

export interface MotionSetting {
  readonly scanners: readonly SampledScanner[];
  hasMoved(sensor: PlacedSensor): boolean;
  /** Whether a motion sensor has neither moved nor been ignored since. */
  isInUse(sensor: PlacedSensor): boolean;
  /** Whether the device with this id goes where people go. */
  isPersonal(device: string): boolean;
  nameOf(room: string): string | undefined;
}

/** Not being heard counts as a signal this far below the weakest that are. */
const UNHEARD_DB = 3;

function motionIn({ from, to }: MotionSpan, start: number, holdMs = 0): number {
  const [end, lastMovement] = [start + SAMPLE_MS, Math.max(to - holdMs, from)];
  if (from >= end || lastMovement < start) return 0;
  return MOVING | (from >= start ? BEGINS : 0) | (lastMovement < end ? ENDS : 0);
}

/** `rooms` are the ids of the rooms that have a sensor. It yields after each sample, so that the work can be spread. */
export function* momentsOf(
  samples: readonly MotionSample[],
  rooms: readonly string[],
  holds: ReadonlyMap<string, number>,
  { scanners, isInUse }: MotionSetting,
): Generator<void, Moment[]> {
  const moments: Moment[] = [];
  for (const sample of samples) {
    const { at, visit, start, setup, spans } = sample;
    const levels = Float64Array.from(scanners, (scanner) => {
      const seen = seenBy(sample, scanner) ?? [];
      const level = meanSignal(seen);
      return Number.isNaN(level) && seen.includes("unheard") ? -Infinity : level;
    });
    const motion = new Uint8Array(rooms.length);
    for (const { id, room } of setup.sensors.filter(isInUse)) {
      const own = spans.filter(({ sensor }) => sensor === id).map((span) => motionIn(span, start, holds.get(id)));
      const column = rooms.indexOf(room);
      motion[column] = own.reduce((all, one) => all | one, (motion[column] ?? 0) | WATCHED);
    }
    const loudest = Math.max(...levels.filter(Number.isFinite));
    const behind = rooms.map((room) => {
      const own = levels.filter((level, column) => scanners[column]?.roomId === room && !Number.isNaN(level));
      return own.length > 0 ? loudest - Math.max(...own) || 0 : 0;
    });
    moments.push({ at, visit, levels, motion, behind });
    yield;
  }
  const weakest = moments.map(({ levels }) => Math.min(...levels.filter(Number.isFinite)));
  const floor = quantile(weakest, 0.02) - UNHEARD_DB;
  for (const { levels } of moments) levels.set(levels.map((level) => (level === -Infinity ? floor : level)));
  return moments;
}

/** Each room's index, and last that of being elsewhere. */
export const statesOf = (rooms: number) => Array.from({ length: rooms + 1 }, (_none, state) => state);

/** The mean square of the differences, over the scanners that both have. */
export function distance({ levels: a }: Moment, { levels: b }: Moment): number {
  let [sum, count] = [0, 0];
  for (let index = 0; index < a.length; index++) {
    const difference = (a[index] ?? 0) - (b[index] ?? 0);
    if (Number.isNaN(difference)) continue;
    sum += difference * difference;
    count++;
  }
  return count > 0 ? sum / count : Infinity;
}

/** The share of these moments in which a room's motion had this flag, while the room was watched. */
export function shareWith(flag: number, room: number, moments: readonly Moment[]): number {
  let [watched, found] = [0, 0];
  for (const { motion } of moments) {
    watched += (motion[room] ?? 0) & WATCHED;
    found += Number(((motion[room] ?? 0) & flag) > 0);
  }
  return found / watched;
}
