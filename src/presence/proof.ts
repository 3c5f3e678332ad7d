// Decides whether some scanners have listened for long enough to prove a silence.
//
// An interruption can hide the one advert that mattered, or someone coming home. So listening in pieces counts only
// with a piece that outlasts the device's own silences, and with a last piece in which all the scanners listened together.

import type { ListeningRecord } from "./listening.ts";

/** With no piece that outlasts the device's own silences, it takes this many times the listening. */
const WITHOUT_LONG_PIECE = 1.5;
/**
 * Scanners whose gaps keep coming never give a last piece. This many timeouts in pieces do instead, since a device that
 * was there would have had to advertise in a gap every time.
 */
const TIMEOUTS_IN_PIECES = 3;

/** The burden of proof: what it takes to show that a device has gone. */
export interface Burden {
  /** The silence must be this long, and each scanner must have listened for `listeningMs` of it. */
  readonly timeoutMs: number;
  readonly listeningMs: number;
  readonly longPieceMs: number;
  readonly lastPieceMs: number;
}

export interface Progress {
  readonly done: boolean;
  /** When it will be done, if the scanners listen on. */
  readonly due: number;
  /** The ids of the scanners that have more listening to do. */
  readonly unfinished: readonly string[];
}

export interface RecordedScanner {
  readonly id: string;
  readonly record: ListeningRecord;
  /** For a scanner whose record rests on few adverts: whether those since `time` are enough for `ms` of listening. */
  hasHeardEnough?(time: number, ms: number): boolean;
}

export const DONE: Progress = { done: true, due: -Infinity, unfinished: [] };
export const NEVER: Progress = { done: false, due: Infinity, unfinished: [] };

export const soonest = (ways: readonly Progress[]) =>
  ways.reduce((best, way) => (way.due < best.due ? way : best), NEVER);

/** `dueOf` says up to when a scanner must go on listening. */
function progressOf(scanners: readonly RecordedScanner[], dueOf: (scanner: RecordedScanner) => number): Progress {
  const unfinished: string[] = [];
  let due = -Infinity;
  for (const scanner of scanners) {
    const own = dueOf(scanner);
    if (own <= scanner.record.provenAt) continue;
    unfinished.push(scanner.id);
    due = Math.max(due, own);
  }
  return unfinished.length === 0 ? DONE : { done: false, due, unfinished };
}

/** When it will have listened for `ms` since `since`. */
function dueAfter(record: ListeningRecord, since: number, ms: number): number {
  const left = ms - record.listenedSince(since);
  return left > 0 ? Math.max(record.provenAt, since) + left : -Infinity;
}

/** When it will have listened for `ms` and heard enough adverts for that. If it lacks only those, it is due at the next one. */
function dueInAll(scanner: RecordedScanner, since: number, ms: number): number {
  const { record } = scanner;
  return Math.max(
    dueAfter(record, since, ms),
    scanner.hasHeardEnough?.(since, ms) === false ? record.provenAt + 1 : -Infinity,
  );
}

/** Whether these scanners have proven a silence that began at `silentSince`. An outage of any starts it again. */
export function listenedThrough(scanners: readonly RecordedScanner[], silentSince: number, burden: Burden): Progress {
  const { timeoutMs, listeningMs, longPieceMs, lastPieceMs } = burden;
  const since = Math.max(silentSince, ...scanners.map(({ record }) => record.upSince));
  const unbrokenSince = Math.max(since, ...scanners.map(({ record }) => record.unbrokenSince));
  const longPieceDue = (record: ListeningRecord) =>
    record.hasPiece(since, longPieceMs)
      ? -Infinity
      : dueAfter(record, Math.max(since, record.unbrokenSince), longPieceMs);
  const usual = progressOf(scanners, (scanner) =>
    Math.max(
      since + timeoutMs,
      dueInAll(scanner, since, listeningMs),
      dueAfter(scanner.record, unbrokenSince, lastPieceMs),
      Math.min(longPieceDue(scanner.record), dueAfter(scanner.record, since, WITHOUT_LONG_PIECE * listeningMs)),
    ),
  );
  if (usual.done || unbrokenSince === since) return usual;

  const gaps = [since, ...scanners.flatMap(({ record }) => record.interruptionsSince(since))].sort((a, b) => b - a);
  // Only the latest run of gaps counts, in which each came within a timeout of the one before.
  const runStart = gaps.find((end, index) => end - (gaps[index + 1] ?? -Infinity) > timeoutMs) ?? since;
  return soonest([
    usual,
    progressOf(scanners, (scanner) => dueInAll(scanner, runStart, TIMEOUTS_IN_PIECES * timeoutMs)),
  ]);
}
