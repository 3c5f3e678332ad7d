// Reads a length of time as the other tools do: in seconds, or in any of the spellings of Python's pytimeparse.

import { parseDuration } from "../../../config/values.ts";
import type { InputEntry } from "./entry.ts";

const DAY_S = 86_400;
const LONGEST_S = 365 * DAY_S;
const UNITS: [name: RegExp, seconds: number][] = [
  [/^(?:ms|msecs?|millis|milliseconds?)$/, 0.001],
  [/^(?:s|secs?|seconds?)$/, 1],
  [/^(?:m|mins?|minutes?)$/, 60],
  [/^(?:h|hrs?|hours?)$/, 3600],
  [/^(?:d|dys?|days?)$/, DAY_S],
  [/^(?:w|wks?|weeks?)$/, 7 * DAY_S],
  [/^(?:mo|mos|mths?|months?)$/, 30 * DAY_S],
  [/^(?:y|ys|yrs?|years?)$/, 365 * DAY_S],
];
/** What the parts of `1:02:03:04` stand for, from the right. */
const CLOCK = [1, 60, 3600, DAY_S];

/** Returns seconds, or NaN. `1:30` is a minute and a half. */
export function parseTimespan(text: string): number {
  const [, sign, body = ""] = /^([+-]?)\s*(.{0,100})$/.exec(text.trim().toLowerCase()) ?? [];
  let seconds = 0;
  const rest = body.replace(/(?<![:\d.])(\d+\.?\d*|\.\d+)\s*([a-z]+)[\s,/]*(?:and\s+)?/g, (_part, amount, unit) => {
    seconds += Number(amount) * (UNITS.find(([name]) => name.test(unit))?.[1] ?? Number.NaN);
    return "";
  });
  if (body === "" || !/^(?:\d*:){0,3}\d*\.?\d*$/.test(rest)) return Number.NaN;
  for (const [index, part] of rest.split(":").reverse().entries()) seconds += Number(part) * (CLOCK[index] ?? 0);
  return sign === "-" ? -seconds : seconds;
}

function means(typed: string, seconds: number): boolean {
  try {
    return parseDuration(typed) === Math.round(1000 * seconds);
  } catch {
    return false;
  }
}

export function seconds(entry: InputEntry, least = 0): number | undefined {
  return entry.number(least, LONGEST_S, parseTimespan, "a length of time");
}

/** A duration for the config. It keeps its spelling if inrange reads that the same way. */
export function duration(entry: InputEntry, least = 0): string | undefined {
  const length = seconds(entry, least);
  const typed = entry.peek()?.trim() ?? "";
  if (length === undefined) return undefined;
  return means(typed, length) ? typed : `${Number(length.toFixed(3))}s`;
}
