// Decides what the exit doors say of one device's silence. Nobody leaves without using one.

import type { ScannerSignal } from "./signal.ts";

/** What all the exit doors together have shown. Times are monotonic milliseconds. */
export interface DoorLog {
  /** Since when every one of them has been watched without a break. While one is not, this is Infinity. */
  readonly watchedSince: number;
  /** When one was last open. While one is, this is Infinity. */
  readonly lastOpenAt: number;
  /** The latest times at which one was opened or closed, oldest first. */
  readonly uses: readonly DoorUse[];
}

export interface DoorUse {
  readonly at: number;
  /** The door's name. */
  readonly door: string;
}

/** `used`: a door was used at the very time at which the device fell silent. `unused`: none was, nor for minutes before. */
export type DoorVerdict = { readonly is: "used"; readonly door: string } | { readonly is: "unused" };

/** The best signal that a device had around the time at which a door was last used. */
export interface AtTheDoor {
  readonly at: number;
  readonly level: number;
}

/** A phone can sleep through the walk to the door and out of range, and someone can take their time over that. */
export const BEFORE_MS = 4 * 60_000;
/** The walk from the door to the end of the range takes no longer than the first. The hall may be out of range already. */
const VERY_TIME = { beforeMs: 90_000, afterMs: 30_000 };
/** Someone who has gone out stays in range for no longer than this. */
const LINGERING_MS = 20 * 60_000;
/** Outside, a device is heard at least this much more weakly than it was at the door. */
const OUTSIDE_DB = 8;
/** A device gets out of range with no fading seen only from a weaker signal than this, or if it has such silences at home. */
const [EDGE_DBM, SLEEP_MS] = [-80, 20_000];

/** Nothing outside the house is heard this well. */
export const INDOORS_DBM = -70;

export interface DeviceSilence {
  readonly since: number;
  readonly hasFaded: boolean;
  /** The best signal when it was last heard. */
  readonly level: number;
  /** The longest silence that it has at home. */
  readonly usualMs: number;
  readonly atTheDoor: AtTheDoor | undefined;
  /** When it came back into range after it had really left, if it has been heard only weakly since. */
  readonly approachedAt: number | undefined;
}

/** The best of the signals that were heard last. */
export function bestOf(signals: readonly ScannerSignal[], key: "mean" | "peak"): number {
  const since = (signals[0]?.heardAt ?? 0) - VERY_TIME.afterMs;
  return Math.max(...signals.map((signal) => (signal.heardAt >= since && signal[key]) || -Infinity));
}

/** A door has been used while the device was at home, so it may have been carried out. */
export function afterDoor(before: AtTheDoor | undefined, signals: readonly ScannerSignal[], at: number): AtTheDoor {
  const earlier = before && at - before.at < LINGERING_MS ? before.level : -Infinity;
  return { at, level: Math.max(bestOf(signals, "peak"), earlier) };
}

/** The device has been heard at `level`. */
export function afterSighting(atTheDoor: AtTheDoor, level: number, at: number): AtTheDoor {
  return at - atTheDoor.at < VERY_TIME.afterMs && level > atTheDoor.level ? { ...atTheDoor, level } : atTheDoor;
}

/** Someone may have gone out, and stood in the drive for a while. A flat battery stops at full strength. */
function mayHaveLingered({ since, hasFaded, level, usualMs, atTheDoor }: DeviceSilence): boolean {
  if (!atTheDoor || since - atTheDoor.at > LINGERING_MS) return false;
  return hasFaded || (level <= atTheDoor.level - OUTSIDE_DB && (level <= EDGE_DBM || usualMs >= SLEEP_MS));
}

/** Nobody comes in without a door either, so a device that was only carried past the house needs none to leave. */
function hasOnlyPassed({ watchedSince, lastOpenAt }: DoorLog, { approachedAt }: DeviceSilence): boolean {
  return approachedAt !== undefined && Math.max(watchedSince, lastOpenAt) < approachedAt - BEFORE_MS;
}

/** It is missing where the doors say nothing: they were not watched, or one was used at some other time around it. */
export function doorVerdict(log: DoorLog, silence: DeviceSilence): DoorVerdict | undefined {
  const { since } = silence;
  const use = log.uses.findLast(({ at }) => at >= since - VERY_TIME.beforeMs && at <= since + VERY_TIME.afterMs);
  if (use) return { is: "used", door: use.door };
  const wereShut = log.watchedSince <= since - BEFORE_MS && log.lastOpenAt < since - BEFORE_MS;
  return wereShut && !mayHaveLingered(silence) && !hasOnlyPassed(log, silence) ? { is: "unused" } : undefined;
}

/** Whether the owner is asked about a device. While its tracker waits for a scanner, it is that which is named. */
export const isWaitingForWord = (device: { readonly hasStayed: boolean; readonly state: string }) =>
  device.hasStayed && device.state !== "home";
