// The config keys of a device, and the defaults that all devices share.

import { z } from "zod";
import { isMac, parseAddress } from "../advert/address.ts";
import { parseBeaconId, parseEddystoneId } from "../advert/identity.ts";
import { parseIrk } from "../advert/irk.ts";

import { InputError } from "../support/errors.ts";
import { slug } from "../support/text.ts";
import {
  described,
  duration,
  durationOrAuto,
  flag,
  label,
  number,
  oneOf,
  oneOrMany,
  parsed,
  quoted,
  text,
  topic,
} from "./values.ts";

export const MOST_DEVICES = 10_000;

/** These keys can be set under `presence` for all devices, or under one device. */
export const presenceShape = described({
  stale_timeout: [
    durationOrAuto(1000).optional(),
    "The silence after which a device is away, such as 3m. Default: auto, which learns it.",
  ],
  min_timeout: [duration(1000).optional(), "The shortest timeout that may be learned. Default: 15s."],
  max_timeout: [duration(1000).optional(), "The longest timeout that may be learned. Default: 10m."],
  min_rssi: [number(-127, -1, { unit: "dBm" }).optional(), "A weaker signal, in dBm, does not count as arriving."],
  scanner_hold: [duration().optional(), "How long a tracker waits for a scanner that is down. Default: 10m."],
});

const payload = parsed((value) => {
  if (value === "" || value === "None")
    throw new InputError('cannot be empty or "None", which means unknown. Choose another');
  return value;
});

export const qos = oneOf(["0", "1", "2"]).transform((level) => Number(level) as 0 | 1 | 2);

function parseIcon(value: string): string {
  if (/^[\w-]+:[\w-]+$/.test(value.trim())) return value.trim();
  throw new InputError(`${quoted(value)} is not an icon. Write it like mdi:key`);
}

/** These keys can be set under `mqtt` for all devices, or under one device. */
export const trackerShape = described({
  discovery: [flag.optional(), "false publishes states without announcing entities. Default: true."],
  qos: [qos.optional(), "The MQTT quality of service. Default: 1."],
  payload_home: [payload.optional(), "The state that is published at home. Default: home."],
  payload_not_home: [payload.optional(), "The state that is published when away. Default: not_home."],
  icon: [parsed(parseIcon).optional(), "The tracker's icon, such as mdi:key."],
  source_type: [
    oneOf(["bluetooth_le", "bluetooth", "router", "gps"]).optional(),
    "The tracker's source type in Home Assistant. Default: bluetooth_le.",
  ],
});

/** YAML reads `[0x9B, 0x7D, …]` as a list, but it is the bytes of one IRK. */
function joinKeyBytes(value: unknown): unknown {
  const bytes = Array.isArray(value) && value.length > 1 && value.every((item) => String(item).length <= 4);
  return bytes ? value.join(",") : value;
}

/** Home Assistant's known_devices.yaml puts `BLE_` before an address that advertises, and `BT_` before a Classic one. */
function parseAdvertisedAddress(value: string): string {
  if (/^\s*BT_/i.test(value)) throw new InputError("starts with BT_, so it is a Classic address. Put it under classic");
  if (/^\s*(?:[0-9a-f]-?){32}(?:[-_]\d+){1,2}(?:_|\s*$)/i.test(value))
    throw new InputError("is an iBeacon's id. Put it under ibeacon");
  return parseAddress(value.replace(/^\s*BLE_/i, ""));
}

function parseClassicAddress(value: string): string {
  if (/^\s*BLE_/i.test(value))
    throw new InputError("starts with BLE_, so it is an address that advertises. Put it under mac");
  const address = parseAddress(value.replace(/^\s*BT_/i, ""));
  if (isMac(address)) return address;
  throw new InputError("is not an address. `inrange scan --classic` lists phones in pairing mode");
}

export const identityShape = described({
  mac: [
    oneOrMany(parsed(parseAdvertisedAddress)).optional(),
    "Its fixed Bluetooth address, such as C0:00:00:00:00:01.",
  ],
  irk: [
    z.preprocess(joinKeyBytes, oneOrMany(parsed(parseIrk))).optional(),
    "The identity resolving key of a phone or watch, whose address keeps changing.",
  ],
  ibeacon: [oneOrMany(parsed(parseBeaconId)).optional(), "Its iBeacon id: uuid, uuid-major or uuid-major-minor."],
  altbeacon: [oneOrMany(parsed(parseBeaconId)).optional(), "Its AltBeacon id: uuid, uuid-major or uuid-major-minor."],
  eddystone: [oneOrMany(parsed(parseEddystoneId)).optional(), "Its Eddystone id: namespace or namespace-instance."],
  advertised_name: [oneOrMany(text).optional(), "The exact name that it advertises. Anyone can send that name."],
  classic: [
    oneOrMany(parsed(parseClassicAddress)).optional(),
    "The Classic Bluetooth address of a phone, which is then asked whether it is there.",
  ],
});

export const deviceId = parsed((value) => {
  if (/^[a-z0-9_]{1,100}$/.test(value) && /[^_]/.test(value)) return value;
  throw new InputError(`may hold only a-z, 0-9 and _. Try ${quoted(slug(value))}`);
});

export const deviceSchema = z.strictObject({
  ...described({
    name: [label.optional(), "Its name in Home Assistant."],
    id: [deviceId.optional(), "Its id in topics and entity ids. Default: made from the name."],
  }),
  ...identityShape,
  ...described({ household: [flag.default(true), "Whether it counts as someone being home. Default: true."] }),
  ...presenceShape,
  ...trackerShape,
  ...described({ state_topic: [topic.optional(), "Another topic that gets its state too."] }),
});

export type DeviceEntry = z.output<typeof deviceSchema>;
type Shared = z.output<z.ZodObject<typeof presenceShape & typeof trackerShape>>;

export const SHARED_DEFAULTS = {
  stale_timeout: "auto" as "auto" | number,
  min_timeout: 15_000,
  max_timeout: 10 * 60_000,
  scanner_hold: 10 * 60_000,
  discovery: true,
  qos: 1 as 0 | 1 | 2,
  payload_home: "home",
  payload_not_home: "not_home",
};

/** A device with every setting filled in: its own, else the shared one, else the default. */
export function completeDevice(entry: DeviceEntry, shared: Shared, misses: number) {
  const inherited = Object.entries(shared).filter(([key]) => key in presenceShape || key in trackerShape);
  const given = Object.fromEntries([...inherited, ...Object.entries(entry)].filter(([, value]) => value !== undefined));
  const alsoAdvertises = Object.keys(identityShape).some((kind) => kind !== "classic" && kind in given);
  const name = entry.name ?? entry.id ?? "";
  // A literal that starts with a spread would give each device a hidden class of its own in V8, which makes every
  // lookup of a setting  many times slower.
  return Object.assign({}, SHARED_DEFAULTS, given as Omit<DeviceEntry, keyof typeof SHARED_DEFAULTS>, {
    name,
    id: entry.id ?? slug(name),
    probing: entry.classic && { misses, alsoAdvertises },
  });
}

export type DeviceConfig = ReturnType<typeof completeDevice>;
