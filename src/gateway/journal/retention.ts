// Chooses the days that the journal deletes. Days are counted since 1970. The wall clock can be wrong by any amount,
// so its date alone deletes nothing: the time that the hub has run, or the journal's own days, must bear it out.

import type { Clock } from "../../support/clock.ts";
import { DAY_MS, KEPT_DAYS } from "./format.ts";

/** A wrong clock has a weekend in which to be put right. */
const PROVING_DAYS = 3;
/** A smaller step, such as a computer's sleep for one night, moves the date by a day at most. */
const JUMP_MS = 20 * 3_600_000;
const MOST_BYTES = 128_000_000;
/** This bounds the journal of a hub that never runs for long enough to believe its clock. */
const MOST_DAYS = 3 * KEPT_DAYS;

export class Retention {
  private offset: number;
  private steadySince: number;
  private hasJumped = false;

  constructor(private readonly clock: Clock) {
    this.steadySince = clock.now();
    this.offset = clock.wall() - clock.now();
  }

  /** The days that are too old, or that a wrong clock has dated far ahead. There are none while the date is in doubt. */
  expired(days: readonly number[], today: number): number[] {
    const steadyDays = this.steadyDays();
    const followsOn = days.filter((day) => day < today && day >= today - PROVING_DAYS).length === PROVING_DAYS;
    if (steadyDays < PROVING_DAYS && !(followsOn && (!this.hasJumped || steadyDays >= 1))) return [];
    // If most days lie ahead, it is more likely that they are real and that the clock is behind.
    const recent = days.filter((day) => day <= today && day >= today - KEPT_DAYS).length;
    const ahead = days.filter((day) => day > today).length;
    const isBehind = Math.max(recent, steadyDays) <= Math.min(ahead, KEPT_DAYS);
    return days.filter((day) => day < today - KEPT_DAYS || (day > today + KEPT_DAYS && !isBehind));
  }

  private steadyDays(): number {
    const now = this.clock.now();
    const offset = this.clock.wall() - now;
    if (Math.abs(offset - this.offset) > JUMP_MS) [this.hasJumped, this.steadySince] = [true, now];
    this.offset = offset;
    return (now - this.steadySince) / DAY_MS;
  }
}

/** The days that must go to bound the folder. Stray dates, which a wrong clock leaves, go first; then the farthest. */
export function surplus(bytesByDay: ReadonlyMap<number, number>, today: number): number[] {
  const days = [...bytesByDay.keys()];
  const isStray = (day: number) => days.filter((other) => Math.abs(other - day) <= KEPT_DAYS).length <= PROVING_DAYS;
  let bytes = [...bytesByDay.values()].reduce((sum, size) => sum + size, 0);
  const going: number[] = [];
  const candidates = days
    .filter((day) => day !== today)
    .map((day) => ({ day, stray: Number(isStray(day)), distance: Math.abs(day - today) }));
  for (const { day } of candidates.sort((a, b) => b.stray - a.stray || b.distance - a.distance)) {
    if (bytes <= MOST_BYTES && days.length - going.length <= MOST_DAYS) break;
    bytes -= bytesByDay.get(day) ?? 0;
    going.push(day);
  }
  return going;
}
