// The one way in for settings: the config file and what was entered on the page become one value.

import { withAdded } from "../../config/added.ts";
import type { Config } from "../../config/complete.ts";
import type { DeviceConfig } from "../../config/devices.ts";
import { type PersonConfig, type PersonOptions, peopleMistakes } from "../../config/people.ts";
import type { Walk } from "../../presence/rooms/walk.ts";
import { listed } from "../../support/text.ts";
import type { Area } from "../rooms/areas.ts";
import { type Adjustments, type EnteredAdjustment, indexAdjustments } from "./adjustments.ts";
import { type EnteredEvidence, type EvidenceSettings, NO_EVIDENCE, resolveEvidence } from "./evidence.ts";

/** A device as it would be typed in the config. It may hold a key. */
export type AddedEntry = { readonly id: string } & Readonly<Record<string, string | string[]>>;

export interface AddedPerson extends PersonOptions {
  readonly id: string;
  readonly name: string;
  readonly devices: readonly string[];
  /** It is set if the entry only gives more devices to someone from the config, and lists those that the config gave. */
  readonly configured?: readonly string[] | undefined;
}

/** Ids of devices and of people that were added on the page. */
export interface AddedIds {
  readonly devices: readonly string[];
  readonly people: readonly string[];
}

export interface Removed extends AddedIds {
  /** A backup has been restored, so whatever the broker has beyond that is given up. */
  readonly restored?: boolean | undefined;
}

/** What the owner has entered on the page, over MQTT or in Home Assistant. */
export interface Entered {
  readonly devices: readonly AddedEntry[];
  readonly people: readonly AddedPerson[];
  readonly adjustments: readonly EnteredAdjustment[];
  readonly walks: readonly Walk[];
  readonly removed: Removed;
  /** Someone is here who carries nothing. */
  readonly guestMode: boolean;
  readonly areas: readonly Area[];
  readonly evidence: EnteredEvidence;
}

/** The parts of that which cannot be read, each with the cause and the cure. */
export type Unread = { readonly [Part in keyof Entered]?: string | undefined };

export interface HomeSettings {
  readonly devices: readonly DeviceConfig[];
  readonly people: readonly PersonConfig[];
  readonly adjustments: Adjustments;
  readonly walks: readonly Walk[];
  readonly areas: readonly Area[];
  readonly guestMode: boolean;
  readonly evidence: EvidenceSettings;
  readonly unread: Unread;
}

/** The settings, with what they were made from. */
export interface ResolvedSettings extends HomeSettings {
  readonly config: Config;
  readonly entered: Entered;
  readonly added: ReturnType<typeof withAdded>;
  /** The entered people, brought in line with the config. */
  readonly addedPeople: readonly AddedPerson[];
}

export const NOTHING_ENTERED: Entered = {
  devices: [],
  people: [],
  adjustments: [],
  walks: [],
  removed: { devices: [], people: [] },
  guestMode: false,
  areas: [],
  evidence: NO_EVIDENCE,
};
export const NO_SETTINGS: HomeSettings = {
  ...NOTHING_ENTERED,
  devices: [],
  adjustments: indexAdjustments([], []),
  evidence: { ...NO_EVIDENCE, motion: false },
  unread: {},
};

/** Checking a thousand devices takes a while, so those of `before` are used again if they cannot have changed. */
export function resolveSettings(
  config: Config,
  entered = NOTHING_ENTERED,
  unread: Unread = {},
  before?: ResolvedSettings,
): ResolvedSettings {
  const isSame =
    before?.config === config && before.entered.devices === entered.devices && before.unread.devices === unread.devices;
  const added = isSame ? before.added : withAdded(config, entered.devices);
  const addedPeople = inLineWith(config, entered.people, added.successors);
  const doubt = unread.people && "people.json cannot be read, and may give them more devices";
  const ids = new Set(added.devices.map(({ id }) => id));
  // A device that is dropped for a person's sake could leave the house looking empty, so the device keeps its id.
  const people = withAddedPeople(config, addedPeople).flatMap((person) =>
    ids.has(person.id) ? [] : { ...person, doubt },
  );
  const adjustments = indexAdjustments(config.scanners.adjust, entered.adjustments);
  const ofPets = petsDevices(people);
  const isUnchanged = isSame && String(ofPets) === String(petsDevices(before.people));
  const devices = isUnchanged ? before.devices : notCounting(added.devices, ofPets);
  const { walks, areas, guestMode } = entered;
  const evidence = resolveEvidence(config.evidence, entered.evidence);
  return {
    config,
    entered,
    unread,
    added,
    addedPeople,
    devices,
    people,
    adjustments,
    walks,
    areas,
    guestMode,
    evidence,
  };
}

