// Reads the journal without holding up presence: a day at a time, each day in pieces, and parsing only the lines that
// are reached.

import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { z } from "zod";
import type { DataFolder } from "../../io/storage/disk.ts";
import { codeOf, fileFault, InputError } from "../../support/errors.ts";
import { parseObject } from "../../support/json.ts";
import { SerialQueue } from "../../support/serial-queue.ts";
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

/** Parsing this many takes a few milliseconds. */
const PARSED_PER_TURN = 200;
/** Each of the 32 pages that can be open asks two questions at once. */
export const MOST_QUESTIONS = 80;
/** A whole entry as the writer spells it, whose time can be had without parsing it. */
const USUAL_ENTRY = new RegExp(`^{"v":[1-${JOURNAL_VERSION}],"key":"[\\w-]+","at":(\\d+),`);
const KEY = /"key":\s*"([^"]*)"/;

/** Tells from a line's text whether it is worth parsing. It may let too many through. */
export type LineFilter = (line: string) => boolean;

/** For the entries of one device, person or scanner. */
export function linesOf(id: string): LineFilter {
  const wanted = `"id":${JSON.stringify(id)},`;
  return (line) => line.includes(wanted);
}

/** Each line of a day, with its entry's time. A write that was repeated after a crash leaves a line twice. */
type Times = Map<string, number>;
type Timed = [text: string, at: number];

const oldestFirst = (times: Times) => [...times].sort((a, b) => a[1] - b[1]);
const upTo = (lines: Timed[], until: number) => lines.filter(([, at]) => at <= until).reverse();

/** Its methods fail with an InputError, with the cause and cure, for a file that is there but cannot be read. */
export class JournalReader {
  readonly path: string;
  /** The files in which lines were passed over, each with the reason. */
  readonly skipped = new Map<string, string>();
  /** A hub's questions take turns here, so that many at once cost no more memory, or time in one turn, than one. */
  readonly questions = new SerialQueue(MOST_QUESTIONS);
  private parsed = 0;

  constructor(
    private readonly folder: DataFolder,
    private readonly waiting: () => readonly WaitingLine[],
  ) {
    this.path = join(folder.path, JOURNAL_FOLDER);
  }

  /** Oldest first. */
  days(): string[] {
    const names = this.waiting().map(({ file }) => file);
    try {
      names.push(...this.folder.disk.list(this.path).keys());
    } catch (error) {
      throwUnlessMissing(error, this.path);
    }
    return [...new Set(names.flatMap((name) => dayOfFile(name) ?? []))].sort();
  }

  /** The entries up to and including a time, newest first. */
  async *backFrom(until: number, filter?: LineFilter): AsyncGenerator<Entry> {
    for (const day of this.days().reverse())
      if (Date.parse(day) <= until) yield* this.entriesOf(day, filter, (lines) => upTo(lines, until));
  }

  /** The entries after a time, oldest first. */
  async *onFrom(after: number, filter?: LineFilter): AsyncGenerator<Entry> {
    for (const day of this.days())
      if (day >= dayOf(after)) yield* this.entriesOf(day, filter, (lines) => lines.filter(([, at]) => at > after));
  }

  /** The first that `backFrom` would give. It reads a day in one go, so it is for a hub that is not yet listening. */
  latest(until: number): Entry | undefined {
    for (const day of this.days().reverse()) {
      if (Date.parse(day) > until) continue;
      const file = entriesFile(day);
      const times: Times = new Map();
      try {
        for (const text of this.folder.disk.read(join(this.path, file)).split("\n")) this.note(times, text, file);
      } catch (error) {
        throwUnlessMissing(error, join(this.path, file));
      }
      for (const text of this.waitingFor(file)) this.note(times, text, file);
      for (const [text] of upTo(oldestFirst(times), until)) {
        const entry = this.parse(text, entrySchema, file);
        if (entry) return entry;
      }
    }
    return undefined;
  }

  entries(keys: readonly string[]): Promise<Entry[]> {
    return this.withKeys(keys, entriesFile, entrySchema);
  }

  async trace(key: string): Promise<Trace | undefined> {
    return (await this.withKeys([key], sightingsFile, traceSchema))[0];
  }

  private async withKeys<Line>(keys: readonly string[], fileOf: (day: string) => string, schema: z.ZodType<Line>) {
    const wanted = new Set(keys);
    const isWanted = (line: string) => wanted.has(KEY.exec(line)?.[1] ?? "");
    const found: (Line | undefined)[] = [];
    for (const file of new Set(keys.flatMap((key) => timeOfKey(key) ?? []).map((at) => fileOf(dayOf(at)))))
      await this.scan(file, isWanted, (text) => found.push(this.parse(text, schema, file)));
    return found.filter((line) => line !== undefined);
  }

  private async *entriesOf(day: string, filter: LineFilter | undefined, choose: (lines: Timed[]) => Timed[]) {
    const file = entriesFile(day);
    const times: Times = new Map();
    await this.scan(file, filter, (text) => this.note(times, text, file));
    for (const [text] of choose(oldestFirst(times))) {
      const entry = this.parse(text, entrySchema, file);
      if (entry) yield entry;
      if (this.parsed >= PARSED_PER_TURN) await this.giveWay();
    }
  }

  /** Calls `take` for each line that passes the filter, and gives way to other work after each piece of the file. */
  private async scan(file: string, filter: LineFilter | undefined, take: (text: string) => void): Promise<void> {
    const takeAll = async (lines: readonly string[]) => {
      for (const text of filter ? lines.filter(filter) : lines) {
        take(text);
        if (this.parsed >= PARSED_PER_TURN) await this.giveWay();
      }
      await this.giveWay();
    };
    // The waiting lines are fetched first, or one that is written in between would be in neither place.
    const waiting = this.waitingFor(file);
    let unfinished = "";
    try {
      for await (const piece of this.folder.disk.readInPieces(join(this.path, file))) {
        const lines = piece.split("\n");
        lines[0] = unfinished + lines[0];
        unfinished = lines.pop() ?? "";
        await takeAll(lines);
      }
    } catch (error) {
      throwUnlessMissing(error, join(this.path, file));
    }
    await takeAll([unfinished, ...waiting]);
  }

  private giveWay(): Promise<void> {
    this.parsed = 0;
    return nextTurn();
  }

  private waitingFor(file: string): string[] {
    return this.waiting().flatMap((line) => (line.file === file ? line.text : []));
  }

  private note(times: Times, text: string, file: string): void {
    const digits = text.endsWith("}") && USUAL_ENTRY.exec(text)?.[1];
    const at = digits ? Number(digits) : this.parse(text, entrySchema, file)?.at;
    if (at !== undefined) times.set(text, at);
  }

  private parse<Line>(text: string, schema: z.ZodType<Line>, file: string): Line | undefined {
    this.parsed++;
    if (text.trim() === "") return undefined;
    const object = parseObject(text.trim());
    const line = schema.safeParse(object).data;
    const isNewer = typeof object?.v === "number" && object.v > JOURNAL_VERSION;
    const reason = isNewer ? "were written by a newer inrange" : "are damaged, as by a power cut";
    if (!line) this.skipped.set(join(this.path, file), reason);
    return line;
  }
}

function throwUnlessMissing(error: unknown, path: string): void {
  if (codeOf(error) !== "ENOENT" && codeOf(error) !== "ENOTDIR")
    throw new InputError(`${path} cannot be read: ${fileFault(error)}.`);
}
