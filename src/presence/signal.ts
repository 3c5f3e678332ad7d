// Smooths the signal strength with which each scanner hears a device.

import { hasSignal } from "../advert/advertisement.ts";

/** How well one scanner hears one device. */
export interface ScannerSignal {
  readonly scanner: string;
  readonly heardAt: number;
  /** Smoothed. It is missing until a sighting has come with a signal reading. */
  readonly rssi: number | undefined;
  /** `rssi` smoothed again, over many seconds. It is where the signal returns to after a dip. */
  readonly settled: number | undefined;
  /** These two are for comparing scanners: a slower mean, and a level that jumps to each reading and then sinks. */
  readonly mean: number | undefined;
  readonly envelope: number | undefined;
  readonly namesRoom: boolean;
  /** The best that `rssi` has been in the last minutes. */
  readonly peak: number | undefined;
  /** Set while the signal is far below its settled level. */
  readonly dip?: Dip | undefined;
  /** How far its readings usually are from `rssi`, in dB. */
  readonly spread: number;
  /** Its usual time between sightings, as some scanners report only every few seconds. */
  readonly interval: number;
  /** The time between its two latest sightings. */
  readonly lastGap: number;
}

interface Dip {
  readonly since: number;
  readonly from: number;
}

export interface SignalSample {
  readonly scanner: string;
  readonly at: number;
  readonly rssi: number;
  /** How often the scanner reports a device by default, if it does not pass on every advert. */
  readonly reportMs?: number | undefined;
  /** It is false for a scanner that counts only for being home. */
  readonly namesRoom?: boolean | undefined;
  /** When the scanner that the device has been nearest to last showed that it listens. */
  readonly nearestAliveAt?: number | undefined;
}

/** Fading moves single readings by 10 dB within a second; a walk between rooms takes several. */
const [SMOOTHING_MS, MEAN_MS] = [2000, 3000];
/** The envelope sinks at this rate, by no more than so much between two readings, and stays this near to the mean. */
const ENVELOPE = { dbAMs: 2 / 1000, mostSinkDb: 6, mostAboveDb: 10 };
/** A body in the way only ever weakens a signal, so it takes a larger fall than a rise to show a move. */
const [RISE_DB, FALL_DB] = [7, 14];
/** Readings in one burst share their fading, but each still counts for something. */
const LEAST_WEIGHT = 0.02;
/** The settled level follows a rise sooner than a fall, as a body in the way only ever weakens a signal. */
const [SETTLING_UP_MS, SETTLING_DOWN_MS] = [8000, 15_000];
/** A dip is at least this deep, and is over within this time, when the signal is back to within half that depth. */
const [DIP_DB, LONGEST_DIP_MS] = [8, 15_000];
/** The peak sinks slowly enough for a walk down a long drive to show as a fall from it. */
const PEAK_DB_A_MS = 6 / 60_000;
/** The interval that is assumed until the real one is known. ESPresense reports at twice this. */
const FIRST_INTERVAL_MS = 2500;
/** Indoors, a signal varies by at least this much. */
export const USUAL_SPREAD_DB = 4;
const LONGEST_INTERVAL_MS = 15_000;
/** A device is in range of few scanners at a time, so those beyond this many heard it long ago. */
const MOST_SIGNALS = 12;
/** The strongest scanner gives way to a weaker one when it has not heard the address for this long. */
const STRONGEST_MS = 10_000;

export function restoredSignal(scanner: string, rssi: number | undefined, at: number): ScannerSignal {
  return {
    scanner,
    heardAt: at,
    rssi,
    settled: rssi,
    mean: rssi,
    envelope: rssi,
    namesRoom: true,
    peak: rssi,
    spread: USUAL_SPREAD_DB,
    interval: FIRST_INTERVAL_MS,
    lastGap: 0,
  };
}

