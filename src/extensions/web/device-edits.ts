// Adds, changes and removes devices, for the page and for the requests over MQTT alike.

import { normalAddress } from "../../advert/address.ts";
import { parseIrk } from "../../advert/irk.ts";
import type { ExtensionContext } from "../../gateway/extension.ts";
import { pairedPhones } from "../../scanners/radio/pairing/stored-keys.ts";
import { InputError } from "../../support/errors.ts";
import type { NearbyDevices } from "./nearby-devices.ts";

type Fields = Readonly<Record<string, unknown>>;

/**
 * Does `work`, and gives the device whose id it returns to its owner. A new owner is added first, so that they get
 * the id of their name, and is removed again if the work fails.
 */
async function withOwner({ people }: ExtensionContext, { person, new_person }: Fields, work: () => Promise<string>) {
  if (new_person && person) throw new InputError("Give person or new_person, but not both.");
  if (new_person) {
    const owner = await people.add({ name: String(new_person) });
    try {
      const id = await work();
      await people.assign(id, owner);
      return id;
    } catch (error) {
      await people.remove(owner);
      throw error;
    }
  }
  const owner = person ? people.find(String(person)).id : undefined;
  const id = await work();
  if (person !== undefined && owner !== people.ownerOf(id)) await people.assign(id, owner);
  return id;
}

/** A device from the config can be given an owner, but nothing else. */
export function updateDevice(context: ExtensionContext, id: unknown, request: Fields): Promise<string> {
  const { person, new_person, ...fields } = request;
  const onlyOwner = Object.keys(fields).length === 0 && (person !== undefined || new_person !== undefined);
  return withOwner(context, request, async () => (onlyOwner ? String(id) : context.registry.update(id, fields)));
}

export async function removeDevice({ registry, people }: ExtensionContext, id: unknown): Promise<string> {
  const removed = await registry.remove(id);
  await people.forget(removed);
  return removed;
}

/**
 * Adds a device. It is given by its identities, by an address that is being heard (`nearby`), or by one that BlueZ has
 * paired (`paired`).
 */
export async function addDevice(
  context: ExtensionContext,
  nearbyDevices: NearbyDevices,
  { nearby, paired, person, new_person, ...fields }: Fields,
): Promise<string> {
  const { registry, config } = context;
  let identities: Record<string, unknown> = {};
  let heard = nearbyDevices.find(normalAddress(String(nearby ?? paired ?? fields.mac)) ?? "");
  let name = heard?.name ?? heard?.model ?? heard?.manufacturer;
  if (nearby !== undefined) {
    if (!heard) throw new InputError("That address is no longer heard. Wake the device, and try again.");
    if (!heard.identity) throw new InputError(`That device cannot be tracked as it is. ${heard.advice}`);
    identities = { [heard.identity.kind]: heard.identity.id, household: heard.sensor ? false : undefined };
  } else if (paired !== undefined) {
    const phone = (await pairedPhones(config.bluetooth.storage_dir)).phones.find(({ address }) => address === paired);
    if (!phone) throw new InputError("No phone with that address is paired with this host.");
    // BlueZ shows a paired phone under its real address, and other scanners under its rotating one.
    identities = { mac: phone.address, irk: phone.key.reveal() };
    name = phone.name;
  }
  const given = { ...identities, ...fields };
  const id = await withOwner(context, { person, new_person }, () =>
    registry.add(given, name ?? (given.irk ? "Phone" : "")),
  );
  if (typeof given.irk === "string") heard ??= nearbyDevices.tryKey(parseIrk(given.irk)).match;
  if (heard) nearbyDevices.repeat(heard.address);
  return id;
}
