export function total(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

/** It is NaN for an empty list. */
export function mean(values: readonly number[]): number {
  return total(values) / values.length;
}

/** The values, scaled so that they add up to 1. If all are 0, they stay so. */
export function normalised(values: readonly number[]): number[] {
  const sum = total(values) || 1;
  return values.map((value) => value / sum);
}

/** The value that has `share` of the others below it. It is NaN for an empty list. */
export function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(Math.floor(share * values.length), values.length - 1)] ?? Number.NaN;
}

/** 0 up to `from`, 1 from `to` on, and in proportion between them. */
export function ramp(value: number, from: number, to: number): number {
  return Math.min(Math.max((value - from) / (to - from), 0), 1);
}
