// Turns one device's readings, which come at each scanner's own pace, into a view of all scanners at one moment.

import { mean } from "../../support/statistics.ts";

/** A scanner's signal; `unheard` if it should have heard the device and has not; missing if it is too early to say. */
export type Observation = number | "unheard" | undefined;

/** It is NaN if none of them is a signal. */
export const meanSignal = (seen: readonly Observation[] = []) => mean(seen.filter((one) => typeof one === "number"));

export interface Frame {
  readonly observations: readonly Observation[];
  /** The share of its signals that are new, as a slow scanner's last one is held over several frames. */
  readonly novelty: number;
  readonly sinceMs: number;
  /** How often the device is heard. */
  readonly beatMs: number;
}

interface Link {
  sum: number;
  count: number;
  rssi: number;
  heardAt: number;
  /** Its time between readings when none is lost. */
  beatMs: number | undefined;
  missedFrames: number;
}

export const FRAME_MS = 1000;
const FIRST_BEAT_MS = 5000;
/** Gaps outside these bounds are a scan response or a sleep, and say nothing of the beat. */
const [SHORTEST_BEAT_MS, LONGEST_BEAT_MS] = [50, 120_000];
/** A scanner that hears the device less often than this is losing its adverts, unless it is known to report slowly. */
const SLOWEST_SCANNER_MS = 10_000;
const HELD_BEATS = 1.5;
/** Single adverts are lost all the time, so it takes this many to be unheard. */
const MISSED_BEATS = 3;

export class Frames {
  private readonly links = new Map<string, Link & { readonly reportMs: number }>();
  private startedAt: number | undefined;
  private takenAt: number | undefined;
  private frames = 0;
  private fresh = false;

  add(scanner: string, at: number, rssi: number, reportMs = 0): void {
    let link = this.links.get(scanner);
    if (!link) {
      link = { sum: 0, count: 0, rssi, heardAt: -Infinity, beatMs: undefined, missedFrames: 0, reportMs };
      this.links.set(scanner, link);
    }
    const gap = at - link.heardAt;
    // A lost advert lengthens a gap and nothing shortens one, so short gaps are believed ten times as readily.
    if (gap > SHORTEST_BEAT_MS && gap < LONGEST_BEAT_MS)
      link.beatMs =
        link.beatMs === undefined ? gap : link.beatMs + (gap < link.beatMs ? 0.5 : 0.05) * (gap - link.beatMs);
    link.heardAt = Math.max(link.heardAt, at);
    link.sum += rssi;
    link.count++;
    this.startedAt ??= at;
    this.fresh = true;
  }

  /** The frame for these scanners, if anything has been heard since the last one. */
  take(now: number, scanners: readonly string[]): Frame | undefined {
    if (!this.fresh) return undefined;
    this.fresh = false;
    this.frames++;
    let beatMs = Infinity;
    for (const link of this.links.values()) {
      beatMs = Math.min(beatMs, link.beatMs ?? FIRST_BEAT_MS);
      link.missedFrames = link.count > 0 ? 0 : link.missedFrames + 1;
      if (link.count > 0) link.rssi = link.sum / link.count;
      link.sum = 0;
      link.count = 0;
    }
    let [heard, renewed] = [0, 0];
    const observations = scanners.map((scanner): Observation => {
      const link = this.links.get(scanner);
      const ownMs = Math.max(beatMs, link?.reportMs ?? 0, Math.min(link?.beatMs ?? 0, SLOWEST_SCANNER_MS));
      const age = now - (link?.heardAt ?? this.startedAt ?? now);
      if (link && (link.missedFrames === 0 || age <= HELD_BEATS * ownMs + FRAME_MS)) {
        heard++;
        renewed += Number(link.missedFrames === 0);
        return link.rssi;
      }
      return (link?.missedFrames ?? this.frames) >= MISSED_BEATS && age > MISSED_BEATS * ownMs ? "unheard" : undefined;
    });
    const sinceMs = now - (this.takenAt ?? now - FRAME_MS);
    this.takenAt = now;
    return { observations, novelty: heard > 0 ? renewed / heard : 0, sinceMs, beatMs };
  }
}