function petsDevices(people: readonly PersonConfig[]): string[] {
  return people.flatMap(({ role, devices, added = [] }) => (role === "pet" ? [...devices, ...added] : []));
}

function notCounting(devices: readonly DeviceConfig[], ids: readonly string[]): DeviceConfig[] {
  return devices.map((one) => (ids.includes(one.id) ? Object.assign({}, one, { household: false }) : one));
}

/** For a home in which nobody makes probes, so that only adverts decide. */
export function withoutProbes(settings: HomeSettings): HomeSettings {
  return { ...settings, devices: settings.devices.map((device) => ({ ...device, probing: undefined })) };
}

/** The entry of a device that was added on the page, if that is in use. */
export function entryOf({ entered, added }: ResolvedSettings, id: string): AddedEntry | undefined {
  return entered.devices.find((entry) => entry.id === id && !added.leftOut.has(entry));
}

/** What is wrong with the config's people, given the devices that there are. */
export function mistakesIn({ config, devices, unread }: ResolvedSettings): string[] {
  return unread.devices
    ? []
    : peopleMistakes(
        config.people,
        devices.map(({ id }) => id),
      );
}

/** What was entered for people but has no effect, and why. */
export function unusedPeople({ addedPeople, people, devices, unread }: ResolvedSettings): string[] {
  const ids = new Set(devices.map(({ id }) => id));
  return addedPeople.flatMap(({ id, name, devices: given }) => {
    const gone = unread.devices ? [] : given.filter((device) => !ids.has(device));
    const notes = [
      !people.some((person) => person.id === id) && `${name} is kept, but not used: the config has taken the id ${id}.`,
      gone.length > 0 &&
        `${name} no longer has ${listed(gone)}: no device has that id. If it was renamed, give it to them again.`,
    ];
    return notes.filter((note) => note !== false);
  });
}

/**
 * Someone who is renamed in the config gets a new id, and is known again by their devices. What was given to someone
 * who has left the config is nobody's.
 */
function inLineWith(
  config: Config,
  entries: readonly AddedPerson[],
  successors: ReadonlyMap<string, string>,
): AddedPerson[] {
  return entries.flatMap((entry) => {
    const devices = entry.devices.map((id) => successors.get(id) ?? id);
    if (!entry.configured) return { ...entry, devices };
    const person =
      config.people.find(({ id }) => id === entry.id) ??
      config.people.find((one) => one.devices.some((id) => entry.configured?.includes(id)));
    return person ? { id: person.id, name: person.name, devices, configured: person.devices } : [];
  });
}

/** The config's people, then the added ones. The config wins: its names, its ids and who it gives each device to. */
function withAddedPeople(config: Config, entries: readonly AddedPerson[]): PersonConfig[] {
  const owned = new Set(config.people.flatMap(({ devices }) => devices));
  const taken = new Set([...config.devices, ...config.extensions.entities].map(({ id }) => id));
  const people = new Map(config.people.map((person) => [person.id, person]));
  for (const { id, name, devices, role, away_when } of entries) {
    if (taken.has(id)) continue;
    const added = [...new Set(devices)].filter((device) => !owned.has(device));
    for (const device of added) owned.add(device);
    const known = people.get(id);
    people.set(id, {
      ...(known ?? { id, name, devices: [], role, away_when }),
      added: [...(known?.added ?? []), ...added],
    });
  }
  return [...people.values()];
}
