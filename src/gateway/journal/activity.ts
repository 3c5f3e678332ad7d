// Picks from the journal what a question is about.

import { type Entry, isMinor } from "./format.ts";
import type { JournalReader, LineFilter } from "./reader.ts";
import { type Story, type Teller, tell } from "./story.ts";

export const HOUSEHOLD_ID = "household";

export interface ActivityQuery {
  /** A device, a person, a scanner or `household`. */
  readonly id?: string | undefined;
  /** Unix milliseconds. */
  readonly until?: number | undefined;
  /** The key of the last entry of the page before. */
  readonly before?: string | undefined;
  /** Whether changes of room are wanted, and how things stood at each start. */
  readonly minor?: boolean | undefined;
  readonly limit: number;
}

export type ToldEntry = Entry & Story;

/** What happens to the hub and its scanners can explain anything, so it is part of every story. */
const BACKGROUND: readonly Entry["kind"][] = ["scanner", "broker", "start", "stop", "restore", "pause", "full"];

export function isAbout(entry: Entry, id: string): boolean {
  return "id" in entry ? entry.id === id : entry.kind === "household" && id === HOUSEHOLD_ID;
}

/** A person's story has their devices' arrivals and departures in it, and the household's has everyone's. */
export function belongs(entry: Entry, { id, minor }: Pick<ActivityQuery, "id" | "minor">): boolean {
  if (isMinor(entry) && !minor) return false;
  if (id === undefined || isAbout(entry, id)) return true;
  const isOwned = entry.kind === "device" && entry.person === id;
  return !isMinor(entry) && (id === HOUSEHOLD_ID || isOwned || BACKGROUND.includes(entry.kind));
}

export function linesFor(id: string | undefined): LineFilter | undefined {
  if (id === undefined || id === HOUSEHOLD_ID) return undefined;
  const quoted = JSON.stringify(id);
  return (line) => line.includes(quoted) || !/"kind":"(?:device|person|household)"/.test(line);
}

export function told(entry: Entry, teller: Teller): ToldEntry {
  return { ...entry, ...tell(entry, teller) };
}

/** Newest first. `more` says whether there are older ones. */
export function activity(reader: JournalReader, query: ActivityQuery): { entries: Entry[]; more: boolean } {
  const last = query.before === undefined ? undefined : reader.entry(query.before);
  const entries: Entry[] = [];
  if (query.before !== undefined && !last) return { entries, more: false };
  let reached = last === undefined;
  for (const entry of reader.backFrom(last?.at ?? query.until ?? Infinity, linesFor(query.id))) {
    // Several entries can have one time, and the page before may have ended among them.
    reached ||= entry.at < (last?.at ?? 0);
    if (reached && belongs(entry, query)) {
      if (entries.length === query.limit) return { entries, more: true };
      entries.push(entry);
    }
    reached ||= entry.key === last?.key;
  }
  return { entries, more: false };
}

/** Finds causes among the entries at hand, before it reads a file again. */
export function tellerOf(reader: JournalReader, atHand: readonly Entry[]): Teller {
  const byKey = new Map(atHand.map((entry) => [entry.key, entry]));
  return { entry: (key) => byKey.get(key) ?? reader.entry(key) };
}
