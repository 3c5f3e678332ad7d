// Converts the Bluetooth trackers in Home Assistant's config folder, with their names and their people.

import { RESERVED_IDS } from "../../../../config/people.ts";
import { InputError } from "../../../../support/errors.ts";
import { count, listed, slug } from "../../../../support/text.ts";
import { DeviceList, type ImportedDevice, type Importer, idOf, type Settings } from "../../conversion.ts";
import type { Input } from "../../input/input.ts";
import { Integrations } from "./integrations.ts";
import { addKnownDevices } from "./known-devices.ts";
import { Storage } from "./storage.ts";

const isItsFolder = (input: Input) =>
  [".storage", "known_devices.yaml", "configuration.yaml"].some((name) => input.has(name));

/** Only the people who have one of the devices are read. */
function convertPeople(storage: Storage, trackers: ReadonlyMap<string, ImportedDevice>, devices: DeviceList) {
  const owned = new Set<ImportedDevice>();
  const ids = new Set(RESERVED_IDS);
  const people = storage.rows("items").flatMap(({ name, device_trackers }): Settings[] => {
    const own = [...new Set(device_trackers.flatMap((entity) => trackers.get(entity) ?? []))];
    if (own.length === 0) return [];
    const entry = storage.entry("items", `the person "${name}"`, name);
    const others = device_trackers.filter((entity) => !trackers.has(entity)).length;
    if (others > 0) entry.note(`has ${count(others, "other tracker")}, which inrange does not replace`);
    for (const device of own.filter((one) => owned.has(one)))
      entry.note(`shares ${device.name} with an earlier person, who keeps it`);
    const free = own.filter((device) => !owned.has(device));
    for (const device of free) owned.add(device);
    let id = slug(name);
    for (let n = 1; ids.has(id) || devices.has(id); n++) id = `${slug(name)}_person${n > 1 ? `_${n}` : ""}`;
    ids.add(id);
    return [{ name: entry.text(), id: id === slug(name) ? undefined : id, devices: free.map(idOf) }];
  });
  return { people, unowned: devices.all.filter((device) => !owned.has(device)) };
}

export const homeAssistant: Importer = {
  name: "home-assistant",
  isItsFolder,
  isPrivate: true,
  ifEmpty:
    "It has no tracked Bluetooth device in known_devices.yaml, and none of Private BLE Device, iBeacon or Bermuda. A copy of the folder must include the hidden .storage.",
  convert(input) {
    const file = !input.isFolder && /known_devices/i.test(input.path) ? input.path : undefined;
    if (!file && !isItsFolder(input))
      throw new InputError(
        `${input.path}: this is not Home Assistant's folder, which has configuration.yaml and .storage in it. Name that one.`,
      );
    const storage = new Storage(input);
    const devices = new DeviceList();
    const known = addKnownDevices(input, file, devices);
    const integrations = new Integrations(storage, devices);
    const adjust = integrations.convert();
    const { people, unowned } = convertPeople(storage, new Map([...known, ...integrations.trackers()]), devices);

    const { report } = input;
    if (unowned.length > 0)
      report.say(
        `Nobody has ${listed(
          unowned.map(({ name }) => name),
          20,
        )}. Give household: false to what stays in the house, or it is never empty.`,
      );
    if (devices.all.length > 0)
      report.say(
        "While an old tracker has the same entity id, Home Assistant adds _2 to inrange's. Remove the old one first.",
      );
    report.say(
      "Only Bluetooth trackers and their people were read: not configuration.yaml, and not the broker's login. Unless inrange is the add-on, set mqtt.url.",
    );
    return { scanners: { adjust }, devices: devices.all, people };
  },
};
