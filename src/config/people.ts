// The config keys of a person, and the mistakes that involve more than one.

import { z } from "zod";
import { slug } from "../support/text.ts";
import { deviceId } from "./devices.ts";
import type { ConfigSource } from "./source.ts";
import { closest } from "./suggest.ts";
import { described, label, oneOf, oneOrMany } from "./values.ts";

export const MOST_PEOPLE = 200;
/** `inrange why` and rules give these words a meaning of their own. */
export const RESERVED_IDS = ["household", "any"];

export const ROLES = ["resident", "guest", "pet"] as const;
export const AWAY_WHEN = ["all", "carried"] as const;

/** What is left out has its default: a resident, who is away when all their devices are. */
export interface PersonOptions {
  readonly role?: (typeof ROLES)[number] | undefined;
  readonly away_when?: (typeof AWAY_WHEN)[number] | undefined;
}

export const personSchema = z.strictObject(
  described({
    name: [label, "Their name in Home Assistant."],
    id: [deviceId.optional(), "Their id in topics and entity ids. No device may have it. Default: made from the name."],
    devices: [oneOrMany(deviceId).default([]), "The ids of their devices, which `inrange check` lists."],
    role: [oneOf(ROLES).optional(), "A guest is no resident, and a pet is nobody being home. Default: resident."],
    away_when: [
      oneOf(AWAY_WHEN).optional(),
      "all: every device has gone. carried: the one that they were carrying has. Default: all.",
    ],
  }),
);

export interface PersonConfig extends PersonOptions {
  readonly id: string;
  readonly name: string;
  readonly devices: readonly string[];
  /** The devices that were given to them on the web page. One of these that no longer exists is no mistake. */
  readonly added?: readonly string[];
  /** Why they may have more devices than these, if they may. */
  readonly doubt?: string | undefined;
}

export function completePerson({
  name,
  id = slug(name),
  devices,
  ...options
}: z.output<typeof personSchema>): PersonConfig {
  return { id, name, devices: [...new Set(devices)], ...options };
}

export function checkOwners(source: ConfigSource, people: readonly PersonConfig[]): void {
  const owners = new Map<string, string>();
  for (const [index, { id: own, name, devices }] of people.entries()) {
    if (RESERVED_IDS.includes(own))
      source.addProblem(["people", index], `cannot have the id "${own}". Give them another`);
    for (const id of devices) {
      const other = owners.get(id);
      if (other === undefined) owners.set(id, name);
      else source.addProblem(["people", index, "devices"], `has ${id}, and so has ${other}. Keep it for one of them`);
    }
  }
}

/** The mistakes that depend on which devices there are. They do not prevent a start, as the web page adds devices too. */
export function peopleMistakes(people: readonly PersonConfig[], ids: readonly string[]): string[] {
  const known = new Set(ids);
  return people.flatMap(({ id: own, name, devices }) =>
    known.has(own)
      ? `people: ${name} is left out, because a device has the id "${own}". Give them another id.`
      : devices
          .filter((id) => !known.has(id))
          .map((id) => {
            const near = closest(id, ids);
            const cure = near ? `Did you mean ${near}?` : "Add the device, or take the id out.";
            return `people: ${name} has "${id}", but no device has that id, so they are never called away. ${cure}`;
          }),
  );
}
