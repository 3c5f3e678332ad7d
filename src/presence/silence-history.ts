import { formatDuration } from "../support/text.ts";

/** What a device's silences have taught, in constant memory. Its clock is the time for which it was seen at home. */
export interface SilenceHistory {
  readonly observed: number;
  /** The longest silence in each of the latest periods, newest first. */
  readonly longest: readonly number[];
  /** A silence far beyond its others, which may have been an errand. It counts until `observed` reaches `until`. */
  readonly outlier?: { readonly silence: number; readonly until: number } | undefined;
  /** The longest silence that its owner says was spent at home. It counts until `observed` reaches `until`. */
  readonly correction?: { readonly silence: number; readonly until: number } | undefined;
}

export interface TimeoutBounds {
  readonly min_timeout: number;
  readonly max_timeout: number;
}

const HOUR = 3_600_000;
/** A device behaves differently by night, in a pocket and on a charger. Less than a day has not shown all that. */
const EVIDENCE_MS = 24 * HOUR;
/** Six half days: each daily habit is seen more than once, and a bad day is forgotten within three. */
const PERIOD_MS = 12 * HOUR;
const PERIODS = 6;

/** As patient as it can be while leaving is still noticed within four minutes, with time for the radio's answer. */
export const PATIENT_MS = 235_000;
/** Going below that is a bet that the worst silence has been seen, so it takes a wide margin. */
const MARGIN_TO_SHORTEN = 2.5;
/** The shortest silence that keeps the timeout patient. A silence that answered probes have bridged teaches no more. */
export const BRIDGED_MS = PATIENT_MS / MARGIN_TO_SHORTEN;
/** Above it the margin starts at a half, and grows: the longer a device's silences, the less they resemble each other. */
const LEAST_MARGIN = 1.5;
const MARGIN_GROWTH_MS = 400_000;

/** Nobody goes out and comes back in less. */
export const SHORTEST_ERRAND_MS = 150_000;
/** A device that really does drop out for minutes also drops out for parts of them. */
const UNLIKE_ITSELF = 4;
const OUTLIER_MS = 2 * HOUR;

/** The owner's word counts for far longer than what is learned, but a device that is replaced in kind may do better. */
const CORRECTION_MS = 30 * 24 * HOUR;
/** The owner has named one silence, and the next may be a little longer. */
const CORRECTION_MARGIN = 1.25;

export const NO_SILENCES: SilenceHistory = { observed: 0, longest: [0] };

/**
 * Learns from a silence, in listening time, that ended with the device being heard again. `elapsed` is the part of it
 * that has not been learned from before.
 */
export function learn(
  silences: SilenceHistory,
  silence: number,
  bounds: TimeoutBounds,
  elapsed = silence,
): SilenceHistory {
  if (elapsed <= 0 || elapsed > bounds.max_timeout) return silences;
  const observed = silences.observed + elapsed;
  const newPeriod = Math.floor(observed / PERIOD_MS) > Math.floor(silences.observed / PERIOD_MS);
  let longest = newPeriod ? [0, ...silences.longest.slice(0, PERIODS - 1)] : silences.longest;
  let outlier = silences.outlier && silences.outlier.until > observed ? silences.outlier : undefined;

  const usual = silence > SHORTEST_ERRAND_MS ? Math.max(...longest) : Infinity;
  if (silence > UNLIKE_ITSELF * usual || silence > withMargin(usual, PATIENT_MS)) {
    // It counts at once: for a day if it could be the device's own doing, and otherwise briefly.
    const plausible = outlier !== undefined || silence <= UNLIKE_ITSELF * usual;
    const until = Math.max(observed + (plausible ? EVIDENCE_MS : OUTLIER_MS), EVIDENCE_MS);
    outlier = { silence: Math.max(silence, outlier?.silence ?? 0), until };
  } else if (silence > (longest[0] ?? 0)) {
    longest = [silence, ...longest.slice(1)];
  }
  const { correction } = silences;
  return correction && correction.until > observed
    ? { observed, longest, outlier, correction }
    : { observed, longest, outlier };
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

function worstSilence({ longest, outlier }: SilenceHistory): number {
  let worst = outlier?.silence ?? 0;
  for (const silence of longest) if (silence > worst) worst = silence;
  return worst;
}

function withMargin(silence: number, floor: number): number {
  return Math.max(floor, silence * (LEAST_MARGIN + silence / MARGIN_GROWTH_MS));
}

function unbounded(silences: SilenceHistory): number {
  const worst = worstSilence(silences);
  const floor = silences.observed < EVIDENCE_MS ? PATIENT_MS : Math.min(worst * MARGIN_TO_SHORTEN, PATIENT_MS);
  return Math.max(Math.ceil(withMargin(worst, floor) / 1000) * 1000, correctedTimeout(silences));
}

export function learnedTimeout(silences: SilenceHistory, bounds: TimeoutBounds): number {
  return Math.min(Math.max(unbounded(silences), bounds.min_timeout), bounds.max_timeout);
}

/** How the learned timeout came about, in words. */
export function explainTimeout(silences: SilenceHistory, bounds: TimeoutBounds): string {
  const worst = worstSilence(silences);
  const wanted = unbounded(silences);
  const bound = wanted < bounds.min_timeout ? "min_timeout" : wanted > bounds.max_timeout ? "max_timeout" : undefined;
  let basis = `Learned: its longest silence in the last ${formatDuration(Math.min(silences.observed, PERIODS * PERIOD_MS))} at home was ${formatDuration(worst)}, and the rest is margin.`;
  if (silences.correction && wanted === correctedTimeout(silences)) {
    basis = `Raised because you said that it was home through a silence of ${formatDuration(silences.correction.silence)}. That counts for another ${Math.ceil((silences.correction.until - silences.observed) / (24 * HOUR))} days at home.`;
  } else if (silences.outlier?.silence === worst && wanted > PATIENT_MS) {
    basis = `Raised for now by an unusual silence of ${formatDuration(worst)}. If that was an errand, it is forgotten after another ${formatDuration(silences.outlier.until - silences.observed)} at home.`;
  } else if (silences.observed < EVIDENCE_MS && wanted === PATIENT_MS) {
    basis = `Still learning: the timeout shortens only after 24 h at home, and it has been home for ${formatDuration(silences.observed)}. Its longest silence so far was ${formatDuration(worst)}.`;
  }
  return bound ? `${basis} It is held at ${bound}.` : basis;
}
