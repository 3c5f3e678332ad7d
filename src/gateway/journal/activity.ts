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
  const isOwned = (entry.kind === "device" || entry.kind === "doors") && entry.person === id;
  return !isMinor(entry) && (id === HOUSEHOLD_ID || isOwned || BACKGROUND.includes(entry.kind));
}

const VERDICT = /"kind":"(?:device|person|household)"/;
/** Nearly all of a full journal is changes of room, and how things stood at a start. */
const isMinorVerdict = (line: string) =>
  line.includes('"was":"home"') ? line.includes('"state":"home"') : !line.includes('"was"');

/** Passes the lines that can belong to a story. With `ownMinor`, it passes all of the subject's own as well. */
export function linesFor({ id, minor }: Pick<ActivityQuery, "id" | "minor">, ownMinor = minor): LineFilter {
  const quoted = JSON.stringify(id ?? "");
  return (line) => {
    if (!VERDICT.test(line)) return true;
    if (isMinorVerdict(line) && line.endsWith("}"))
      return ownMinor === true && (id === undefined || line.includes(quoted));
    return id === undefined || id === HOUSEHOLD_ID || line.includes(quoted);
  };
}

export function told(entry: Entry, teller: Teller): ToldEntry {
  return { ...entry, ...tell(entry, teller) };
}

/** Newest first. `more` says whether there are older ones. */
export async function activity(reader: JournalReader, query: ActivityQuery) {
  const [last] = await reader.entries(query.before === undefined ? [] : [query.before]);
  const entries: Entry[] = [];
  if (query.before !== undefined && !last) return { entries, more: false };
  let reached = last === undefined;
  const wanted = linesFor(query);
  const filter: LineFilter = last ? (line) => wanted(line) || line.includes(last.key) : wanted;
  for await (const entry of reader.backFrom(last?.at ?? query.until ?? Infinity, filter)) {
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

/** Looks up the causes that these entries name, and reads a file again only for those that are not among them. */
export async function tellerOf(reader: JournalReader, entries: readonly Entry[]): Promise<Teller> {
  const byKey = new Map(entries.map((entry) => [entry.key, entry]));
  const causes = entries.flatMap((entry) => ("cause" in entry && entry.cause) || []);
  for (const cause of await reader.entries(causes.filter((key) => !byKey.has(key)))) byKey.set(cause.key, cause);
  return { entry: (key) => byKey.get(key) };
}
