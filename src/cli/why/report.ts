// Prints a story from the journal: the answer first, then what led to it.

import { isAbout, type ToldEntry } from "../../gateway/journal/activity.ts";
import { printable } from "../../support/text.ts";
import { isoTime, localTime } from "../../support/time.ts";
import { print } from "../shared/setup.ts";

interface Story {
  readonly id: string;
  /** Infinity stands for now. */
  readonly until: number;
  /** No hub is running just now, whatever the journal says last. */
  readonly isGone: boolean;
  readonly firstDay: string;
  readonly earlier: readonly ToldEntry[];
  readonly later: readonly ToldEntry[];
}

const say = (line: string) => print(printable(line));
const dateOf = (at: number) => isoTime(at).slice(0, 10);
const timeOf = (at: number) => isoTime(at).slice(11, 19);
const WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

function printEntries(entries: readonly ToldEntry[]): void {
  const keys = new Set(entries.map(({ key }) => key));
  for (const [index, entry] of entries.entries()) {
    const { at, title, details } = entry;
    if (dateOf(at) !== dateOf(entries[index - 1]?.at ?? 0)) say(`${WEEKDAYS[localTime(at).weekday - 1]} ${dateOf(at)}`);
    say(`  ${timeOf(at)}  ${title}`);
    // Its cause has just been told in full.
    const isTold = "cause" in entry && keys.has(entry.cause ?? "");
    for (const detail of isTold ? details.slice(0, 1) : details) say(`            ${detail}`);
  }
}

export function printStory({ id, until, isGone, firstDay, earlier, later }: Story): void {
  const when = until === Infinity ? "Now" : `At ${dateOf(until)} ${timeOf(until)}`;
  const latest = earlier.findLast((entry) => isAbout(entry, id) && entry.kind !== "correction");
  const isOff = isGone || earlier.findLast(({ kind }) => kind === "start" || kind === "stop")?.kind === "stop";
  if (isOff) say(`${when}: inrange ${until === Infinity ? "is" : "was"} not running.`);
  const lead = isOff ? "Before that" : when;
  if (latest) say(`${lead}: ${latest.title} (${dateOf(latest.at)} ${timeOf(latest.at)}).`);
  else say(`${lead}: the journal has nothing on ${id}. It goes back to ${firstDay}.`);
  for (const [heading, entries] of [
    ["What led to it:", earlier],
    ["Soon afterwards:", later],
  ] as const) {
    if (entries.length === 0) continue;
    print(`\n${heading}`);
    printEntries(entries);
  }
}
