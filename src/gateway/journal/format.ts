// The journal's format. `journal/` has a file for each day (in UTC), with one entry a line, and beside it a file with
// the sightings before that day's departures. Every line has the version, so that a torn line costs only itself.

import { z } from "zod";
import { CATALOGUE } from "../storage/catalogue.ts";

export const JOURNAL_VERSION = CATALOGUE.journal.version;
export const JOURNAL_FOLDER = "journal";
export const KEPT_DAYS = 30;
export const DAY_MS = 86_400_000;

const FILE_NAME = /^(\d{4}-\d\d-\d\d)(?:\.sightings)?\.jsonl$/;

export const dayOf = (at: number) => new Date(at).toISOString().slice(0, 10);
export const entriesFile = (day: string) => `${day}.jsonl`;
export const sightingsFile = (day: string) => `${day}.sightings.jsonl`;
/** Returns nothing for a file that is not the journal's. */
export const dayOfFile = (name: string) => FILE_NAME.exec(name)?.[1];

/** A key starts with its entry's time, so that its file can be found. */
export function timeOfKey(key: string): number | undefined {
  const digits = /^(\d{1,14})-\w+$/.exec(key)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** Version 1 has nothing of doors or motion. */
const version = z.literal([1, JOURNAL_VERSION]);
const text = z.string().optional();
const time = z.number().min(0).max(1e14).describe("Unix milliseconds");
const state = z.enum(["home", "not_home", "unknown", "unavailable"]);

const departureSchema = z.object({
  last_heard: time.optional(),
  /** Where it was last heard best. */
  scanner: text,
  room: text,
  rssi: z.number().optional(),
  timeout_ms: z.number(),
  /** How that timeout came about. */
  timeout_basis: z.string(),
  listening: z.array(z.string()),
  down: z.array(z.string()),
  /** The exit door that was used at the very time. */
  door: text,
  /** An exit door that was not being watched, so that a flat battery could not be ruled out. */
  unwatched_door: text,
  has_sightings: z.boolean().optional(),
});

const entry = <Kind extends string, Shape extends z.ZodRawShape>(kind: Kind, shape: Shape) =>
  z.object({ v: version, key: z.string(), at: time, kind: z.literal(kind), ...shape });

const subject = { id: z.string(), name: z.string() };
/** `was` is missing for what is found at a start. It is the same as `state` for a change of room. */
const verdict = { state, was: state.optional(), reason: z.string() };

export const entrySchema = z.discriminatedUnion("kind", [
  entry("device", {
    ...subject,
    ...verdict,
    room: text,
    scanner: text,
    person: text,
    departure: departureSchema.optional(),
  }),
  /** `cause` is the key of the device's entry that led to this one. */
  entry("person", { ...subject, ...verdict, room: text, carrying: text, cause: text }),
  entry("household", { ...verdict, cause: text }),
  entry("scanner", {
    ...subject,
    state: z.enum(["listening", "down", "retired", "moved"]),
    room: text,
    reason: text,
    at_start: z.boolean().optional(),
  }),
  entry("broker", { state: z.enum(["connected", "lost"]), reason: text, at_start: z.boolean().optional() }),
  entry("start", { version: z.string() }),
  /** Without `orderly`, it was written at the next start, and `at` is the last sign of life. */
  entry("stop", { orderly: z.boolean() }),
  /** A backup that was made at this time has been restored, so nothing is known from here to the next start. */
  entry("restore", {}),
  entry("pause", { length_ms: z.number() }),
  entry("removed", subject),
  /** The owner has said that the departure with the key `of` was false. With no silence, they take all of that back. */
  entry("correction", { ...subject, of: z.string(), silence_ms: z.number() }),
  /** A device has fallen silent with no exit door used, or its owner has then said that it has left. */
  entry("doors", { ...subject, state: z.enum(["unused", "left"]), person: text }),
  /** The day's file has grown so large that these are no longer kept. */
  entry("full", { dropping: z.enum(["room changes", "devices' changes", "everything"]) }),
]);

export const traceSchema = z.object({
  v: version,
  /** That of the departure. */
  key: z.string(),
  start: time,
  packets: z.array(z.tuple([z.string(), z.string(), z.enum(["public", "random"]).nullable(), z.string()])),
  /** Milliseconds since `start`, an index into `packets` (scanner, address, its type, data), and the signal. */
  sightings: z.array(z.tuple([z.number(), z.number(), z.number()])),
  /** Milliseconds since `start`, and the sensor's id, kind, room and state. */
  sensors: z
    .array(z.tuple([z.number(), z.string(), z.enum(["motion", "door"]), z.string().nullable(), z.boolean().nullable()]))
    .optional(),
});

export type Entry = z.output<typeof entrySchema>;
export type EntryOf<Kind extends Entry["kind"]> = Extract<Entry, { kind: Kind }>;
export type Departure = z.output<typeof departureSchema>;
export type Trace = z.output<typeof traceSchema>;
export type ShownState = z.output<typeof state>;

export const isDoubt = (shown: ShownState) => shown === "unknown" || shown === "unavailable";

/** Whether it only fills in the picture: a change of room, or how things stood at a start. */
export function isMinor(entry: Entry): boolean {
  if (entry.kind === "scanner" || entry.kind === "broker") return entry.at_start === true;
  if (entry.kind !== "device" && entry.kind !== "person" && entry.kind !== "household") return false;
  const { was, state: now } = entry;
  return was === undefined || was === now || (isDoubt(was) && isDoubt(now));
}
