// Reads the time that `inrange why --at` is given, as people type it.

import { quoted } from "../../config/values.ts";
import { InputError } from "../../support/errors.ts";

const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 7 * 86_400_000 };
const AGO = /^-?(\d+(?:\.\d+)?) ?(s|m|h|d|w)(?:ec|econd|in|inute|our|r|ay|eek)?s?(?: ago)?$/;
const DAY = /^(?:(today|yesterday)|(\d{4})-(\d\d?)-(\d\d?))(?:[ t]+(?:at )?|$)/;
const TIME = /^(\d\d?)(?:[:.](\d\d)(?::(\d\d)(?:\.\d+)?)?)? ?(am|pm)? ?(z|[+-]\d\d:?\d\d)?$/;

function mistake(text: string): InputError {
  return new InputError(
    `--at: ${quoted(text)} is not a time. Write it like 03:00, "yesterday 22:15", "2026-12-24 03:00" or "2h ago".`,
  );
}

/** The time of day, and how long the unit is that it was given in. */
function timeOfDay(text: string) {
  if (text === "") return { hour: 23, minute: 59, second: 0, spanMs: 60_000, zone: undefined };
  const [, hours, minutes = "0", seconds, half, zone] = TIME.exec(text) ?? [];
  const hour = half ? (Number(hours) % 12) + (half === "pm" ? 12 : 0) : Number(hours);
  const [minute, second] = [Number(minutes), Number(seconds ?? 0)];
  const isValid = hour < 24 && minute < 60 && second < 60 && !(half && Number(hours) > 12);
  return isValid ? { hour, minute, second, spanMs: seconds ? 1000 : 60_000, zone } : undefined;
}

function offsetMs(zone: string): number {
  const digits = zone.replace(":", "");
  return zone === "z"
    ? 0
    : Number(`${digits[0]}1`) * (Number(digits.slice(1, 3)) * 60 + Number(digits.slice(3))) * 60_000;
}

/**
 * Returns Unix milliseconds. Whoever asks about 03:00 also means what happened at 03:00:40, so it is the end of the
 * minute, the second or the day that was named. A time without a date is the latest one that has begun.
 */
export function parseMoment(typed: string, now: number): number {
  const text = typed.trim().toLowerCase();
  if (text === "now") return now;
  if (/^\d{10}(?:\.\d+)?$/.test(text)) return Math.floor(Number(text)) * 1000 + 999;
  if (/^\d{13}$/.test(text)) return Number(text);
  const [, amount, unit = ""] = AGO.exec(text) ?? [];
  if (amount) return Math.max(now - Number(amount) * (UNIT_MS[unit] ?? 0), 0);

  const [matched = "", word, ...date] = DAY.exec(text) ?? [];
  const time = text === "" ? undefined : timeOfDay(text.slice(matched.length));
  if (!time) throw mistake(typed);
  const today = new Date(now);
  const [year = 0, month = 0, day = 0] = date[0]
    ? date.map(Number)
    : [today.getFullYear(), today.getMonth() + 1, today.getDate()];
  if (new Date(year, month - 1, day).getMonth() !== month - 1 || year < 1970) throw mistake(typed);
  const { hour, minute, second, spanMs, zone } = time;
  const daysBack = (days: number) =>
    zone
      ? Date.UTC(year, month - 1, day - days, hour, minute, second) - offsetMs(zone)
      : new Date(year, month - 1, day - days, hour, minute, second).getTime();
  const isEarlier = word === "yesterday" || (matched === "" && daysBack(0) > now);
  return daysBack(isEarlier ? 1 : 0) + spanMs - 1;
}
