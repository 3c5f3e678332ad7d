// Cuts one device's frames into samples, around the times at which it is carried somewhere. A device that has lain still
// for minutes says nothing of who moves.

import { mean } from "../../../support/statistics.ts";
import { meanSignal, type Observation } from "../frames.ts";
import { SAMPLE_MS } from "./samples.ts";

/** A body is seldom in the way for this many samples together, so the best of them is free of its shadow. */
const ENVELOPE_SAMPLES = 3;
/** A scanner that misses most adverts has still heard one within this time, if the device is in its range. */
const UNHEARD_MS = 40_000;
/** Weaker signals come and go by themselves, so they all count as this. */
const FLOOR_DBM = -98;
/** It has been carried if its signals are this far from where they were at rest, as a root mean square. */
const SHIFT_DB = 6;
const RESTING_SAMPLES = 12;
/** Shifts that are this close together are one move. */
const ONE_MOVE_MS = 20_000;
/** Someone who never stops moving must still count as several visits. */
const LONGEST_MOVE_MS = 120_000;
/** Every sample is kept for this long after a shift. */
const EVERY_MS = 60_000;
/** From then until this long after the shift, one sample in three is kept. */
const SOME_MS = 180_000;

export interface Cut<Extra> {
  readonly start: number;
  readonly frames: readonly (readonly Observation[])[];
  /** When the move began that brought it here. */
  readonly visit: number;
  readonly extra: Extra;
}

/** `Extra` is what the caller must note with each sample as it ends. */
export class Sampler<Extra> {
  private frames: (readonly Observation[])[] = [];
  private start = 0;
  /** A fall shows late in the envelope, so the latest samples wait here in case they turn out to be part of a move. */
  private waiting: Omit<Cut<Extra>, "visit">[] = [];
  private recent: readonly (readonly { readonly at: number; readonly level: number }[])[] = [];
  private resting: { readonly levels: readonly number[]; readonly samples: number } | undefined;
  shiftedAt = -Infinity;
  private visit = 0;

  /** Returns the samples that this frame has shown to be worth learning from. */
  add(observations: readonly Observation[], now: number, note: (start: number) => Extra): Cut<Extra>[] {
    const { frames, start } = this;
    if (frames.length > 0 && now - start < SAMPLE_MS) {
      frames.push(observations);
      return [];
    }
    [this.frames, this.start] = [[observations], now];
    if (frames.length === 0) return [];
    if (this.hasShifted(frames, start)) {
      if (start - this.shiftedAt > ONE_MOVE_MS || start - this.visit > LONGEST_MOVE_MS) this.visit = start;
      this.shiftedAt = start;
    }
    const stillMs = start - this.shiftedAt;
    const earlier = this.waiting.filter((one) => start - one.start < ONE_MOVE_MS);
    const sample = { start, frames, extra: note(start) };
    const isKept = stillMs <= EVERY_MS || (stillMs <= SOME_MS && earlier.length >= 2);
    this.waiting = isKept ? [] : [...earlier, sample].slice(-ENVELOPE_SAMPLES);
    return isKept ? [...(stillMs === 0 ? earlier : []), sample].map((one) => ({ ...one, visit: this.visit })) : [];
  }

  private hasShifted(frames: readonly (readonly Observation[])[], at: number): boolean {
    this.recent = (frames[0] ?? []).map((_first, column) => {
      const level = meanSignal(frames.map((frame) => frame[column]));
      const all = [...(this.recent[column] ?? []), ...(Number.isNaN(level) ? [] : [{ at, level }])];
      return all.filter((one) => at - one.at < UNHEARD_MS).slice(-ENVELOPE_SAMPLES);
    });
    const envelope = this.recent.map((own) => Math.max(FLOOR_DBM, ...own.map(({ level }) => level)));
    const { levels = envelope, samples = 0 } = this.resting ?? {};
    const squares = envelope.flatMap((level, column) => {
      const resting = levels[column] ?? level;
      return Math.max(level, resting) > FLOOR_DBM + 1 ? (level - resting) ** 2 : [];
    });
    const hasShifted = mean(squares) >= SHIFT_DB ** 2;
    const count = hasShifted ? 1 : Math.min(samples + 1, RESTING_SAMPLES);
    this.resting = {
      levels: levels.map((was, column) => was + ((envelope[column] ?? was) - was) / count),
      samples: count,
    };
    return hasShifted;
  }
}
