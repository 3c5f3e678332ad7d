// Adds, changes and removes the people that are not in the config, and gives devices to anyone.

import { parseEntry } from "../../config/added.ts";
import { MOST_PEOPLE, type PersonOptions, personSchema, RESERVED_IDS } from "../../config/people.ts";
import { InputError } from "../../support/errors.ts";
import { freeName, slug } from "../../support/text.ts";
import type { Draft } from "./draft.ts";
import type { AddedPerson, ResolvedSettings } from "./resolve.ts";

interface PersonFields extends PersonOptions {
  readonly name?: string | undefined;
  readonly id?: string | undefined;
  readonly devices?: readonly string[] | undefined;
}

const has = (list: readonly { readonly id: string }[], id: string) => list.some((one) => one.id === id);

/** Devices, people and the host's sensors share one set of ids. */
export function isTaken({ devices, people, entered, config }: ResolvedSettings, id: string): boolean {
  return [devices, people, entered.devices, config.extensions.entities].some((list) => has(list, id));
}

function isTakenForPeople(settings: ResolvedSettings, id: string): boolean {
  return (
    RESERVED_IDS.includes(id) ||
    has(settings.config.people, id) ||
    has(settings.entered.people, id) ||
    isTaken(settings, id)
  );
}

/** The id that a new person of this name would get. */
export function personIdFor(settings: ResolvedSettings, name: string): string {
  return slug(freeName(name, (id) => isTakenForPeople(settings, id)));
}

/** Returns their id. */
export function addPerson(draft: Draft, fields: PersonFields): string {
  const { name, devices, id: wanted, ...options } = parseEntry(personSchema, fields);
  const settings = draft.require("people");
  const { addedPeople, people } = settings;
  if (addedPeople.length >= MOST_PEOPLE) throw new InputError(`${MOST_PEOPLE} people is the limit. Remove some.`);
  if (wanted === undefined && people.some((one) => one.id === slug(name) && one.name === name))
    throw new InputError(`There is already someone called ${name}. Choose them, or give another name.`);
  const id = wanted ?? personIdFor(settings, name);
  if (isTakenForPeople(settings, id)) throw new InputError(`The id ${id} is taken. Choose another.`);
  give(draft, devices, id, [...addedPeople, { id, name, devices: [], ...options }]);
  return id;
}

/** The id stays, so that Home Assistant keeps the entities and their history. */
export function updatePerson(draft: Draft, id: string, fields: PersonFields): void {
  const old = editable(draft, id);
  const { name, devices, ...options } = parseEntry(personSchema, { name: old.name, ...fields });
  const entry = { ...old, ...options, id, name, devices: fields.devices ? [] : old.devices };
  give(
    draft,
    devices,
    id,
    draft.settings.addedPeople.map((one) => (one === old ? entry : one)),
  );
}

/** Their devices stay, and are nobody's. */
export function removePerson(draft: Draft, id: string): void {
  const old = editable(draft, id);
  draft.set(
    "people",
    draft.settings.addedPeople.filter((one) => one !== old),
  );
}

/** Gives a device to someone, or to nobody. */
export function assignDevice(draft: Draft, device: string, owner: string | undefined): void {
  const { people } = draft.settings;
  const person = people.find(({ id }) => id === owner);
  if (owner !== undefined && !person)
    throw new InputError("Nobody has that id. For someone new, give their name as new_person.");
  if (person === people.find(({ devices, added = [] }) => devices.includes(device) || added.includes(device))) return;
  const { addedPeople } = draft.require("people");
  const entry = person &&
    !has(addedPeople, person.id) && { id: person.id, name: person.name, devices: [], configured: person.devices };
  give(draft, [device], owner, entry ? [...addedPeople, entry] : addedPeople);
}

export function takeFromEveryone(draft: Draft, device: string): void {
  const { entered, addedPeople } = draft.settings;
  if (entered.people.some(({ devices }) => devices.includes(device)))
    draft.set(
      "people",
      addedPeople.map((one) => without([device], one)),
    );
}

function editable(draft: Draft, id: string): AddedPerson {
  const { config, addedPeople } = draft.require("people");
  if (has(config.people, id)) throw new InputError("That person is in the config file. Change them there.");
  const entry = addedPeople.find((person) => person.id === id);
  if (!entry) throw new InputError("Nobody has that id.");
  return entry;
}

function give(
  draft: Draft,
  devices: readonly string[],
  owner: string | undefined,
  people: readonly AddedPerson[],
): void {
  const { config, devices: tracked } = draft.settings;
  for (const id of devices) {
    if (!has(tracked, id)) throw new InputError(`No device has the id ${id}.`);
    const configured = config.people.find((person) => person.devices.includes(id));
    if (configured) throw new InputError(`The config file gives ${id} to ${configured.name}. Change it there.`);
  }
  const next = people
    .map((one) => without(devices, one))
    .map((one) => (one.id === owner ? { ...one, devices: [...one.devices, ...new Set(devices)] } : one))
    .filter(({ id, devices: own }) => own.length > 0 || !has(config.people, id));
  draft.set("people", next);
}

function without(devices: readonly string[], person: AddedPerson): AddedPerson {
  return { ...person, devices: person.devices.filter((id) => !devices.includes(id)) };
}
