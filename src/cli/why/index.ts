// `inrange why`: tells from the journal what happened and why, whether or not the gateway is running.

import { closest } from "../../config/suggest.ts";
import { quoted } from "../../config/values.ts";
import type { FullConfig } from "../../extensions/config.ts";
import { belongs, HOUSEHOLD_ID, isAbout, linesFor, tellerOf, told } from "../../gateway/journal/activity.ts";
import { type Entry, isMinor } from "../../gateway/journal/format.ts";
import { JournalReader, linesOf } from "../../gateway/journal/reader.ts";
import { readWaiting } from "../../gateway/journal/waiting-lines.ts";
import { knownScannersIn } from "../../gateway/storage/scanner-list.ts";
import type { DataFolder } from "../../io/storage/disk.ts";
import { InputError } from "../../support/errors.ts";
import { listed, slug } from "../../support/text.ts";
import { isoTime, timeOfDay } from "../../support/time.ts";
import { runningHub } from "../shared/running-hub.ts";
import { type CommonOptions, print, readConfig, warn } from "../shared/setup.ts";
import { parseMoment } from "./moment.ts";
import { printStory } from "./report.ts";

const EARLIER = 12;
const LATER = 5;
/** People misremember a time, and an automation may have waited before it acted. */
const LATER_MS = 30 * 60_000;

/** Takes an id, a name or an entity id. Something that has been removed is still found in the journal. */
async function subjectNamed(typed: string, config: FullConfig, folder: DataFolder, reader: JournalReader) {
  const scanners = knownScannersIn(folder);
  const known = [
    ...config.people,
    ...config.devices,
    ...scanners.map(({ name, id = name }) => ({ id, name })),
    { id: HOUSEHOLD_ID, name: HOUSEHOLD_ID },
  ];
  const wanted = typed.replace(/^(?:device_tracker|person)\./, "");
  const found =
    known.find(({ id }) => id === wanted) ?? known.find(({ id, name }) => [id, slug(name)].includes(slug(wanted)));
  if (found) return found.id;
  if (!(await reader.backFrom(Infinity, linesOf(wanted)).next()).done) return wanted;
  const ids = known.map(({ id }) => id);
  const near = closest(wanted, ids);
  throw new InputError(
    `No person, device or scanner is called ${quoted(typed)}. ${near ? `Did you mean ${near}?` : `Choose from ${listed(ids, 20)}.`}`,
  );
}

/** The latest entries up to a time, oldest first. They reach back at least to the subject's last real change. */
async function leadingUp(reader: JournalReader, id: string, until: number): Promise<Entry[]> {
  const entries: Entry[] = [];
  let [hasOwn, hasChange] = [false, false];
  for await (const entry of reader.backFrom(until, linesFor({ id }, true))) {
    const isOwn = isAbout(entry, id);
    // The subject's latest entry says how it stood at the time, even if that is only a change of room.
    const isWanted = isOwn ? !hasOwn || !isMinor(entry) : belongs(entry, { id });
    const isRecent = entries.length < EARLIER;
    if (isWanted && (isRecent || (isOwn && !hasChange))) entries.push(entry);
    hasOwn ||= isOwn;
    hasChange ||=
      isOwn &&
      !isMinor(entry) &&
      (!("was" in entry) || entry.was === "home" || entry.was === "not_home" || "cause" in entry);
    if (hasChange && !isRecent) break;
  }
  return entries.reverse();
}

async function following(reader: JournalReader, id: string, after: number): Promise<Entry[]> {
  const entries: Entry[] = [];
  for await (const entry of reader.onFrom(after, linesFor({ id }))) {
    if (entry.at > after + LATER_MS || entries.length >= LATER) break;
    if (belongs(entry, { id })) entries.push(entry);
  }
  return entries;
}

export async function why(typed: string | undefined, options: CommonOptions & { at?: string; json?: boolean }) {
  const { config, entered } = await readConfig(options);
  const { folder } = entered;
  const waiting = readWaiting(folder);
  const reader = new JournalReader(folder, () => waiting);
  const asked = options.at === undefined ? Infinity : parseMoment(options.at, Date.now());
  const until = asked < Date.now() ? asked : Infinity;
  const [firstDay] = reader.days();
  if (firstDay === undefined)
    throw new Error(
      `There is no journal in ${reader.path} yet. A hub starts one when it runs. If one has, give this command its config with -c.`,
    );
  const id = typed === undefined ? HOUSEHOLD_ID : await subjectNamed(typed, config, folder, reader);

  const earlier = await leadingUp(reader, id, until);
  const later = until < Infinity ? await following(reader, id, until) : [];
  const teller = { ...(await tellerOf(reader, [...earlier, ...later])), timeOfDay };
  const tellAll = (entries: Entry[]) => entries.map((entry) => told(entry, teller));
  const isGone = until === Infinity && process.platform === "linux" && !(await runningHub(config));
  const first: Entry | undefined = (await reader.onFrom(0).next()).value;
  const firstAt = first?.at ?? Date.parse(firstDay);
  const story = { id, until, isGone, firstAt, earlier: tellAll(earlier), later: tellAll(later) };
  if (options.json)
    for (const entry of [...story.earlier, ...story.later])
      print(JSON.stringify({ time: isoTime(entry.at), ...entry }));
  else printStory(story);
  for (const [path, reason] of reader.skipped) warn(`${path}: some lines ${reason}, and were passed over.`);
}
