// Appends to the journal's files. It gathers lines to spare the SD card, and keeps the folder within its size.

import { join } from "node:path";
import type { DataFolder } from "../../io/storage/disk.ts";
import type { MemoryCopy } from "../../io/storage/memory-copy.ts";
import { type Cancel, type Clock, every, Timer } from "../../support/clock.ts";
import { fileFault } from "../../support/errors.ts";
import type { Log } from "../../support/log.ts";
import { RateLimit } from "../../support/rate-limit.ts";
import { listed } from "../../support/text.ts";
import {
  DAY_MS,
  dayOf,
  dayOfFile,
  type Entry,
  type EntryOf,
  entriesFile,
  isMinor,
  JOURNAL_FOLDER,
  JOURNAL_VERSION,
  KEPT_DAYS,
  sightingsFile,
  type Trace,
} from "./format.ts";
import { Retention, surplus } from "./retention.ts";
import { formatWaiting, readWaiting, type WaitingLine, waitingCopy } from "./waiting-lines.ts";

/** The size of a day's file at which each kind of entry is no longer kept, so that the important ones still fit. */
const LIMITS = { "room changes": 1_800_000, "devices' changes": 2_300_000, everything: 2_499_000 } as const;
const SIGHTINGS_LIMIT = 1_500_000;

/** A verdict is written this soon, unless so many come that they must share one write a minute. */
const SOON_MS = 250;
const BUSY_MS = 60_000;
const BURST = 20;
const MINOR_MS = 15 * 60_000;
const WORTH_A_WRITE = 64_000;
/** While the disk fails, this much waits in memory. */
const MOST_WAITING = 1_000_000;
const COPY_MS = 100;

const dayIn = (name: string) => Date.parse(dayOfFile(name) ?? "") / DAY_MS;
const dateOf = (day: number) => dayOf(day * DAY_MS);

function tierOf(entry: Entry): keyof typeof LIMITS {
  if (isMinor(entry)) return "room changes";
  return entry.kind === "device" ? "devices' changes" : "everything";
}

export class JournalWriter {
  /** The cause and cure, while it cannot be written. */
  problem: string | undefined;
  waiting: WaitingLine[] = [];
  private readonly path: string;
  private readonly copy: MemoryCopy;
  private readonly flushTimer: Timer;
  private readonly copyTimer: Timer;
  private readonly quickWrites: RateLimit;
  private readonly stopPruning: Cancel;
  /** The size of each file, counting the lines that wait for it. */
  private readonly sizes = new Map<string, number>();
  /** The files that are known to end with a whole line. */
  private readonly sound = new Set<string>();
  private readonly saidFull = new Set<string>();
  private readonly retention: Retention;
  private waitingBytes = 0;
  private flushAt = Infinity;
  private flushing: Promise<void> = Promise.resolve();
  private stopped = false;

  constructor(
    private readonly folder: DataFolder,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    this.path = join(folder.path, JOURNAL_FOLDER);
    this.retention = new Retention(clock);
    this.copy = waitingCopy(folder);
    this.flushTimer = new Timer(clock, () => void this.flush());
    this.copyTimer = new Timer(clock, () => this.copy.write(formatWaiting(this.waiting), clock.wall()));
    this.quickWrites = new RateLimit(clock, 1000 / BUSY_MS, BURST);
    this.stopPruning = every(clock, DAY_MS / 24, () => this.prune());
    this.prune();
    for (const line of readWaiting(folder)) this.queue(line, false);
  }

  add(entry: Entry): void {
    const file = entriesFile(dayOf(entry.at));
    const text = JSON.stringify(entry);
    const dropping = tierOf(entry);
    if (this.fits(file, text, LIMITS[dropping])) {
      this.queue({ file, text }, isMinor(entry));
    } else if (!this.saidFull.has(file + dropping)) {
      this.saidFull.add(file + dropping);
      const note: EntryOf<"full"> = { v: JOURNAL_VERSION, key: `${entry.key}_`, at: entry.at, kind: "full", dropping };
      const line = { file, text: JSON.stringify(note) };
      if (this.fits(file, line.text, LIMITS.everything + 1000)) this.queue(line, false);
    }
  }

  /** Returns whether the day's file had room for the trace. */
  addTrace(trace: Trace, at: number): boolean {
    const line = { file: sightingsFile(dayOf(at)), text: JSON.stringify(trace) };
    const fits = this.fits(line.file, line.text, SIGHTINGS_LIMIT);
    if (fits) this.queue(line, false);
    return fits;
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.stopPruning();
    await this.flush();
    this.copyTimer.cancel();
    if (this.waiting.length === 0) this.copy.remove();
    else this.copy.write(formatWaiting(this.waiting), this.clock.wall());
  }

  private fits(file: string, text: string, limit: number): boolean {
    return (this.sizes.get(file) ?? 0) + Buffer.byteLength(text) < limit;
  }

