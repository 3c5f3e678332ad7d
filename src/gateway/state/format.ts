// The format of `state.json`. Keys that 1.0.0 did not write are optional, and 1.0.0 ignores them.

import { z } from "zod";

export const STATE_VERSION = 1;

const text = z.string().optional();
const number = z.number().optional();

const span = z.number().min(0);

const state = z.enum(["home", "not_home", "unknown"]);

const device = z.object({
  fingerprint: text,
  state,
  reason: z.string(),
  silent_ms: span,
  habit: z
    .object({
      observed: span,
      longest: z.array(span).min(1).max(16).readonly(),
      outlier: z.object({ silence: span, until: span }).optional(),
      correction: z.object({ silence: span, until: span }).optional(),
    })
    .optional(),
  probes: z
    .object({
      since: span,
      asked: span,
      missed: span,
      runs: z.array(z.object({ misses: span, at: span })).readonly(),
      errandAt: span.optional(),
    })
    .optional(),
  reach: z
    .array(
      z.object({
        scanner: z.string(),
        room: z.string(),
        asked: span,
        answers: z.array(z.tuple([z.string(), span]).readonly()).readonly(),
      }),
    )
    .readonly()
    .optional(),
  doubted: z.boolean().optional(),
  nearest: text,
  room: text,
  heard_by: z.array(z.object({ scanner: z.string(), rssi: number })),
  /** Unix milliseconds, both. */
  since: number,
  last_seen: z.number().min(0).optional(),
  address: text,
  info: z.object({
    name: text,
    manufacturer: text,
    model: text,
    txPower: number,
    powerAt1m: number,
    batteryPercent: number,
    batteryVolts: number,
  }),
});

const person = z.object({
  id: z.string(),
  state,
  since: number,
  carrying: text,
  home_by: z.array(z.string()).optional(),
});

export const stateSchema = z.object({
  version: z.literal(STATE_VERSION),
  /** Unix milliseconds. */
  saved_at: z.number(),
  /** Written at shutdown, so that nothing happened after it. */
  final: z.boolean(),
  run: z.string(),
  boot: text,
  /** The name that this node's own radio had. */
  node: z.string(),
  household: state.optional(),
  /** What extensions keep across a restart, by their names. Each checks its own. */
  extensions: z.record(z.string(), z.unknown()).optional(),
  devices: z.array(device.extend({ id: z.string() })),
  people: z.array(person).optional(),
});

export type StateFile = z.infer<typeof stateSchema>;
export type SavedDevice = StateFile["devices"][number];
export type SavedPerson = z.infer<typeof person>;

export interface RestoredState extends Pick<StateFile, "devices" | "people" | "household" | "extensions"> {
  /** Whether the run before was stopped in good order, and when it is last known to have run, in Unix milliseconds. */
  readonly lastRun?: { readonly stopped: boolean; readonly aliveAt: number };
  /** How long the gateway was down. It is Infinity if that is not known, or if more has happened than was saved. */
  readonly downtime: number;
}

/** Whether the household was `not_home` when the state was saved. 1.0.0 saved only its devices' states. */
export function wasEmpty(restored: RestoredState, devices: readonly { id: string; household: boolean }[]): boolean {
  if (restored.household) return restored.household === "not_home";
  const others = new Set(devices.filter(({ household }) => !household).map(({ id }) => id));
  return restored.devices.every(({ id, state }) => state === "not_home" || others.has(id));
}
