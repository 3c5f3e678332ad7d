// Decides which scanner a device is nearest to.

import { ramp } from "../support/statistics.ts";
import { type ScannerSignal, type SignalSample, shiftBeyondDoubt, USUAL_SPREAD_DB } from "./signal.ts";

export interface NearestScanner {
  readonly scanner: string;
  /** How far and for how long other scanners have been stronger, in dB × seconds. */
  readonly doubt: number;
  readonly at: number;
  /** Up to this time the strongest scanner simply wins, because a far one may have been the first to report. */
  readonly openUntil: number;
  /** All of the device's signals, as they were when this scanner last heard it. */
  readonly signals: readonly ScannerSignal[];
}

/** Every scanner that hears an advert has reported it within this time. */
export const FIRST_REPORTS_MS = 2000;

/** A scanner that is stronger by less than this gains nothing: two rooms can be a toss-up for hours. */
const MARGIN_DB = 1;
/** This is reached a few seconds after a walk to another room, and never by one stray strong packet. */
const ENOUGH_DOUBT = 15;
/** Fading seldom makes a larger lead than this, so what lies beyond it counts this many times more. */
const [CLEAR_LEAD_DB, CLEAR_WEIGHT] = [8, 4];
/** One advert is evidence about one moment, however long the silence before it. */
const LONGEST_STEP_MS = 2000;
/** A scanner that stops hearing a device while others hear it differently is being left behind. */
const FADE_DB_PER_S = 0.5;
/** A scanner that names no rooms counts as this weak, so it is the nearest only where no other hears the device. */
const WITHOUT_ROOM_DBM = -105;
/** A scanner that did not hear the device counts as having heard it this weakly. */
const UNHEARD_DBM = -95;
/** After a restart, the nearest scanner has this long to hear the device again. */
const UNHEARD_MS = 15_000;
/** Between these numbers of dips a minute, a fall of the signal comes to be put down to a body, by up to this share. */
const SHADOW = { dipsAMinute: [0.1, 0.3], share: 0.6 } as const;

/** A scanner is not overdue while its `rival` has been reporting just as seldom, or has reported only once. */
function overdueMs(signal: ScannerSignal, at: number, rival?: ScannerSignal): number {
  const pace = rival === undefined ? 0 : rival.lastGap || Infinity;
  return Math.max(at - signal.heardAt - 2 * Math.max(signal.interval, pace), 0);
}

/** Fading and bodies mostly weaken a signal, so its envelope says as much about distance as its mean does. */
function level(signal: ScannerSignal | undefined, at: number, rival?: ScannerSignal): number {
  if (signal?.mean === undefined) return -Infinity;
  const strength = signal.namesRoom ? (signal.mean + (signal.envelope ?? signal.mean)) / 2 : WITHOUT_ROOM_DBM;
  return strength - (FADE_DB_PER_S * overdueMs(signal, at, rival)) / 1000;
}

function contest(current: NearestScanner | undefined, signals: readonly ScannerSignal[], at: number) {
  let challenger: ScannerSignal | undefined;
  let holder: ScannerSignal | undefined;
  for (const signal of signals) {
    if (signal.scanner === current?.scanner) holder = signal;
    else if (level(signal, at) > level(challenger, at)) challenger = signal;
  }
  return { holder, challenger };
}

/** The part of the holder's fall that is put down to shadow. Walking away would also have raised the challenger. */
function shadow(holder: ScannerSignal, challenger: ScannerSignal | undefined, dipRate: number): number {
  const rise = (signal?: ScannerSignal) => (signal?.rssi ?? 0) - (signal?.settled ?? 0);
  const unexplained = Math.max(-rise(holder) - Math.max(rise(challenger), 0), 0);
  return SHADOW.share * ramp(dipRate, ...SHADOW.dipsAMinute) * unexplained;
}

interface Heard {
  readonly signals: readonly ScannerSignal[];
  readonly nearest: NearestScanner | undefined;
  readonly dipRate: number;
}