  private queue(line: WaitingLine, canWait: boolean): void {
    const bytes = Buffer.byteLength(line.text) + 1;
    this.sizes.set(line.file, (this.sizes.get(line.file) ?? 0) + bytes);
    this.waiting.push(line);
    this.waitingBytes += line.text.length;
    while (this.problem && this.waitingBytes > MOST_WAITING)
      this.waitingBytes -= this.waiting.shift()?.text.length ?? 0;
    if (!this.copyTimer.pending) this.copyTimer.set(COPY_MS + this.waitingBytes / 100);
    if (canWait && this.waitingBytes < WORTH_A_WRITE) this.flushWithin(MINOR_MS);
    else if (this.flushAt > this.clock.now() + SOON_MS)
      this.flushWithin(!this.problem && this.quickWrites.take() ? SOON_MS : BUSY_MS);
  }

  private flushWithin(ms: number): void {
    if (this.stopped || this.clock.now() + ms >= this.flushAt) return;
    this.flushAt = this.clock.now() + ms;
    this.flushTimer.set(ms);
  }

  private flush(): Promise<void> {
    this.flushTimer.cancel();
    this.flushAt = Infinity;
    this.flushing = this.flushing.then(() => this.writeWaiting());
    return this.flushing;
  }

  private async writeWaiting(): Promise<void> {
    // A clock that jumps about can start many days between two hourly prunings.
    if (surplus(this.bytesByDay(), Math.floor(this.clock.wall() / DAY_MS)).length > 0) this.prune();
    // The sightings go first, so that no entry on the disk promises some that are not there.
    const files = [...new Set(this.waiting.map(({ file }) => file))].sort().reverse();
    try {
      for (const file of files) await this.writeFile(file);
      if (this.problem) this.log.info(`${this.path} can be written again`);
      this.problem = undefined;
    } catch (error) {
      const problem = `${this.path} cannot be written: ${fileFault(error)}. Until it can, a reboot loses what has happened.`;
      if (problem !== this.problem) this.log.warn(problem);
      this.problem = problem;
      this.flushWithin(BUSY_MS);
    }
    if (!this.stopped && !this.copyTimer.pending) this.copyTimer.set(COPY_MS);
  }

  private async writeFile(file: string): Promise<void> {
    const lines = new Set(this.waiting.filter((line) => line.file === file));
    // An earlier write may have been torn, and its remains must not spoil the first of these lines.
    const start = this.sound.delete(file) ? "" : "\n";
    await this.folder.disk.append(join(this.path, file), start + [...lines].map(({ text }) => `${text}\n`).join(""));
    this.sound.add(file);
    this.forget((line) => lines.has(line));
  }

  private forget(isDone: (line: WaitingLine) => boolean): void {
    this.waiting = this.waiting.filter((line) => !isDone(line));
    this.waitingBytes = this.waiting.reduce((sum, { text }) => sum + text.length, 0);
  }

  private prune(): void {
    try {
      for (const [name, size] of this.folder.disk.list(this.path))
        if (dayOfFile(name)) this.sizes.set(name, Math.max(size, this.sizes.get(name) ?? 0));
      const today = Math.floor(this.clock.wall() / DAY_MS);
      const expired = this.retention.expired([...this.bytesByDay().keys()], today);
      const isUsual = expired.every((day) => day === today - KEPT_DAYS - 1);
      this.remove(expired, isUsual ? undefined : `which is more than ${KEPT_DAYS} days from today, ${dateOf(today)}`);
      this.remove(surplus(this.bytesByDay(), today), "to stay within its size. Check this computer's clock");
    } catch (error) {
      // A folder that cannot be tidied cannot be written either, which the next write reports.
      this.log.debug(`${this.path} could not be tidied: ${fileFault(error)}`);
    }
  }

  private bytesByDay(): Map<number, number> {
    const bytes = new Map<number, number>();
    for (const [name, size] of this.sizes) bytes.set(dayIn(name), size + (bytes.get(dayIn(name)) ?? 0));
    // A name such as 2026-13-45.jsonl is not the journal's.
    bytes.delete(Number.NaN);
    return bytes;
  }

  private remove(days: readonly number[], unusualReason: string | undefined): void {
    for (const name of [...this.sizes.keys()].filter((name) => days.includes(dayIn(name)))) {
      this.folder.disk.remove(join(this.path, name));
      this.forget((line) => line.file === name);
      for (const known of [this.sizes, this.sound]) known.delete(name);
      for (const dropping of Object.keys(LIMITS)) this.saidFull.delete(name + dropping);
    }
    if (days.length > 0 && unusualReason)
      this.log.info(`The journal has deleted what was dated ${listed(days.map(dateOf).sort(), 40)}, ${unusualReason}`);
  }
}
