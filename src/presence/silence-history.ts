// Learns a device's timeouts from the silences that it has at home.

import { formatDuration } from "../support/text.ts";

/** A silence that counts until `observed` reaches `until`. */
export interface KeptSilence {
  readonly silence: number;
  readonly until: number;
}

/** What a device's silences have taught, in bounded memory. Its clock is the time for which it was seen at home. */
export interface SilenceHistory {
  readonly observed: number;
  /** Its own longest silences, oldest first. Each is longer than all that came after it. */
  readonly own: readonly KeptSilence[];
  /** The same for the household, which remembers for longer, and also those that may have been errands. */
  readonly all: readonly KeptSilence[];
  /** The longest silence that its owner says was spent at home. */
  readonly correction?: KeptSilence | undefined;
}

export interface TimeoutBounds {
  readonly min_timeout: number;
  readonly max_timeout: number;
}

const DAY = 24 * 3_600_000;
/** A device behaves differently by night, in a pocket and on a charger. Less than a day has not shown all that. */
const EVIDENCE_MS = DAY;
/** The tracker's memory spans a weekly habit, and the household's a monthly one. */
const [OWN_KEPT_MS, ALL_KEPT_MS] = [8 * DAY, 32 * DAY];

/** As patient as it can be while leaving is still noticed within four minutes, with time for the radio's answer. */
export const PATIENT_MS = 235_000;
/** Going below that is a bet that the worst silence has been seen, so it takes a wide margin. */
const MARGIN_TO_SHORTEN = 2.5;
/** The shortest silence that keeps the timeout patient. A silence that answered probes have bridged teaches no more. */
export const BRIDGED_MS = PATIENT_MS / MARGIN_TO_SHORTEN;
/** Above it the margin starts at a half, and grows: the longer a device's silences, the less they resemble each other. */
const LEAST_MARGIN = 1.5;
const MARGIN_GROWTH_MS = 400_000;

/** Someone who takes the bins out is back within this. */
const AFTER_DOOR_MS = 60_000;

/** Nobody goes out and comes back in less. */
export const SHORTEST_ERRAND_MS = 150_000;

/** A device that is replaced in kind may do better, so the owner's word does not count for ever. */
const CORRECTION_MS = 30 * DAY;
/** The owner has named one silence, and the next may be a little longer. */
const CORRECTION_MARGIN = 1.25;

export const NO_SILENCES: SilenceHistory = { observed: 0, own: [], all: [] };

const worstOf = (kept: readonly KeptSilence[]) => kept[0]?.silence ?? 0;

/** Silences expire at the end of a day, so the list has at most one for each day. */
function keep(kept: readonly KeptSilence[], silence: number, observed: number, keptMs: number): readonly KeptSilence[] {
  const until = Math.ceil(observed / DAY) * DAY + keptMs;
  const last = kept[kept.length - 1];
  if (last?.until === until && last.silence >= silence) return kept;
  return [...kept.filter((one) => one.until > observed && one.silence > silence), { silence, until }];
}

/**
 * Learns from a silence, in listening time, that ended with the device being heard again. `elapsed` is the part of it
 * that has not been learned from before.
 */
export function learn(
  { observed: before, own, all, correction }: SilenceHistory,
  silence: number,
  elapsed = silence,
  mayBeErrand = false,
): SilenceHistory {
  const observed = before + elapsed;
  return {
    observed,
    own: mayBeErrand ? own : keep(own, silence, observed, OWN_KEPT_MS),
    all: keep(all, silence, observed, ALL_KEPT_MS),
    correction: correction && correction.until > observed ? correction : undefined,
  };
}

/** Takes the owner's word that a silence of this length was spent at home. Without one, it forgets what they said. */
export function corrected({ correction, ...learned }: SilenceHistory, silence: number | undefined): SilenceHistory {
  if (silence === undefined) return learned;
  const until = learned.observed + CORRECTION_MS;
  return { ...learned, correction: { silence: Math.max(silence, correction?.silence ?? 0), until } };
}