/** How far the other scanners' signals show a move since the nearest scanner last heard the device, in dB. */
function shiftSince(nearest: NearestScanner, signals: readonly ScannerSignal[], at: number): number {
  let most = -Infinity;
  for (const signal of signals) {
    const { scanner, mean } = signal;
    const then = nearest.signals.find((one) => one.scanner === scanner);
    if (mean === undefined || overdueMs(signal, at) > 0) continue;
    const usual = then && overdueMs(then, nearest.signals[0]?.heardAt ?? at) === 0 ? then.settled : undefined;
    most = Math.max(most, shiftBeyondDoubt(mean, usual ?? Math.min(UNHEARD_DBM, mean)));
  }
  return most;
}

/**
 * The holder's silence counts up to `aliveAt`, when it last showed that it listens. Beyond that it may have failed, so it
 * counts only as far as the other scanners show a move.
 */
function leadOver(
  holder: ScannerSignal | undefined,
  challenger: ScannerSignal,
  heard: Heard,
  at: number,
  aliveAt: number,
): number {
  const { nearest, signals, dipRate } = heard;
  const shift = () => (nearest ? shiftSince(nearest, signals, at) : Infinity);
  if (holder?.mean === undefined)
    return aliveAt - (nearest?.signals[0]?.heardAt ?? at) > UNHEARD_MS ? CLEAR_LEAD_DB : shift();
  const own = level(challenger, at) - shadow(holder, challenger, dipRate);
  const [asProven, asFaded] = [
    own - level(holder, Math.min(aliveAt, at), challenger),
    own - level(holder, at, challenger),
  ];
  return asFaded === asProven ? asFaded : Math.max(asProven, Math.min(asFaded, shift()));
}

/** How many dB the nearest scanner is ahead of all others. A scanner that does not hear the device counts as `floor`. */
export function nearestLead({ signals, nearest, dipRate }: Heard, at: number, floor: number): number {
  const { holder, challenger } = contest(nearest, signals, at);
  if (!holder) return -Infinity;
  const held = level(holder, at, challenger) + shadow(holder, challenger, dipRate);
  return held - Math.max(level(challenger, at), floor);
}

/** From 0 to 1: how sure the nearest scanner's room is, going by its lead alone. */
export function nearestConfidence(heard: Heard, at: number): number {
  return Math.min(1 / (1 + Math.exp(-nearestLead(heard, at, -Infinity) / USUAL_SPREAD_DB)) || 0, 0.95);
}

/**
 * A cumulative sum test: a small lead must last long, and a large one is believed soon. A device with a wild signal
 * needs a larger one. The scanner that has just reported is the first of `signals`.
 */
export function nextNearest(
  heard: Heard,
  { at, nearestAliveAt = -Infinity }: SignalSample,
): NearestScanner | undefined {
  const { signals, nearest } = heard;
  const { holder, challenger } = contest(nearest, signals, at);
  const openUntil = nearest?.openUntil ?? at + FIRST_REPORTS_MS;
  const taken = challenger && { scanner: challenger.scanner, doubt: 0, at, openUntil, signals };
  if (!nearest || !challenger) return taken ?? (nearest && { ...nearest, signals });
  const lead = leadOver(holder, challenger, heard, at, nearestAliveAt);
  const noise = Math.max((challenger.spread + (holder?.spread ?? 0)) / 2 / USUAL_SPREAD_DB, 1);
  const seconds = Math.min(Math.max(at - nearest.at, 0), LONGEST_STEP_MS) / 1000;
  const gain = lead / noise - MARGIN_DB + CLEAR_WEIGHT * Math.max(lead - CLEAR_LEAD_DB, 0);
  const doubt = Math.max(nearest.doubt + gain * seconds, 0) || 0;
  if (doubt >= ENOUGH_DOUBT || (at <= openUntil && lead > 0)) return taken;
  const lastHeard = holder === signals[0] ? signals : nearest.signals;
  return { scanner: nearest.scanner, doubt, at: Math.max(at, nearest.at), openUntil, signals: lastHeard };
}

/** Whether the nearest scanner has stopped hearing the device, while the others hear it as before. */
export function isNearestSilent({ signals, nearest }: Heard, at: number): boolean {
  const holder = signals.find(({ scanner }) => scanner === nearest?.scanner);
  return (
    nearest !== undefined && (!holder || overdueMs(holder, at, signals[0]) > 0) && shiftSince(nearest, signals, at) < 0
  );
}
