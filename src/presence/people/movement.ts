// Tells when a device was last carried to another room. Its room alone cannot: one that lies between two scanners
// changes room without being touched, and so does one whose scanner has failed.

import { type ScannerSignal, shiftBeyondDoubt } from "../signal.ts";

export interface Movement {
  /** When it was last carried somewhere. */
  readonly movedAt: number;
  readonly room: string | undefined;
  /** Its latest change of room, until its signals have shown that to be a move. */
  readonly change?: { readonly at: number; readonly from: string } | undefined;
  /** Where it last moved from, and what `movedAt` goes back to if that turns out to be a blip. */
  readonly earlier?: { readonly movedAt: number; readonly room: string } | undefined;
  /** Each scanner's signal over the last minute or so. Those that have hardly heard it are left out. */
  readonly levels: ReadonlyMap<string, number>;
  /** The scanners that were listening, and since when each has been without a break. */
  readonly listening: readonly string[];
  readonly listeningSince: ReadonlyMap<string, number>;
  readonly at: number;
}

export interface Whereabouts {
  readonly at: number;
  readonly room: string | undefined;
  readonly signals: readonly ScannerSignal[];
  readonly listening: readonly string[];
}

/** Where a device lies: its room, and the signal of each scanner that hears it. */
export interface RestingSpot {
  readonly room: string;
  readonly levels: Readonly<Record<string, number>>;
}

export const NOT_MOVED: Movement = {
  movedAt: -Infinity,
  room: undefined,
  levels: new Map(),
  listening: [],
  listeningSince: new Map(),
  at: -Infinity,
};

/** Weaker signals come and go by themselves, so they all count as this, and so does not being heard. */
const FLOOR_DBM = -88;
const LEVEL_MS = 60_000;
/** A scanner that has just started needs this long to hear the device, and to settle on its signal. */
const WARM_UP_MS = 20_000;
const UNHEARD_MS = 10_000;
/** The room can change at the door, this long before the signals have shifted far. */
const SHIFT_MS = 30_000;
/** A device that is back where it lay within this time has probably never left. */
const BLIP_MS = 45_000;
/** A device that is heard again in the same room within this time may only have been asleep. */
const NAP_MS = 30 * 60_000;

function signalAt(scanner: string, { at, signals }: Pick<Whereabouts, "at" | "signals">): number {
  const signal = signals.find((one) => one.scanner === scanner);
  const isCurrent = signal !== undefined && at - signal.heardAt <= Math.max(UNHEARD_MS, 4 * signal.interval);
  return Math.max((isCurrent && signal.settled) || FLOOR_DBM, FLOOR_DBM);
}

const hasShifted = (rssi: number, usual: number) => shiftBeyondDoubt(rssi, usual) >= 0;

/** Takes in where a device at home is heard now. */
export function nextMovement(before: Movement, now: Whereabouts): Movement {
  const { at, listening, signals } = now;
  const listeningSince =
    listening === before.listening
      ? before.listeningSince
      : new Map(listening.map((scanner) => [scanner, before.listeningSince.get(scanner) ?? at]));
  const levels = new Map<string, number>();
  let shifted = false;
  for (const scanner of new Set([...before.levels.keys(), ...signals.map((signal) => signal.scanner)])) {
    const since = listeningSince.get(scanner);
    if (since === undefined) continue;
    const [rssi, usual] = [signalAt(scanner, now), before.levels.get(scanner) ?? FLOOR_DBM];
    const isWarm = at - since >= WARM_UP_MS;
    // One advert after a long silence must not wipe out the level that the next ones are compared with.
    const weight = isWarm ? Math.min((at - before.at) / LEVEL_MS, 0.2) : 1;
    shifted ||= isWarm && hasShifted(rssi, usual);
    levels.set(scanner, usual + weight * (rssi - usual));
  }
  const next = { ...withRoom(before, now), levels, listening, listeningSince, at };
  const { change, movedAt } = next;
  if (!shifted || !change || at - change.at > SHIFT_MS) return next;
  return { ...next, movedAt: at, change: undefined, earlier: { movedAt, room: change.from } };
}

function withRoom(before: Movement, { at, room }: Whereabouts): Movement {
  const { earlier, room: from } = before;
  if (room === undefined || room === from) return before;
  if (room === earlier?.room && at - before.movedAt < BLIP_MS) return { ...NOT_MOVED, movedAt: earlier.movedAt, room };
  return { ...before, room, change: from === undefined ? undefined : { at, from } };
}

/** It was away, and has been heard again. After a short absence it must first turn up in another room. */
export function afterArrival(before: Movement, at: number): Movement {
  return at - before.at < NAP_MS ? before : { ...NOT_MOVED, movedAt: at, at };
}

export function spotOf({ room, at }: Movement, signals: readonly ScannerSignal[]): RestingSpot | undefined {
  const levels = signals.map(({ scanner }) => [scanner, Math.round(signalAt(scanner, { at, signals }))]);
  return room === undefined ? undefined : { room, levels: Object.fromEntries(levels) };
}

/** Whether it is no longer where it lay. This also finds a move that was made while nothing could see it. */
export function hasLeft(spot: RestingSpot, { room = spot.room, levels, listeningSince, at }: Movement): boolean {
  const differs = ([scanner, since]: [string, number]) =>
    at - since >= WARM_UP_MS && hasShifted(levels.get(scanner) ?? FLOOR_DBM, spot.levels[scanner] ?? FLOOR_DBM);
  return room !== spot.room && [...listeningSince].some(differs);
}
