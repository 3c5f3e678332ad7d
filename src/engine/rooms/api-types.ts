// What the page and `inrange calibrate` are told of the rooms.

import { z } from "zod";

const names = z.array(z.string()).readonly();
const share = z.number().describe("From 0 to 1.");

const roomSchema = z.object({
  id: z.string(),
  name: z.string(),
  area_id: z.string().optional().describe("The area that it is in Home Assistant, which gives it its name."),
  icon: z.string().optional(),
  floor: z.object({ id: z.string(), name: z.string() }).optional(),
  occupied: z.boolean().optional().describe("Missing while that cannot be known."),
  occupants: names,
  scanners: names.describe("The scanners that stand in it."),
  walked_at: z.number().optional().describe("Unix milliseconds. Missing for a room that only has a scanner."),
  known_by: z
    .enum(["walk", "motion", "scanner"])
    .optional()
    .describe("Its walk, what its motion sensors have taught, or the nearest scanner. Missing while it is not known."),
  recognised: share
    .optional()
    .describe("The share of its samples that a model named right without having been given them."),
  motion_sensors: names.describe("The names of the motion sensors in it that are in use."),
  confused_with: z.array(z.object({ room: z.string(), share })).readonly(),
});

export const roomsSchema = z.object({
  rooms: z.array(roomSchema).readonly(),
  learning: z
    .array(z.object({ name: z.string(), motion_sensors: names, samples: z.number() }))
    .readonly()
    .describe("The areas that have a motion sensor, and are no room yet."),
  has_lessons: z.boolean().describe("Whether motion has taught anything that could be undone."),
  advice: names.describe("Why the walk should be repeated."),
  next_scanner: z
    .object({ room: z.string(), why: z.string() })
    .optional()
    .describe("Where one more scanner would help most, if any room needs help."),
});

export const walkSchema = z.union([
  z.object({ state: z.literal("idle") }),
  z.object({
    state: z.enum(["walking", "done", "failed"]),
    room: z.string(),
    device: z.string(),
    progress: share,
    message: z.string().optional().describe("What the walker should do or know."),
    scanners: z
      .array(z.object({ name: z.string(), rssi: z.number().optional() }))
      .readonly()
      .describe("Every scanner that listens. One that does not hear the walker just now has no rssi."),
  }),
]);

export type RoomRow = z.output<typeof roomSchema>;
export type RoomsSummary = z.output<typeof roomsSchema>;
export type WalkStatus = z.output<typeof walkSchema>;
export type StartedWalk = Exclude<WalkStatus, { state: "idle" }>;
