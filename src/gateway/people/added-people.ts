// `people.json`: the people that were added on the web page, and the devices that were given to anyone there.

import { z } from "zod";
import type { Config } from "../../config/complete.ts";
import type { PersonConfig } from "../../config/people.ts";
import type { DataFolder } from "../../io/storage/disk.ts";
import { FileWithSpare } from "../../io/storage/file-with-spare.ts";
import type { Log } from "../../support/log.ts";
import { StoredSetting } from "../settings/stored-setting.ts";

const VERSION = 1 as const;
const entrySchema = z.object({
  id: z.string().regex(/^[a-z0-9_]+$/),
  name: z.string(),
  devices: z.array(z.string()),
  /** Set if the entry only gives more devices to someone from the config. It lists those that the config gave them. */
  configured: z.array(z.string()).readonly().optional(),
});
const schema = z.object({ version: z.literal(VERSION), people: z.array(entrySchema) });

export type AddedPerson = z.output<typeof entrySchema>;

export function addedPeople(folder: DataFolder, log: Log) {
  const words = { what: "The people that were added on the web page", redo: "add them again" };
  const file = new FileWithSpare(folder, "people", VERSION, schema, log);
  return new StoredSetting(file, { version: VERSION, people: [] }, words, log);
}

/**
 * Brings the entries in line with the config. Someone who is renamed there gets a new id, and is known again by their
 * devices. What was given to someone who has left the config is nobody's.
 */
export function currentEntries(
  config: Config,
  entries: readonly AddedPerson[],
  successors: ReadonlyMap<string, string>,
): AddedPerson[] {
  return entries.flatMap((entry) => {
    const devices = entry.devices.map((id) => successors.get(id) ?? id);
    const person =
      config.people.find(({ id }) => id === entry.id) ??
      config.people.find((one) => one.devices.some((id) => entry.configured?.includes(id)));
    if (!entry.configured) return { ...entry, devices };
    return person ? { id: person.id, name: person.name, devices, configured: person.devices } : [];
  });
}

/** The config's people, then the added ones. The config wins: its names, its ids and who it gives each device to. */
export function withAddedPeople(config: Config, entries: readonly AddedPerson[]): PersonConfig[] {
  const owned = new Set(config.people.flatMap(({ devices }) => devices));
  const taken = new Set([...config.devices, ...config.extensions.entities].map(({ id }) => id));
  const people = new Map(config.people.map((person) => [person.id, person]));
  for (const { id, name, devices } of entries) {
    if (taken.has(id)) continue;
    const added = [...new Set(devices)].filter((device) => !owned.has(device));
    for (const device of added) owned.add(device);
    const known = people.get(id);
    people.set(id, { id, name, devices: [], ...known, added: [...(known?.added ?? []), ...added] });
  }
  return [...people.values()];
}
