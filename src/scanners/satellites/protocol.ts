// The MQTT messages between satellites and hubs. Times are the satellite's own monotonic milliseconds.

import { z } from "zod";
import { normalAddress } from "../../advert/address.ts";
import type { Advertisement } from "../../advert/advertisement.ts";

export const PROTOCOL_VERSION = 1;

export type SatelliteLeaf = "state" | "health" | "adverts" | "probe" | "probed" | "recover" | "integration";

export function satelliteTopic(root: string, id: string, leaf: SatelliteLeaf): string {
  return `${root}/${id}/${leaf}`;
}

const name = z.string().min(1).max(210);
const version = z.literal(PROTOCOL_VERSION);
const age = z.number().min(0).max(1e9);

export const satelliteSchema = z.object({ name, room: name });

export const batchSchema = satelliteSchema.extend({
  version,
  run: name,
  /** Counts up by one with each message, so that a lost one is noticed. */
  seq: z.number(),
  t: z.number(),
  rssi_offset: z.number().min(-100).max(100),
  /**
   * How long ago the radio was last known to be listening. It is missing when a single advert is sent ahead of its
   * batch.
   */
  proven: age.optional(),
  /** Whether the radio stopped listening for a while since the last batch. */
  gap: z.boolean().optional(),
  /** That gap was only a rest between scans. Hubs and satellites of 1.0.0 know no difference. */
  rest: z.boolean().optional(),
  problem: z.string().max(1000).optional(),
  /** The Bluetooth adapter's own address, by which one that two programs forward is counted once. */
  address: name.optional(),
  /** The make of a scanner that Home Assistant forwards, such as `esphome`. A satellite has none. */
  proxy: name.optional(),
  /** The id of that scanner's area, whose name is in `room`. */
  area: name.optional(),
  /** What Home Assistant knows to be wrong with that scanner: `disconnected` or `failed`. */
  fault: name.optional(),
  /** Home Assistant is using that scanner to connect to a device, which stops its scan. */
  connecting: z.boolean().optional(),
  adverts: z.array(z.unknown()),
});
export type Batch = z.infer<typeof batchSchema>;

/** Home Assistant's integration sends this now and then, even if it has no scanner to forward. */
export const integrationSchema = z.object({ version, scanners: z.int().min(0) });

/** A hub's retained request to that integration, to forward its scanners under the topic `root`. */
export function proxiesRequest(root: string): string {
  return JSON.stringify({ version: PROTOCOL_VERSION, topic: root });
}

export const probeSchema = z.object({
  version,
  id: name,
  address: z.string().regex(/^(?:[0-9A-F]{2}:){5}[0-9A-F]{2}$/),
});

export const probedSchema = z.object({
  version,
  id: name,
  result: z.discriminatedUnion("outcome", [
    z.object({ outcome: z.literal("answer"), name: z.string().max(248) }),
    z.object({ outcome: z.literal("miss") }),
    z.object({ outcome: z.literal("error"), problem: z.string().max(1000) }),
  ]),
});

const LONGEST_DATA = 4000;

export function packAdvert({ address, addressType, rssi, data }: Advertisement, ageMs: number): unknown[] {
  return [address, addressType ?? null, Math.round(rssi * 10) / 10, Math.round(ageMs), data.toString("hex")];
}

/** This validates without zod, because a hub reads thousands of adverts a second. */
export function unpackAdvert(packed: unknown): { advert: Advertisement; ageMs: number } | undefined {
  if (!Array.isArray(packed)) return undefined;
  const [text, type, rssi, ageMs, hex] = packed;
  const address = typeof text === "string" && text.length < 40 ? normalAddress(text) : undefined;
  const valid = typeof rssi === "number" && Math.abs(rssi) <= 255 && typeof ageMs === "number" && ageMs >= 0;
  if (!address || !valid || typeof hex !== "string" || hex.length > LONGEST_DATA) return undefined;
  const addressType = type === "public" || type === "random" ? type : undefined;
  return { advert: { address, addressType, rssi, data: Buffer.from(hex, "hex") }, ageMs };
}
