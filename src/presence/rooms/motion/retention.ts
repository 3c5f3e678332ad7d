// Decides which samples are kept, so that memory is bounded and what is learned follows the house.

import { groupBy } from "../../../support/group-by.ts";
import type { MotionSample } from "./samples.ts";

const MOST_SAMPLES = 4000;
const MOST_OF_A_DEVICE = 1500;
/** By then the furniture may have moved, even in a room that is seldom used. */
const MOST_DAYS = 60;
const DAY_MS = 86_400_000;

/** Only days that gave samples count, so neither a long absence nor a wrong clock makes the house forget its rooms. */
export function recentSamples(samples: readonly MotionSample[]): readonly MotionSample[] {
  const days = new Set<number>();
  return samples.slice(samples.findLastIndex(({ at }) => days.add(Math.floor(at / DAY_MS)).size > MOST_DAYS) + 1);
}

/**
 * Keeps the samples within bounds. The oldest go from where a device has most, so that the places which are used daily
 * stay fresh and do not push the rare ones out.
 */
export function thinSamples(samples: readonly MotionSample[]): MotionSample[] {
  const byDevice = groupBy(samples, ({ device }) => device);
  const share = Math.min(MOST_SAMPLES / byDevice.size, MOST_OF_A_DEVICE);
  const kept = new Set<MotionSample>();
  for (const ofDevice of byDevice.values()) {
    const regions = groupBy(ofDevice, ({ region = "" }) => region);
    let left = share;
    for (const [index, own] of [...regions.values()].sort((a, b) => a.length - b.length).entries()) {
      const count = Math.min(own.length, Math.floor(left / (regions.size - index)));
      for (const sample of own.slice(own.length - count)) kept.add(sample);
      left -= count;
    }
  }
  return samples.filter((sample) => kept.has(sample));
}