/** The shortest timeout that the owner's corrections allow. */
export function correctedTimeout({ correction }: SilenceHistory): number {
  return correction ? Math.ceil((CORRECTION_MARGIN * correction.silence) / 1000) * 1000 : 0;
}

/** The longest silence that is to be expected of it at home. */
export function longestSilence({ own, correction }: SilenceHistory): number {
  return Math.max(worstOf(own), correction?.silence ?? 0);
}

export function hasLongSilences({ all }: SilenceHistory): boolean {
  return worstOf(all) > SHORTEST_ERRAND_MS;
}

function withMargin(silences: SilenceHistory, worst: number, floor: number): number {
  const wanted = Math.max(floor, worst * (LEAST_MARGIN + worst / MARGIN_GROWTH_MS));
  return Math.max(Math.ceil(wanted / 1000) * 1000, correctedTimeout(silences));
}

function unbounded(silences: SilenceHistory, worst = worstOf(silences.own)): number {
  const floor = silences.observed < EVIDENCE_MS ? PATIENT_MS : Math.min(worst * MARGIN_TO_SHORTEN, PATIENT_MS);
  return withMargin(silences, worst, floor);
}

const bounded = (ms: number, { min_timeout, max_timeout }: TimeoutBounds) =>
  Math.min(Math.max(ms, min_timeout), max_timeout);

export function learnedTimeout(silences: SilenceHistory, bounds: TimeoutBounds): number {
  return bounded(unbounded(silences), bounds);
}

/** The household's timeout, which never falls below the starting one. */
export function patientTimeout(silences: SilenceHistory, bounds: TimeoutBounds): number {
  return bounded(withMargin(silences, worstOf(silences.all), PATIENT_MS), bounds);
}

/** The household's timeout once an exit door has been used at the very time: what the silences at home call for. */
export function timeoutAfterDoor(silences: SilenceHistory, bounds: TimeoutBounds): number {
  return bounded(Math.max(unbounded(silences, worstOf(silences.all)), AFTER_DOOR_MS), bounds);
}

/** How the learned timeouts came about, in words. */
export function explainTimeout(silences: SilenceHistory, bounds: TimeoutBounds): string {
  const { observed, own, all, correction } = silences;
  const wanted = unbounded(silences);
  const bound = wanted < bounds.min_timeout ? "min_timeout" : wanted > bounds.max_timeout ? "max_timeout" : undefined;
  const daysUntil = (until: number) => Math.ceil((until - observed) / DAY);
  const span =
    observed < 3 * DAY ? formatDuration(observed) : `${Math.floor(Math.min(observed, OWN_KEPT_MS) / DAY)} days`;
  let basis = `Learned: its longest silence in the last ${span} at home was ${formatDuration(worstOf(own))}, and the rest is margin.`;
  if (correction && wanted === correctedTimeout(silences)) {
    basis = `Raised because you said that it was home through a silence of ${formatDuration(correction.silence)}. That counts for another ${daysUntil(correction.until)} days at home.`;
  } else if (observed < EVIDENCE_MS && wanted === PATIENT_MS) {
    basis = `Still learning: the timeout shortens only after 24 h at home, and it has been home for ${formatDuration(observed)}. Its longest silence so far was ${formatDuration(worstOf(own))}.`;
  }
  const patient = patientTimeout(silences, bounds);
  const [worst] = all;
  const why =
    worst && patient > PATIENT_MS
      ? `, because it has come back after a silence of ${formatDuration(worst.silence)}. That counts for another ${daysUntil(worst.until)} days at home`
      : "";
  const household = `The house is called empty only after ${formatDuration(patient)}${why}.`;
  return [basis, bound && `It is held at ${bound}.`, patient > learnedTimeout(silences, bounds) && household]
    .filter(Boolean)
    .join(" ");
}
