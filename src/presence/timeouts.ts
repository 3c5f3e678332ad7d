// How long a device must be silent for its own tracker and for the household, and how much listening proves that.

import type { Burden } from "./proof.ts";
import {
  correctedTimeout,
  hasLongSilences,
  learnedTimeout,
  longestSilence,
  PATIENT_MS,
  patientTimeout,
  timeoutAfterDoor,
} from "./silence-history.ts";
import type { DevicePresence, PresenceSettings } from "./state.ts";

/** A fixed timeout is taken to leave a margin of a quarter over the device's silences. */
const SILENT_SHARE = 0.75;
/** The next silence may be a little longer than any so far. */
const LONG_PIECE_MARGIN = 1.1;
/** Someone may have come home during an interruption. A phone that is being carried is not silent for longer than this. */
const LAST_PIECE_MS = 130_000;
/** A timeout that has grown has a margin of a half or more, so scanners may miss a little of it. */
const LISTENED_SHARE = 0.85;

function byProbes({ run, silences }: DevicePresence): number {
  return Math.max(run.timeoutMs ?? Infinity, correctedTimeout(silences));
}

/** The timeout of its own tracker. */
export function timeout(device: DevicePresence, settings: PresenceSettings): number {
  if (settings.stale_timeout !== "auto") return settings.stale_timeout;
  return Math.min(learnedTimeout(device.silences, settings), byProbes(device));
}

/** A wrong light costs little and a wrong alarm much, so the household never waits less than the tracker. */
export function householdTimeout(device: DevicePresence, settings: PresenceSettings): number {
  if (settings.stale_timeout !== "auto") return settings.stale_timeout;
  // A phone that has come back after minutes without an answer may do so again, so its misses prove too little.
  const shortened = hasLongSilences(device.silences) ? Infinity : byProbes(device);
  const bySilence = device.doors?.is === "used" ? timeoutAfterDoor : patientTimeout;
  return Math.min(bySilence(device.silences, settings), shortened);
}

/** What it takes to prove a silence of `timeoutMs`, which is the tracker's timeout or the household's. */
export function burdenOf(device: DevicePresence, settings: PresenceSettings, timeoutMs: number): Burden {
  const shareMs = SILENT_SHARE * timeoutMs;
  const lastPieceMs = Math.min(shareMs, LAST_PIECE_MS);
  if (settings.stale_timeout !== "auto")
    return { timeoutMs, listeningMs: timeoutMs, longPieceMs: shareMs, lastPieceMs };
  return {
    timeoutMs,
    listeningMs: Math.max(Math.min(timeoutMs, PATIENT_MS), LISTENED_SHARE * timeoutMs),
    longPieceMs: Math.min(LONG_PIECE_MARGIN * longestSilence(device.silences), timeoutMs),
    lastPieceMs,
  };
}
