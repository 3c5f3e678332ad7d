// The config keys of a device, and the defaults that all devices share.

import { z } from "zod";
import { IDENTITY_KINDS, type IdentityValue, type KindOfIdentity, kindsBy } from "../advert/identity.ts";
import { InputError } from "../support/errors.ts";
import { slug } from "../support/text.ts";
import {
  described,
  duration,
  durationOrAuto,
  flag,
  label,
  matching,
  number,
  oneOf,
  oneOrMany,
  parsed,
  quoted,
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

const icon = matching(/^[\w-]+:[\w-]+$/, "is not an icon. Write it like mdi:key");

export const qos = oneOf(["0", "1", "2"]).transform((level) => Number(level) as 0 | 1 | 2);

/** These keys can be set under `mqtt` for all devices, or under one device. */
export const trackerShape = described({
  discovery: [flag.optional(), "false publishes states without announcing entities. Default: true."],
  qos: [qos.optional(), "The MQTT quality of service. Default: 1."],
  payload_home: [payload.optional(), "The state that is published at home. Default: home."],
  payload_not_home: [payload.optional(), "The state that is published when away. Default: not_home."],
  icon: [icon.optional(), "The tracker's icon, such as mdi:key."],
  source_type: [
    oneOf(["bluetooth_le", "bluetooth", "router", "gps"]).optional(),
    "The tracker's source type in Home Assistant. Default: bluetooth_le.",
  ],
});

function identitySchema({ parse, mend }: KindOfIdentity) {
  const values = oneOrMany(parsed(parse));
  return (mend ? z.preprocess(mend, values) : values).optional();
}

export const identityShape = described(
  Object.fromEntries(
    Object.entries(IDENTITY_KINDS).map(([key, kind]) => [key, [identitySchema(kind), kind.description]]),
  ),
) as unknown as { [Kind in keyof typeof IDENTITY_KINDS]: z.ZodOptional<z.ZodType<IdentityValue<Kind>[]>> };

const ADVERTISED_KINDS = kindsBy("address", "key", "lookup", "beacon", "name");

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

type DeviceEntry = z.output<typeof deviceSchema>;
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
  const alsoAdvertises = ADVERTISED_KINDS.some((kind) => kind in given);
  const name = entry.name ?? entry.id ?? "";
  // A literal that starts with a spread would give each device a hidden class of its own in V8, which makes every
  // lookup of a setting many times slower.
  return Object.assign({}, SHARED_DEFAULTS, given as Omit<DeviceEntry, keyof typeof SHARED_DEFAULTS>, {
    name,
    id: entry.id ?? slug(name),
    probing: entry.classic && { misses, alsoAdvertises },
  });
}

export type DeviceConfig = ReturnType<typeof completeDevice>;
