// Converts known_devices.yaml, in which Home Assistant's older trackers of every kind list all that they have seen.

import { secretTag } from "../../../../config/tags.ts";
import type { Tags } from "../../../../config/yaml-walker.ts";
import { slug } from "../../../../support/text.ts";
import { addressIn, type DeviceList, type ImportedDevice } from "../../conversion.ts";
import { type InputEntry, Untranslatable } from "../../input/entry.ts";
import { yamlWith } from "../../input/formats.ts";
import type { Input } from "../../input/input.ts";
import { duration, seconds } from "../../input/timespan.ts";

const UNIT_S = { days: 86_400, hours: 3600, minutes: 60, seconds: 1, milliseconds: 0.001 };

/** To Home Assistant, `0:03` is three minutes. Its YAML reads `1:30` as 90, unless that is in quotes. */
function considerHome(entry: InputEntry): string | undefined {
  if (/^0\d*:\d\d$/.test(entry.peek() ?? "")) return `${Math.max(60 * (seconds(entry) ?? 0), 1)}s`;
  if (/^\d+:\d\d$/.test(entry.peek() ?? ""))
    entry.note("is read as minutes and seconds. If it was in quotes, it meant hours and minutes");
  if (entry.shape !== "map") return duration(entry, 1);
  const parts = Object.entries(UNIT_S).map(([unit, length]) => length * (entry.at(unit).number(0, 100_000_000) ?? 0));
  return `${Math.max(Math.round(parts.reduce((sum, part) => sum + part)), 1)}s`;
}

/** Home Assistant makes a slug of each key, so `Bob Pixel` is `device_tracker.bob_pixel`. */
const idOfKey = ({ key }: InputEntry) => slug(key);

function convertKnown(entry: InputEntry, devices: DeviceList): ImportedDevice | undefined {
  // The id of any other kind of tracker is another integration's business, so its line must do.
  entry.called("an entry");
  const [, prefix, typed] = /^\s*(BLE|BT)_(.*)/is.exec(entry.at("mac").text() ?? "") ?? [];
  if (!prefix) throw new Untranslatable("it is not a Bluetooth tracker's");
  entry.called(undefined);
  if (!entry.at("track").flag()) throw new Untranslatable("it is not tracked");
  const address = addressIn(entry, typed);
  if (!address) return undefined;
  for (const key of ["picture", "vendor", "gravatar", "hide_if_away"])
    entry.at(key).leave("inrange has no counterpart");
  const [icon, stale_timeout] = [entry.at("icon").text(), considerHome(entry.at("consider_home"))];
  const id = idOfKey(entry).slice(0, 100);
  const device = devices.add(
    entry,
    entry.at("name").text() ?? entry.key,
    prefix.length === 3 ? "mac" : "classic",
    address,
    id,
  );
  return Object.assign(device, { icon: device.icon ?? icon, stale_timeout: device.stale_timeout ?? stale_timeout });
}

/** A secret that cannot be read is most likely another tracker's, and must not stop the import. */
function secretsIfKnown(folder: string): Tags {
  const { "!secret": read } = secretTag(folder);
  return {
    "!secret"(name, context) {
      try {
        return read?.(name, { ...context, warn() {} });
      } catch {
        return "!secret";
      }
    },
  };
}

/** Returns the device that each entity id has become. */
export function addKnownDevices(
  input: Input,
  file: string | undefined,
  devices: DeviceList,
): [entity: string, ImportedDevice][] {
  const format = yamlWith(secretsIfKnown(input.folder), { isPrivate: true });
  const root = file ? input.read(file, format) : input.beside("known_devices.yaml", format);
  return root.members().flatMap((entry): [string, ImportedDevice][] => {
    const device = entry.convert(() => convertKnown(entry, devices));
    return device ? [[`device_tracker.${idOfKey(entry)}`, device]] : [];
  });
}
