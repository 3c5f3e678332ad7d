// What is known of where in the house a device is, and which room it is shown in.

import { ramp } from "../support/statistics.ts";
import { type NearestScanner, nextNearest } from "./nearest.ts";
import { addSample, endsDip, type ScannerSignal, type SignalSample } from "./signal.ts";

/** The room of a fingerprint, or that of a scanner. With neither, the device is in no room. */
export interface ShownPlace {
  readonly name?: string | undefined;
  readonly scanner?: string | undefined;
}

export interface RoomState {
  readonly signals: readonly ScannerSignal[];
  readonly nearest: NearestScanner | undefined;
  /** How many dips a minute each of its signals has had lately. */
  readonly dipRate: number;
  /** Where it is shown, if there is more to that than the nearest scanner. */
  readonly place?: ShownPlace | undefined;
}

export const NO_ROOM: RoomState = { signals: [], nearest: undefined, dipRate: 0 };
export const NOWHERE: ShownPlace = {};

/** A device that is worn dips more often than the second of these, and one that is only carried about less than the first. */
const DIPS_A_MINUTE = [0.35, 0.55] as const;
const DIP_MEMORY_MS = 5 * 60_000;

/** From 0 to 1: how far it behaves like a device whose wearer's body keeps getting in the way. */
export function shadowing({ dipRate }: Pick<RoomState, "dipRate">): number {
  return ramp(dipRate, ...DIPS_A_MINUTE);
}

export function nextRoom(room: RoomState, sample: SignalSample): RoomState {
  const signals = addSample(room.signals, sample);
  const before = room.signals.find(({ scanner }) => scanner === sample.scanner);
  const elapsed = Math.max(sample.at - (room.signals[0]?.heardAt ?? sample.at), 0);
  const dipped = endsDip(before, signals[0]) ? 60_000 / DIP_MEMORY_MS / signals.length : 0;
  const dipRate = (room.dipRate && room.dipRate * Math.exp(-elapsed / DIP_MEMORY_MS)) + dipped;
  const next = { signals, nearest: room.nearest, dipRate, place: room.place };
  next.nearest = nextNearest(next, sample);
  return next;
}

/** `roomOf` gives a scanner's room. */
export function roomName(place: ShownPlace | undefined, roomOf: (scanner: string) => string | undefined) {
  return place?.scanner === undefined ? place?.name : roomOf(place.scanner);
}

export const isSamePlace = (a: ShownPlace | undefined, b: ShownPlace | undefined) =>
  a === b || (a !== undefined && b !== undefined && a.name === b.name && a.scanner === b.scanner);
