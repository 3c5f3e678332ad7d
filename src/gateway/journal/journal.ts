import { randomBytes } from "node:crypto";
import type { DataFolder } from "../../io/storage/disk.ts";
import { AFTER_PUBLISH_MS, type Clock, Timer } from "../../support/clock.ts";
import type { Log } from "../../support/log.ts";
import { type Entry, JOURNAL_VERSION, type Trace } from "./format.ts";
import { JournalReader } from "./reader.ts";
import { JournalWriter } from "./writer.ts";

type Without<Union, Key extends string> = Union extends unknown ? Omit<Union, Key> : never;
export type NewEntry = Without<Entry, "v" | "key" | "at">;

/** A running hub's journal. */
export class Journal {
  readonly reader: JournalReader;
  readonly writer: JournalWriter;
  private readonly run = randomBytes(2).toString("hex");
  private readonly timer: Timer;
  private count = 0;
  private next: [Entry, trace: (() => Trace | undefined) | undefined][] = [];

  constructor(
    folder: DataFolder,
    private readonly clock: Clock,
    log: Log,
  ) {
    this.writer = new JournalWriter(folder, clock, log);
    this.timer = new Timer(clock, () => this.pass());
    this.reader = new JournalReader(folder, () => {
      this.pass();
      return this.writer.waiting;
    });
  }

  /** Gives an entry its time and its key. */
  stamp(entry: NewEntry, at = this.clock.wall()): Entry {
    const whole = Math.max(Math.round(at), 0);
    return { v: JOURNAL_VERSION, key: `${whole}-${this.run}${(this.count++).toString(36)}`, at: whole, ...entry };
  }

  /** The work waits for a moment, so that the change is on its way to Home Assistant first. */
  keep(entry: Entry, trace?: () => Trace | undefined): void {
    this.next.push([entry, trace]);
    if (!this.timer.pending) this.timer.set(AFTER_PUBLISH_MS);
  }

  add(entry: NewEntry, at?: number): void {
    this.keep(this.stamp(entry, at));
  }

  stop(): Promise<void> {
    this.pass();
    return this.writer.stop();
  }

  private pass(): void {
    this.timer.cancel();
    for (const [entry, makeTrace] of this.next.splice(0)) {
      const trace = makeTrace?.();
      if (trace && entry.kind === "device" && entry.departure)
        entry.departure.has_sightings = this.writer.addTrace(trace, entry.at);
      this.writer.add(entry);
    }
  }
}
