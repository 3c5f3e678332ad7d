// Checks what was added on the web page or over MQTT, by the rules of the config file.

import type { z } from "zod";
import { type Identities, identityKeys } from "../advert/identity.ts";
import { InputError } from "../support/errors.ts";
import type { Config } from "./complete.ts";
import { completeDevice, type DeviceConfig, deviceSchema, identityShape, presenceShape } from "./devices.ts";
import { ConfigSource } from "./source.ts";
import { validate } from "./validate.ts";

/** What the web page and MQTT requests may set. Topics and payloads are for the config file alone. */
export const ADDED_KEYS = [
  "id",
  "name",
  "household",
  "icon",
  ...Object.keys(identityShape),
  ...Object.keys(presenceShape),
];

/** Parses settings from outside the config file, whose values are text. Throws an InputError with every mistake. */
export function parseEntry<Output>(schema: z.ZodType<Output>, entry: object): Output {
  const source = new ConfigSource("", entry);
  const parsed = validate(source, schema);
  if (!parsed) throw new InputError(source.problems.map(({ message }) => message).join(" "));
  return parsed;
}

/** Parses a device from outside the config file, and gives it the config's shared settings. Throws an InputError. */
function parseAdded(entry: Readonly<Record<string, unknown>>, config: Config): DeviceConfig {
  if (Object.keys(entry).some((key) => !ADDED_KEYS.includes(key)))
    throw new InputError(`Only these can be set here: ${ADDED_KEYS.join(", ")}.`);
  const parsed = parseEntry(deviceSchema, entry);
  const device = completeDevice(parsed, { ...config.presence, ...config.mqtt }, config.classic.misses);
  if (identityKeys(device).length === 0)
    throw new InputError(`It has nothing to be recognised by. Give one of ${Object.keys(identityShape).join(", ")}.`);
  if (device.min_timeout > device.max_timeout) throw new InputError("min_timeout is above max_timeout. Change one.");
  return device;
}

const claims = (device: Identities & { id: string }) => [`id ${device.id}`, ...identityKeys(device)];

/** The config's devices, then the added ones. One that clashes with an earlier one is left out, with the reason. */
export function withAdded(config: Config, entries: readonly { readonly id: string }[]) {
  const owners = new Map<string, { id: string; name: string }>(
    config.devices.flatMap((device) => claims(device).map((claim) => [claim, device] as const)),
  );
  for (const other of config.extensions.entities) owners.set(`id ${other.id}`, other);
  const added: DeviceConfig[] = [];
  const leftOut = new Map<object, string>();
  /** Maps the id of a device that is left out to the id of the device that already has its identity. */
  const successors = new Map<string, string>();
  for (const entry of entries) {
    try {
      const device = parseAdded(entry, config);
      const owner = claims(device).flatMap((claim) => owners.get(claim) ?? [])[0];
      if (owner && owner.id !== device.id) successors.set(device.id, owner.id);
      if (owner)
        throw new InputError(
          owner.id === device.id
            ? `The id ${device.id} is taken, by "${owner.name}".`
            : `It is already tracked, as "${owner.name}".`,
        );
      for (const claim of claims(device)) owners.set(claim, device);
      added.push(device);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      leftOut.set(entry, error.message);
    }
  }
  return { devices: [...config.devices, ...added], added, leftOut, successors };
}
