// Works out for how long each motion sensor stays on after the last movement.

import { mean, quantile } from "../../../support/statistics.ts";
import { type MotionSample, type MotionSpan, SAMPLE_MS } from "./samples.ts";

/** Among this many spans, one has usually been a single movement, and is as long as the hold. */
const ENOUGH_SPANS = 12;
/** This share of the spans may be glitches, which are shorter than the hold. */
const GLITCHES = 0.02;
/** Most sensors that are sold for homes hold for about this long, so it will do until more is known. */
const USUAL_HOLD_MS = 60_000;
const LONGEST_HOLD_MS = 300_000;
/** A hold also shows as a delay that most spans have in common, from a move of the device to their end. */
const AFTER_MOVES = { share: 0.7, fewest: 8, most: 40, withinMs: 7500 };

/** Where nobody ever just passes through, every span is longer than the hold. But it ends one hold after someone has left. */
function holdAfterMoves(spans: readonly MotionSpan[], moves: readonly number[], belowMs: number): number | undefined {
  const { share, fewest, most, withinMs } = AFTER_MOVES;
  if (spans.length < fewest) return undefined;
  const delays = spans
    .slice(-most)
    .map(({ to }) => moves.flatMap((at) => (at < to + withinMs && at > to - belowMs ? to - at : [])));
  const fits = Array.from({ length: Math.max(belowMs / SAMPLE_MS - 2, 0) }, (_none, step) => {
    const errors = delays.map((own) => Math.min(2 * withinMs, ...own.map((ms) => Math.abs(ms - step * SAMPLE_MS))));
    return { holdMs: step * SAMPLE_MS, error: mean(errors), share: mean(errors.map((ms) => Number(ms <= withinMs))) };
  });
  const [best] = fits.sort((a, b) => a.error - b.error);
  return best && best.share >= share ? best.holdMs : undefined;
}

export function holdsIn(samples: readonly MotionSample[]): Map<string, number> {
  const spans = new Map<string, Set<MotionSpan>>();
  for (const sample of samples)
    for (const span of sample.spans) spans.set(span.sensor, (spans.get(span.sensor) ?? new Set()).add(span));
  const moves = [...new Set(samples.map(({ start, at, visit }) => Math.round(start + visit - at)))];
  const holds = [...spans].map(([sensor, own]) => {
    const whole = [...own].filter(({ isWhole, to }) => isWhole && to < Infinity);
    const lengths = whole.map(({ from, to }) => to - from);
    const shortest = Math.min(quantile(lengths, GLITCHES) || Infinity, LONGEST_HOLD_MS);
    const byLength = lengths.length >= ENOUGH_SPANS ? shortest : Math.min(shortest, USUAL_HOLD_MS);
    return [sensor, holdAfterMoves(whole, moves, shortest) ?? byLength] as const;
  });
  return new Map(holds);
}
