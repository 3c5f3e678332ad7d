// The config keys of a person, and the mistakes that involve more than one.

import { z } from "zod";
import { slug } from "../support/text.ts";
import { deviceId } from "./devices.ts";
import type { ConfigSource } from "./source.ts";
import { closest } from "./suggest.ts";
import { described, label, oneOrMany } from "./values.ts";

export const MOST_PEOPLE = 200;

export const personSchema = z.strictObject(
  described({
    name: [label, "Their name in Home Assistant."],
    id: [deviceId.optional(), "Their id in topics and entity ids. No device may have it. Default: made from the name."],
    devices: [oneOrMany(deviceId).default([]), "The ids of their devices, which `inrange check` lists."],
  }),
);

export interface PersonConfig {
  readonly id: string;
  readonly name: string;
  readonly devices: readonly string[];
  /** The devices that were given to them on the web page. One of these that no longer exists is no mistake. */
  readonly added?: readonly string[];
}

export function completePerson({ name, id = slug(name), devices }: z.output<typeof personSchema>): PersonConfig {
  return { id, name, devices: [...new Set(devices)] };
}

export function checkOwners(source: ConfigSource, people: readonly PersonConfig[]): void {
  const owners = new Map<string, string>();
  for (const [index, { name, devices }] of people.entries()) {
    for (const id of devices) {
      const other = owners.get(id);
      if (other === undefined) owners.set(id, name);
      else source.addProblem(["people", index, "devices"], `has ${id}, and so has ${other}. Keep it for one of them`);
    }
  }
}

/** A message for each unknown id. These do not prevent a start, because devices can also be added on the web page. */
export function missingDevices(people: readonly PersonConfig[], ids: readonly string[]): string[] {
  return people.flatMap(({ name, devices }) =>
    devices
      .filter((id) => !ids.includes(id))
      .map((id) => {
        const near = closest(id, ids);
        const cure = near ? `Did you mean ${near}?` : "Add the device, or take the id out.";
        return `people: ${name} has "${id}", but no device has that id, so they are never called away. ${cure}`;
      }),
  );
}
