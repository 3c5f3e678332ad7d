// Adds, changes and removes devices, for the page and for the requests over MQTT alike.

import { normalAddress } from "../../advert/address.ts";
import { parseIrk } from "../../advert/irk.ts";
import * as edits from "../../engine/settings/device-edits.ts";
import type { Draft } from "../../engine/settings/draft.ts";
import { addPerson, assignDevice } from "../../engine/settings/people-edits.ts";
import { pairedPhones } from "../../scanners/radio/pairing/stored-keys.ts";
import { InputError } from "../../support/errors.ts";
import type { WebContext } from "./context.ts";
import { knownPerson, linkPerson, personFor } from "./known-people.ts";

/**
 * Does `work`, and gives the device whose id it returns to its owner, as one edit. A new owner is added first, so that
 * they get the id of their name.
 */
async function withOwner(
  context: WebContext,
  { person, new_person, home_assistant_person }: edits.DeviceFields,
  work: (draft: Draft) => string,
) {
  if ([person, new_person, home_assistant_person].filter(Boolean).length > 1)
    throw new InputError("Give only one of person, new_person and home_assistant_person.");
  const theirs = home_assistant_person ? knownPerson(context, home_assistant_person) : undefined;
  const { id, owner } = await context.settings.edit((draft) => {
    const added = new_person
      ? addPerson(draft, { name: String(new_person) })
      : theirs && personFor(context, draft, theirs);
    const [owner, id] = [added ?? person, work(draft)];
    if (owner !== undefined) assignDevice(draft, id, owner ? String(owner) : undefined);
    return { id, owner };
  });
  if (theirs?.editable) await linkPerson(context, String(owner), theirs);
  return id;
}

/** A device from the config can be given an owner, but nothing else. */
export function updateDevice(context: WebContext, id: unknown, request: edits.DeviceFields): Promise<string> {
  const { person, new_person, home_assistant_person, ...fields } = request;
  const onlyOwner = Object.keys(fields).length === 0 && Object.keys(request).length > 0;
  return withOwner(context, request, (draft) => (onlyOwner ? String(id) : edits.updateDevice(draft, id, fields)));
}

export function removeDevice({ settings }: WebContext, id: unknown): Promise<string> {
  return settings.edit((draft) => edits.removeDevice(draft, id));
}

/**
 * Adds a device. It is given by its identities, by an address that is being heard (`nearby`), by one that BlueZ has
 * paired (`paired`), or as a phone that Home Assistant or ESPresense knows (`known`).
 */
export async function addDevice(
  context: WebContext,
  { nearby, paired, known, person, new_person, home_assistant_person, ...fields }: edits.DeviceFields,
): Promise<string> {
  const { config, nearby: nearbyDevices } = context;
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
  } else if (known !== undefined) {
    const phone = context.knownPhones.get(known);
    identities = phone.fields;
    name = phone.name;
    if (person === undefined && !new_person) home_assistant_person ??= phone.owner;
  }
  const given = { ...identities, ...fields };
  const id = await withOwner(context, { person, new_person, home_assistant_person }, (draft) =>
    edits.addDevice(draft, given, name ?? (given.irk ? "Phone" : "")),
  );
  if (typeof given.irk === "string") heard ??= nearbyDevices.tryKey(parseIrk(given.irk)).match;
  if (heard) nearbyDevices.repeat(heard.address);
  return id;
}
