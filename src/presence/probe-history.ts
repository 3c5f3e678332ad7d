// Learns how many unanswered Classic probes in a row mean that a phone has gone, from how it answers while at home.
// Its times are those of `SilenceHistory.observed`: they run only while the phone is at home.

import { count, formatDuration } from "../support/text.ts";

export interface ProbeHistory {
  /** When its first probe at home was made. */
  readonly since: number;
  readonly asked: number;
  readonly missed: number;
  /** Its longest runs of misses at home, oldest first. Each is longer than all that came after it. */
  readonly runs: readonly { readonly misses: number; readonly at: number }[];
  /** When it last came back after a run that could have been an errand. */
  readonly errandAt?: number | undefined;
}

const DAY = 24 * 3_600_000;
/** A phone may answer well by day and not at all in a night's deep sleep. */
const EVIDENCE_MS = DAY;
const FEWEST_PROBES = 100;
/** The counts are halved here, so that a phone that changes its ways is followed. */
const MOST_PROBES = 2000;
/** The household follows the probes, so a run is remembered for as long as it remembers a silence. */
const RUN_KEPT_MS = 32 * DAY;
/** Short errands are rare, so a second one within this time was more likely the phone's own doing. */
const ERRANDS_APART_MS = 3 * DAY;

/** If its misses were independent, this is the chance that a probe at home starts a run that counts as leaving. */
const RISK = 3e-6;
/** They are not, so it must also beat its longest run by this many. */
const MARGIN = 2;
/** A phone that needs more, or misses a greater share, gains little over its timeout. */
export const MOST_MISSES = 12;
const MOST_MISSED = 0.25;

/** A run of misses that ended with the phone being heard. `answered`: that was by a probe. */
export interface EndedRun {
  readonly misses: number;
  readonly answered: boolean;
  /** The silence was long enough for its owner to have gone out and come back. */
  readonly mayBeErrand: boolean;
}

export function learnRun(history: ProbeHistory | undefined, run: EndedRun, at: number): ProbeHistory {
  const before = history ?? { since: at, asked: 0, missed: 0, runs: [] };
  const errandAt = run.mayBeErrand ? at : before.errandAt;
  const isErrand = run.mayBeErrand && at - (before.errandAt ?? -Infinity) > ERRANDS_APART_MS;
  const misses = isErrand ? 0 : run.misses;
  const kept = before.asked >= MOST_PROBES ? 0.5 : 1;
  const longer = before.runs.filter((earlier) => earlier.misses > misses && at - earlier.at < RUN_KEPT_MS);
  return {
    since: before.since,
    asked: before.asked * kept + misses + Number(run.answered),
    missed: before.missed * kept + misses,
    runs: misses > 0 ? [...longer, { misses, at }] : longer,
    errandAt,
  };
}

/** `learning`: it has not been probed at home for long enough. `unreliable`: it fails to answer too often. */
export type MissesToLeave = number | "learning" | "unreliable";

/** How many misses in a row mean that it has gone. `least` is the config's `classic.misses`. */
export function missesToLeave(history: ProbeHistory | undefined, least: number, at: number): MissesToLeave {
  if (!history || history.asked < FEWEST_PROBES) return "learning";
  // The share is taken one standard deviation too high, which matters while there have been few probes.
  const share = (history.missed + 1 + Math.sqrt(history.missed + 1)) / history.asked;
  const longest = history.runs[0]?.misses ?? 0;
  if (share > MOST_MISSED || longest + MARGIN > MOST_MISSES) return "unreliable";
  if (at - history.since < EVIDENCE_MS) return "learning";
  return Math.max(least, longest + MARGIN, Math.ceil(Math.log(RISK) / Math.log(share)));
}

export function explainProbes(history: ProbeHistory | undefined, least: number, at: number): string {
  const verdict = missesToLeave(history, least, at);
  if (!history || verdict === "learning") {
    const sofar = `${count(Math.round(history?.asked ?? 0), "probe")} in ${formatDuration(at - (history?.since ?? at))}`;
    return `Probes will shorten this after ${FEWEST_PROBES} of them and a day at home. It has had ${sofar}.`;
  }
  const percent = Math.round((100 * history.missed) / history.asked);
  const record = `At home it misses ${percent}% of its probes, and at most ${history.runs[0]?.misses ?? 0} in a row`;
  return verdict === "unreliable"
    ? `${record}, which is too often for probes to shorten this.`
    : `${record}, so ${verdict} in a row mean that it has gone.`;
}
