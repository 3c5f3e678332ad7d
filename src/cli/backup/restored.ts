// What a restore adds to the journal, and tells its user, about the backup that it has put in place.

import { join } from "node:path";
import { dayOf, type EntryOf, entriesFile, JOURNAL_FOLDER, JOURNAL_VERSION } from "../../gateway/journal/format.ts";
import { EnteredFiles } from "../../gateway/storage/entered.ts";
import { ownRadioIn } from "../../gateway/storage/scanner-list.ts";
import { SYSTEM_DISK } from "../../io/storage/disk.ts";
import { SILENT_LOG } from "../../support/log.ts";
import { count, countPeople } from "../../support/text.ts";
import { isoTime } from "../../support/time.ts";

/** Without this, the journal of a hub that was backed up while it ran would read as if it had crashed. */
export async function markRestored(folder: string, madeAt: number): Promise<void> {
  const entry: EntryOf<"restore"> = { v: JOURNAL_VERSION, key: `${madeAt}-restore`, at: madeAt, kind: "restore" };
  await SYSTEM_DISK.append(join(folder, JOURNAL_FOLDER, entriesFile(dayOf(madeAt))), `\n${JSON.stringify(entry)}\n`);
}

export function describeRestored(path: string, madeAt: number): string {
  const folder = { path, disk: SYSTEM_DISK };
  const { parts } = new EnteredFiles(folder, ownRadioIn(folder, ""), SILENT_LOG);
  const people = parts.people.peek().value.filter(({ configured }) => !configured);
  const devices = parts.devices.peek().value;
  const made = isoTime(madeAt).slice(0, 16).replace("T", " ");
  return `The backup is from ${made}. It has ${countPeople(people.length)} and ${count(devices.length, "device")} from the web page.`;
}
