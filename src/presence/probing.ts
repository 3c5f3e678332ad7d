// Decides when a device with a Classic address is asked for its name.

import { missesToShorten } from "./misses.ts";
import { MOST_MISSES } from "./probe-history.ts";
import { isDoubtful, type Place } from "./probe-reach.ts";
import type { DevicePresence, PresenceSettings } from "./state.ts";

export type ProbeResult =
  | { readonly outcome: "answer"; readonly name: string }
  | { readonly outcome: "miss" }
  | { readonly outcome: "error"; readonly problem: string };

export interface ProbeIntervals {
  readonly home_interval: number;
  readonly away_interval: number;
  readonly retry_interval: number;
}

/** A probe that gets no answer takes this long, and the radio then rests for as long again. */
export const MISS_MS = 5120;
/** A silent phone is first asked so late that its last miss still comes by this time. That spares its battery. */
const LEAVING_MS = 70_000;
const BRIEFEST_SILENCE_MS = 8000;
/** The number of misses that is assumed while the real one is being learned. */
const USUAL_MISSES = 6;
/** A phone that has been away for this long, and whose adverts will show its return, is asked less often. */
const LONG_AWAY_MS = 10 * 60_000;

/** The phone is known to be in a room only this soon after an advert. */
const JUST_HEARD_MS = 3000;
const SURVEY_MS = 60_000;
const DOUBTFUL_SURVEY_MS = 3_600_000;

/** When the next probe is due, if the last one ended at `probedAt`. */
export function probeDue(
  device: DevicePresence,
  settings: PresenceSettings,
  { home_interval, away_interval, retry_interval }: ProbeIntervals,
  probedAt: number,
): number {
  const { state, misses, run, failedProbes, quietSince } = device;
  const { probing } = settings;
  const verdict = missesToShorten(device, settings);
  const mayShorten = verdict !== undefined && verdict !== "unreliable";
  if (failedProbes > 0) return probedAt + retry_interval;
  const wantsMore = mayShorten && state !== "not_home" && run.misses < MOST_MISSES;
  if (misses >= (probing?.misses ?? 0) && !wantsMore) {
    const longAway = probing?.alsoAdvertises && device.absence === "proven" && probedAt - quietSince > LONG_AWAY_MS;
    return probedAt + (longAway ? Math.max(away_interval, home_interval) : away_interval);
  }
  if (misses > 0 || state !== "home") return probedAt + retry_interval;
  // While its adverts are heard there is no need to ask.
  const runMs = (2 * (typeof verdict === "number" ? verdict : USUAL_MISSES) - 1) * MISS_MS;
  const briefly = mayShorten ? Math.max(LEAVING_MS - runMs, BRIEFEST_SILENCE_MS) : Infinity;
  return Math.max(probedAt, quietSince) + Math.min(briefly, home_interval);
}

/** The scanner that it is nearest to at `now`, if that is known well enough to credit a probe to that room. */
export function surveyedScanner({ state, advertAt, room }: DevicePresence, now: number): string | undefined {
  return state === "home" && now - advertAt <= JUST_HEARD_MS ? room.nearest?.scanner : undefined;
}

/** When a probe is due to find out whether probes reach it at `place`, where that has not been seen yet. */
export function surveyDue(device: DevicePresence, settings: PresenceSettings, place: Place, probedAt: number): number {
  if (typeof missesToShorten(device, settings) !== "number") return Infinity;
  return probedAt + (isDoubtful(device.reach, place) ? DOUBTFUL_SURVEY_MS : SURVEY_MS);
}

/** Satellites of 1.0.0 have no other way to say that they can never probe, so it is told from the words. */
export function meansNoClassic(problem: string): boolean {
  return /has no Classic Bluetooth|Classic probes need|Classic Bluetooth needs/.test(problem);
}
