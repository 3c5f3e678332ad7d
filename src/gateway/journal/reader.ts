// Reads the journal, a day at a time, so that a question about today does not cost a month.

import { join } from "node:path";
import type { z } from "zod";
import type { DataFolder } from "../../io/storage/disk.ts";
import { codeOf, fileFault, InputError } from "../../support/errors.ts";
import { parseObject } from "../../support/json.ts";
import {
  dayOf,
  dayOfFile,
  type Entry,
  entriesFile,
  entrySchema,
  JOURNAL_FOLDER,
  JOURNAL_VERSION,
  sightingsFile,
  type Trace,
  timeOfKey,
  traceSchema,
} from "./format.ts";
import type { WaitingLine } from "./waiting-lines.ts";

/** Tells from a line's text whether it is worth parsing. It may let too many through. */
export type LineFilter = (line: string) => boolean;

/** For the entries of one device, person or scanner. */
export function linesOf(id: string): LineFilter {
  const wanted = `"id":${JSON.stringify(id)},`;
  return (line) => line.includes(wanted);
}

/** Its methods throw an InputError, with the cause and cure, for a file that is there but cannot be read. */
export class JournalReader {
  readonly path: string;
  /** The files in which lines were passed over, each with the reason. */
  readonly skipped = new Map<string, string>();

  constructor(
    private readonly folder: DataFolder,
    private readonly waiting: () => readonly WaitingLine[],
  ) {
    this.path = join(folder.path, JOURNAL_FOLDER);
  }

  /** Oldest first. */
  days(): string[] {
    const onDisk = this.attempt(this.path, () => [...this.folder.disk.list(this.path).keys()]) ?? [];
    const names = [...onDisk, ...this.waiting().map(({ file }) => file)];
    return [...new Set(names.flatMap((name) => dayOfFile(name) ?? []))].sort();
  }

  /** The entries up to and including a time, newest first. */
  *backFrom(until: number, filter?: LineFilter): Generator<Entry> {
    for (const day of this.days().reverse())
      if (Date.parse(day) <= until)
        yield* this.entries(day, filter)
          .filter(({ at }) => at <= until)
          .reverse();
  }

  /** The entries after a time, oldest first. */
  *onFrom(after: number, filter?: LineFilter): Generator<Entry> {
    for (const day of this.days())
      if (day >= dayOf(after)) yield* this.entries(day, filter).filter(({ at }) => at > after);
  }

  entry(key: string): Entry | undefined {
    return this.withKey(key, entriesFile, entrySchema);
  }

  trace(key: string): Trace | undefined {
    return this.withKey(key, sightingsFile, traceSchema);
  }

  private withKey<Line extends { key: string }>(key: string, fileOf: (day: string) => string, schema: z.ZodType<Line>) {
    const at = timeOfKey(key);
    const found = at === undefined ? [] : this.read(fileOf(dayOf(at)), schema, (line) => line.includes(key));
    return found.find((line) => line.key === key);
  }

  /** A write that was repeated after a crash leaves a line twice. */
  private entries(day: string, filter: LineFilter = () => true): Entry[] {
    const byKey = new Map(this.read(entriesFile(day), entrySchema, filter).map((entry) => [entry.key, entry]));
    return [...byKey.values()].sort((a, b) => a.at - b.at);
  }

  private read<Line>(file: string, schema: z.ZodType<Line>, filter: LineFilter): Line[] {
    const path = join(this.path, file);
    // The waiting lines are fetched first, or one that is written in between would be in neither place.
    const waiting = this.waiting().flatMap((line) => (line.file === file ? line.text : []));
    const written = this.attempt(path, () => this.folder.disk.read(path).split("\n")) ?? [];
    return [...written, ...waiting].filter(filter).flatMap((text) => {
      if (text.trim() === "") return [];
      const object = parseObject(text.trim());
      const line = schema.safeParse(object).data;
      const isNewer = typeof object?.v === "number" && object.v > JOURNAL_VERSION;
      if (!line) this.skipped.set(path, isNewer ? "were written by a newer inrange" : "are damaged, as by a power cut");
      return line ?? [];
    });
  }

  private attempt<Result>(path: string, read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return undefined;
      throw new InputError(`${path} cannot be read: ${fileFault(error)}.`);
    }
  }
}
