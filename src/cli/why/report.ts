// Prints a story from the journal: the answer first, then what led to it.

import { isAbout, type ToldEntry } from "../../gateway/journal/activity.ts";
import { isMinor } from "../../gateway/journal/format.ts";
import { printable } from "../../support/text.ts";
import { dateAndTime, isoTime, timeOfDay } from "../../support/time.ts";
import { print } from "../shared/setup.ts";

interface Explanation {
  readonly id: string;
  /** Infinity stands for now. */
  readonly until: number;
  /** No hub is running just now, whatever the journal says last. */
  readonly isGone: boolean;
  /** When the journal begins. */
  readonly firstAt: number;
  readonly earlier: readonly ToldEntry[];
  readonly later: readonly ToldEntry[];
}

const say = (line: string) => print(printable(line));
const dateOf = (at: number) => isoTime(at).slice(0, 10);
const HALF_DAY_MS = 12 * 3_600_000;
const WEEKDAYS = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];

function printEntries(entries: readonly ToldEntry[]): void {
  const keys = new Set(entries.map(({ key }) => key));
  for (const [index, entry] of entries.entries()) {
    const { at, title, details } = entry;
    if (dateOf(at) !== dateOf(entries[index - 1]?.at ?? 0)) say(`${WEEKDAYS[new Date(at).getDay()]} ${dateOf(at)}`);
    say(`  ${timeOfDay(at)}  ${title}`);
    // An entry whose cause is printed above it does not repeat the cause's details.
    const isTold = "cause" in entry && keys.has(entry.cause ?? "");
    for (const detail of isTold ? details.slice(0, 1) : details) say(`            ${detail}`);
  }
}

/** What a start finds is no news if the entry before it said the same. */
function withoutRepeats(entries: readonly ToldEntry[], id: string): ToldEntry[] {
  const standing = (entry: ToldEntry | undefined) =>
    entry && "state" in entry ? [entry.state, "room" in entry && entry.room].join() : undefined;
  const own = entries.filter((entry) => isAbout(entry, id));
  const repeats = own.filter((entry, index) => isMinor(entry) && standing(entry) === standing(own[index - 1]));
  return entries.filter((entry) => !repeats.includes(entry));
}

function printAnswer({ id, until, isGone, firstAt, earlier }: Explanation): void {
  const when = until === Infinity ? "Now" : `At ${dateAndTime(until)}`;
  const latest = earlier.findLast((entry) => isAbout(entry, id) && entry.kind !== "correction");
  const run = earlier.findLast(({ kind }) => kind === "start" || kind === "stop" || kind === "restore")?.kind;
  const isOff = isGone || run === "stop";
  if (isOff) say(`${when}: inrange ${until === Infinity ? "is" : "was"} not running.`);
  else if (run === "restore") say(`${when}: nothing is known, because an earlier backup was restored.`);
  const lead = isOff || run === "restore" ? "Before that" : when;
  if (latest) {
    say(`${lead}: ${latest.title} (${dateAndTime(latest.at)}).`);
    if (latest.details.length > 0) say(latest.details.slice(0, 2).join(" "));
  } else {
    const hint =
      until < firstAt && firstAt - until < HALF_DAY_MS ? " For an afternoon or evening, write 21:06 or 9:06pm." : "";
    say(`${lead}: the journal has nothing on ${id}. It goes back to ${dateAndTime(firstAt)}.${hint}`);
  }
}

export function printStory(story: Explanation): void {
  const { later } = story;
  const earlier = withoutRepeats(story.earlier, story.id);
  printAnswer({ ...story, earlier });
  for (const [heading, entries] of [
    ["What led to it:", earlier],
    ["Soon afterwards:", later],
  ] as const) {
    if (entries.length === 0) continue;
    print(`\n${heading}`);
    printEntries(entries);
  }
}