/** By how many dB a signal is further from its `usual` level than that of a device that has not been moved can be. */
export function shiftBeyondDoubt(rssi: number, usual: number): number {
  return Math.max(rssi - usual - RISE_DB, usual - rssi - FALL_DB);
}

/** Whether the step from `before` to `after` ends a dip, with the signal back where it was. */
export function endsDip(before: ScannerSignal | undefined, after: ScannerSignal | undefined): boolean {
  const dip = before?.dip;
  return dip !== undefined && after !== undefined && !after.dip && after.heardAt - dip.since <= LONGEST_DIP_MS;
}

function nextDip(dip: Dip | undefined, rssi: number, settled: number, at: number): Dip | undefined {
  if (!dip) return settled - rssi >= DIP_DB ? { since: at, from: settled } : undefined;
  return at - dip.since > LONGEST_DIP_MS || rssi >= dip.from - DIP_DB / 2 ? undefined : dip;
}

const weightOf = (gapMs: number, smoothingMs: number) => Math.max(1 - Math.exp(-gapMs / smoothingMs), LEAST_WEIGHT);

/** The scanner that gave the sample comes first in the result. */
export function addSample(signals: readonly ScannerSignal[], sample: SignalSample): ScannerSignal[] {
  const { scanner, at, rssi, reportMs = 0, namesRoom = true } = sample;
  const before = signals.find((signal) => signal.scanner === scanner);
  let smoothed = before?.rssi;
  let mean = before?.mean;
  let envelope = before?.envelope;
  const lastGap = before ? Math.max(at - before.heardAt, 0) : 0;
  let spread = before?.spread ?? USUAL_SPREAD_DB;
  if (hasSignal(rssi)) {
    const weight = weightOf(lastGap, SMOOTHING_MS);
    if (smoothed !== undefined) spread += (weight / 10) * (Math.abs(rssi - smoothed) - spread);
    smoothed = smoothed === undefined ? rssi : smoothed + weight * (rssi - smoothed);
    mean = mean === undefined ? rssi : mean + weightOf(lastGap, MEAN_MS) * (rssi - mean);
    const sunk = (envelope ?? rssi) - Math.min(lastGap * ENVELOPE.dbAMs, ENVELOPE.mostSinkDb);
    envelope = Math.min(Math.max(rssi, sunk), mean + ENVELOPE.mostAboveDb);
  }
  let settled = smoothed;
  let dip: Dip | undefined;
  // With one scanner there is no other room for a dip to be mistaken for.
  if (signals.length > 1 && smoothed !== undefined && before?.settled !== undefined) {
    const settlingMs = smoothed > before.settled ? SETTLING_UP_MS : SETTLING_DOWN_MS;
    settled = smoothed + Math.exp(-lastGap / settlingMs) * (before.settled - smoothed);
    dip = nextDip(before.dip, smoothed, settled, at);
  }
  const gap = Math.min(lastGap, Math.max(LONGEST_INTERVAL_MS, 2 * reportMs));
  const interval = before ? before.interval + (gap - before.interval) / 4 : Math.max(FIRST_INTERVAL_MS, reportMs);
  const peak = smoothed && Math.max(smoothed, (before?.peak ?? smoothed) - lastGap * PEAK_DB_A_MS);
  const heardAt = Math.max(at, before?.heardAt ?? at);
  const next: ScannerSignal[] = [
    { scanner, heardAt, rssi: smoothed, settled, mean, envelope, namesRoom, peak, dip, spread, interval, lastGap },
  ];
  for (const signal of signals) if (signal !== before && next.length < MOST_SIGNALS) next.push(signal);
  return next;
}

/** For an address that is not tracked, whose room is simply the strongest scanner's: whether `sample` takes the lead. */
export function isStrongest(sample: SignalSample, strongest: SignalSample | undefined): boolean {
  if (!strongest || strongest.scanner === sample.scanner || sample.at - strongest.at > STRONGEST_MS) return true;
  return hasSignal(sample.rssi) && sample.rssi > strongest.rssi;
}
