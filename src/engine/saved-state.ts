// The format of `state.json`, and what a restart makes of it. Keys that 1.0.0 did not write are optional.

import { z } from "zod";
import type { OwnRadio } from "../presence/known-scanners.ts";
import { roomId } from "../presence/rooms/names.ts";
import { learn, NO_SILENCES } from "../presence/silence-history.ts";
import type { DeviceView } from "./views.ts";

const text = z.string().optional();
const number = z.number().optional();

const span = z.number().min(0);

const state = z.enum(["home", "not_home", "unknown"]);

const kept = z.object({ silence: span, until: span });
const keptList = z.array(kept).max(100).readonly();
const habit = z.object({ observed: span, own: keptList, all: keptList, correction: kept.optional() });

/** Versions 1 and 2 kept the longest silence of each half day, and apart from those one that may have been an errand. */
const earlierHabit = z
  .object({
    observed: span,
    longest: z.array(span).min(1).max(16),
    outlier: kept.optional(),
    correction: kept.optional(),
  })
  .transform(({ observed, longest, outlier, correction }) =>
    learn({ ...NO_SILENCES, observed, correction }, Math.max(...longest, outlier?.silence ?? 0), 0),
  );

const device = z.object({
  fingerprint: text,
  state,
  reason: z.string(),
  silent_ms: span,
  habit: z.union([habit, earlierHabit]).optional(),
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
  stayed: z.boolean().optional(),
  nearest: text,
  room: text,
  heard_by: z.array(z.object({ scanner: z.string(), rssi: number })),
  /** These three are Unix milliseconds. */
  since: number,
  last_moved: number,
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

const spot = z.object({ room: z.string(), levels: z.record(z.string(), z.number()) });

const person = z.object({
  id: z.string(),
  state,
  since: number,
  carrying: text,
  home_by: z.array(z.string()).optional(),
  left_behind: z
    .object({
      devices: z.array(z.string()).readonly(),
      spots: z.record(z.string(), spot.optional()).optional(),
      discounted: z.boolean(),
    })
    .optional(),
});

export const stateSchema = z.object({
  version: z.literal([1, 2, 3, 4, 5, 6]),
  /** Unix milliseconds. */
  saved_at: z.number(),
  /** Written at shutdown, so that nothing happened after it. */
  final: z.boolean(),
  run: z.string(),
  boot: text,
  /** The id that the hub's own radio had. */
  node: z.string(),
  household: state.optional(),
  residents: state.optional(),
  /** What extensions keep across a restart, by their names. Each checks its own. */
  extensions: z.record(z.string(), z.unknown()).optional(),
  devices: z.array(device.extend({ id: z.string() })),
  people: z.array(person).optional(),
  /** The scanners that no longer hear the rooms as they did, and a mark of the walks that this was found against. */
  changed_scanners: z.object({ walks: z.string(), ids: z.array(z.string()) }).optional(),
});

export type StateFile = z.infer<typeof stateSchema>;
export type SavedDevice = StateFile["devices"][number];
export type SavedPerson = z.infer<typeof person>;

export interface RestoredState
  extends Pick<StateFile, "devices" | "people" | "household" | "residents" | "extensions" | "changed_scanners"> {
  /** Whether the run before was stopped in good order, and when it is last known to have run, in Unix milliseconds. */
  readonly lastRun?: { readonly stopped: boolean; readonly aliveAt: number };
  /** How long the gateway was down. It is Infinity if that is not known, or if more has happened than was saved. */
  readonly downtime: number;
}

/** What the machine shows of the time between two runs. Times are Unix milliseconds. */
export interface Restart {
  readonly wall: number;
  /** The last sign of life of a run that left its copy in memory, as one does that is killed. */
  readonly aliveAt: number | undefined;
  /** The state is from that copy, and not from the disk. */
  readonly fromMemory: boolean;
  /** If the disk cannot be written, later runs may have failed to replace the file. */
  readonly writable: boolean;
  /** The machine has not booted since, or has a clock chip. */
  readonly timeKept: boolean;
}

export function restoredFrom(state: StateFile, restart: Restart, radio: OwnRadio): RestoredState {
  const { wall, aliveAt, fromMemory, writable, timeKept } = restart;
  const stopped = aliveAt === undefined && state.final;
  const endedAt = fromMemory ? aliveAt : stopped && writable ? state.saved_at : undefined;
  const downtime = endedAt !== undefined && timeKept ? wall - Math.floor(endedAt) : Infinity;
  const idOf = (scanner: string) => radio.idIn(state.node, scanner);
  return {
    // A negative downtime means that the clock was wrong.
    downtime: downtime < 0 ? Infinity : downtime,
    lastRun: { stopped, aliveAt: Math.floor(aliveAt ?? state.saved_at) },
    household: state.household,
    residents: state.residents,
    people: state.people,
    extensions: state.extensions,
    changed_scanners: state.changed_scanners && {
      ...state.changed_scanners,
      ids: state.changed_scanners.ids.map(idOf),
    },
    devices: state.devices.map((device) => ({
      ...device,
      // A state that was not saved at a stop is older than the end of its run, so the device may have been heard since.
      silent_ms: state.final ? device.silent_ms : 0,
      last_seen: device.last_seen !== undefined && device.last_seen <= wall ? device.last_seen : undefined,
      nearest: device.nearest && idOf(device.nearest),
      heard_by: device.heard_by.map((signal) => ({ ...signal, scanner: idOf(signal.scanner) })),
      reach: device.reach?.map(({ scanner, room, asked, answers }) => ({
        scanner: idOf(scanner),
        // Version 1 has the room's name.
        room: roomId(room),
        asked,
        answers: answers.map(([prober, count]) => [idOf(prober), count] as const),
      })),
    })),
  };
}

/** Whether the household was `not_home` when the state was saved. 1.0.0 saved only its devices' states. */
export function wasEmpty(restored: RestoredState, devices: ReadonlyMap<string, DeviceView>): boolean {
  if (restored.household) return restored.household === "not_home";
  return restored.devices.every(
    ({ id, state }) => state === "not_home" || devices.get(id)?.settings.household === false,
  );
}
