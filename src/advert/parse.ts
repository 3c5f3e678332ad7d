// Advert parsing and key resolution as the package exports them. These types are public API, so they name nothing
// internal.

import { InputError, messageOf } from "../support/errors.ts";
import { isResolvable, normalAddress } from "./address.ts";
import { advertBytes } from "./advertisement.ts";
import { describeDevice } from "./describe.ts";
import { parseFields } from "./fields.ts";
import { beaconsIn } from "./identity.ts";
import { Keyring, parseIrk } from "./irk.ts";
import { ReadingDecoder } from "./readings/decoder.ts";

export interface ParsedAdvert {
  readonly name: string | undefined;
  readonly manufacturer: string | undefined;
  readonly model: string | undefined;
  readonly txPower: number | undefined;
  /** The 16-bit service UUIDs that it lists. */
  readonly services: readonly number[];
  /** The data under each company id, and below under each service UUID. A value does not include its id. */
  readonly manufacturerData: readonly { readonly id: number; readonly value: Uint8Array }[];
  readonly serviceData: readonly { readonly id: number; readonly value: Uint8Array }[];
  /** Each `kind` and `id` is a key and a value that a device in the config takes. */
  readonly beacons: readonly { readonly kind: "ibeacon" | "altbeacon" | "eddystone"; readonly id: string }[];
  /** What a BTHome or SwitchBot sensor says in this one packet. */
  readonly readings: Readonly<Record<string, string | number | boolean>>;
}

/** Reads one packet's advertising data. Whatever is damaged in it is left out. */
export function parseAdvert(data: Uint8Array | string): ParsedAdvert {
  const fields = parseFields(advertBytes(data));
  const { name, services, manufacturerData, serviceData } = fields;
  const { manufacturer, model, txPower } = describeDevice({}, fields);
  const decoder = new ReadingDecoder();
  const readings = { ...decoder.note(fields, 0)?.events, ...decoder.values };
  const beacons = beaconsIn(fields).map(({ kind, id }) => ({ kind, id }));
  return { name, manufacturer, model, txPower, services, manufacturerData, serviceData, beacons, readings };
}

/** Whether a private address was made from this identity resolving key, which may be spelt as in the config. */
export function keyMatchesAddress(irk: string, address: string): boolean {
  const keyring = new Keyring<true>();
  try {
    keyring.add(parseIrk(irk), true);
  } catch (error) {
    throw new InputError(`The key ${messageOf(error)}.`);
  }
  const normal = normalAddress(address);
  return normal !== undefined && isResolvable(normal) && keyring.resolve([normal])[0] === true;
}
