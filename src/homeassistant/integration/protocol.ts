// The messages between a hub and the inrange integration, apart from the batches of its proxies. No key and no webhook
// id is in any of them.

import { z } from "zod";

export const INTEGRATION_VERSION = 1;

const version = z.literal(INTEGRATION_VERSION);
const id = z.string().min(1).max(255);
const name = z.string().min(1).max(210);
/** One entry that a newer integration words differently must not cost the whole list. */
const list = <Item extends z.ZodType>(item: Item) =>
  z
    .array(z.unknown())
    .max(2000)
    .transform((all) => all.flatMap((one) => item.safeParse(one).data ?? []) as z.output<Item>[]);

const area = z.object({
  id,
  name,
  // An icon that Home Assistant's discovery refuses would take its entity with it.
  icon: z
    .string()
    .regex(/^[\w-]+:[\w-]+$/)
    .optional()
    .catch(undefined),
  floor: z.object({ id, name }).optional(),
});

export const registrySchema = z.object({
  version,
  /** Home Assistant's automations are running. They are not while it starts or stops. */
  ready: z.boolean(),
  areas: list(area),
  /** `trackers` are the unique ids of those of inrange's trackers that the person has. */
  people: list(z.object({ id, name, editable: z.boolean(), trackers: z.array(id) })),
  /** A phone with an `ibeacon` has the Android app. Any other is a Private BLE Device, and `id` is its config entry's. */
  phones: list(z.object({ id, name, person: id.optional(), ibeacon: id.optional() })),
  /** An older integration has none. */
  sensors: list(z.object({ id, name, kind: z.enum(["motion", "door"]), area: id.optional() })).default([]),
});

export type Registry = z.output<typeof registrySchema>;

/** Each question, with the schema of its answer. */
export const ANSWERS = {
  /** Whose are these `addresses`? `keys` are the config entries whose keys were tried. */
  resolve: z.object({ keys: z.array(id), owners: z.record(z.string(), id) }),
  /** Which event did the entity with this `unique_id` last get, and did that reach the automations? */
  last_event: z.object({
    entity: z.enum(["available", "unavailable", "absent"]),
    event: id.optional(),
    fired: z.boolean().optional(),
  }),
  /** Which ids do these `entities` have, or would they get? */
  entity_ids: z.object({ entity_ids: z.array(id) }),
  /** Give the tracker with this `unique_id` to this `person`, as soon as it exists. */
  link: z.object({ linked: z.boolean() }),
};

export const responseSchema = z.object({ version, id, answer: z.unknown() });

/** The event with this id has reached the automations. */
export const firedSchema = z.object({ version, id });

/** The sensors that the hub has asked for. One that is in neither list is unavailable. `number` counts up within a `run`. */
export const sensorStatesSchema = z.object({ version, run: id, number: z.int(), on: list(id), off: list(id) });

export type SensorStates = z.output<typeof sensorStatesSchema>;

/** A hub's retained word to the integration. */
export interface HubManifest {
  /** The identifier of the hub's own device. */
  readonly gateway: string;
  readonly page: string | undefined;
  /** The area that each of the hub's devices belongs in, by the device's identifier. */
  readonly areas: Readonly<Record<string, string>>;
  /** The entity ids of the sensors whose states it wants, if there are any. */
  readonly sensors?: readonly string[] | undefined;
  readonly repairs: readonly {
    readonly code: string;
    readonly subject: string | undefined;
    readonly title: string;
    readonly detail: string;
    readonly severity: "warning" | "error";
    readonly retire: readonly string[];
  }[];
}
