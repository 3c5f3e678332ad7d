// Keeps a device out of a room in which nothing has moved. Its signals alone can drift next door while it lies still.

import type { ScannerSignal } from "../signal.ts";

/** What a room's motion sensors have shown. */
export interface RoomMotion {
  /** When one of them was last on. While one is, this is Infinity. */
  readonly lastOnAt: number;
  /** When one of them last turned on. */
  readonly turnedOnAt: number;
  /** Until when one of them was watched. While one is, this is Infinity. */
  readonly watchedUntil: number;
}

/** `entered`: its sensor has just turned on. `still`: that is off, although the device has just been carried about. */
export type MotionHint = "entered" | "still" | undefined;

const [ENTERED_MS, JUST_CARRIED_MS] = [4000, 60_000];

export function motionHint(motion: RoomMotion | undefined, shiftedAt: number, now: number): MotionHint {
  if (motion?.watchedUntil !== Infinity) return undefined;
  if (now - motion.turnedOnAt < ENTERED_MS) return "entered";
  return motion.lastOnAt < now && now - shiftedAt < JUST_CARRIED_MS ? "still" : undefined;
}

/** The signals can take this long to show that someone has walked in, and a sensor may have turned off by then. */
const LAG_MS = 15_000;
/** A sensor can miss someone, so a device that has clearly been carried waits no longer than this. */
const LONGEST_WAIT_MS = 30_000;
/** It has clearly been carried if one scanner hears it this much better, and another this much worse. */
const CARRIED_DB = 6;

/** The room that a device's signals fit. `shiftedAt` is when they last changed for good. */
export interface Fit {
  readonly room: string;
  readonly signals: readonly ScannerSignal[];
  readonly shiftedAt: number;
}

/** `unseen`: it moves, because it has clearly been carried, although the room's sensor has missed that. */
export type MoveVerdict = "free" | "unseen" | "held";

/** Sensors that have dropped out, as in a restart of Home Assistant, still speak for a device that has not been moved since. */
function motionFor({ shiftedAt }: Fit, motion: RoomMotion | undefined): RoomMotion | undefined {
  return motion && shiftedAt < motion.watchedUntil - LAG_MS ? motion : undefined;
}

const hasMotion = (motion: RoomMotion | undefined, now: number) => !motion || motion.lastOnAt >= now - LAG_MS;

export class Steadiness {
  /** The room that the device was last carried into, with no sensor against it. It is held for as long as nothing moves. */
  private carriedTo: string | undefined;
  /** Any other room may be a poor guess, so it is held only for as long as the signals have fitted it. */
  private creditMs = 0;
  private judgedAt = -Infinity;
  private waitingSince: number | undefined;
  /** The signals at the last two moments, some seconds apart, at which they fitted the room that is shown. */
  private before: readonly ScannerSignal[] = [];
  private latest: { readonly signals: readonly ScannerSignal[]; readonly at: number } = { signals: [], at: -Infinity };

  /** The signals fit the room that is shown. */
  stays(fit: Fit, rooms: ReadonlyMap<string, RoomMotion>, now: number): void {
    const { room, signals, shiftedAt } = fit;
    this.waitingSince = undefined;
    this.creditMs += this.elapsed(now);
    if (now - shiftedAt < LONGEST_WAIT_MS && room !== this.carriedTo)
      this.carriedTo = hasMotion(motionFor(fit, rooms.get(room)), now) ? room : undefined;
    if (now - this.latest.at < LAG_MS) return;
    this.before = this.latest.signals;
    this.latest = { signals, at: now };
  }

  /** The signals fit another room than the one that is `shown`. */
  moves(shown: string, fit: Fit, rooms: ReadonlyMap<string, RoomMotion>, now: number): MoveVerdict {
    const { room, signals } = fit;
    this.waitingSince ??= now;
    const waitedMs = now - this.waitingSince;
    this.creditMs -= this.elapsed(now);
    const isFree =
      // Whoever goes to a room with no sensor is still seen to leave.
      hasMotion(motionFor(fit, rooms.get(room)) ?? motionFor(fit, rooms.get(shown)), now) ||
      // Someone else's motion can let a device drift next door, and nothing need move for it to drift back.
      room === this.carriedTo ||
      (shown !== this.carriedTo && this.creditMs < 0);
    if (!isFree && !(waitedMs >= LONGEST_WAIT_MS && this.wasCarried(signals, now))) return "held";
    this.creditMs = waitedMs;
    return isFree ? "free" : "unseen";
  }

  private elapsed(now: number): number {
    const ms = Math.min(now - this.judgedAt, LAG_MS);
    this.judgedAt = now;
    return ms;
  }

  private wasCarried(signals: readonly ScannerSignal[], now: number): boolean {
    const shifts = signals.map(({ scanner, settled, heardAt }) => {
      const then = this.before.find((one) => one.scanner === scanner)?.settled;
      if (now - heardAt >= LONGEST_WAIT_MS) return heardAt >= this.latest.at - LAG_MS ? -Infinity : 0;
      return then === undefined ? Infinity : (settled ?? then) - then;
    });
    return shifts.some((db) => db >= CARRIED_DB) && shifts.some((db) => db <= -CARRIED_DB);
  }
}
