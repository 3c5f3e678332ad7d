// The format of `motion.json`: the samples that rooms are learned from without a walk, and how each room has tested.

import { z } from "zod";
import type { OwnRadio } from "../../presence/known-scanners.ts";
import type { MotionLessons } from "../../presence/rooms/motion/lessons.ts";
import type { MotionSample, MotionSpan, SampleSetup } from "../../presence/rooms/motion/samples.ts";
import { CATALOGUE } from "./catalogue.ts";

const list = <Item extends z.ZodType>(item: Item) => z.array(item).readonly();
const roomId = z.string().regex(/^[a-z0-9_]+$/);
const placed = z.object({ id: z.string(), room: z.string() });
const index = z.int().min(0);

/** Setups and spans are listed once, and samples name them by their index. Every time is in Unix milliseconds. */
export const motionSchema = z
  .object({
    version: z.literal(1),
    /** The id that the hub's own radio had. */
    node: z.string(),
    rooms: list(
      z.object({
        id: roomId,
        name: z.string().min(1),
        known: z.boolean(),
        listed: z.boolean(),
        recognised: z.number().min(0).max(1).optional(),
        samples: index,
      }),
    ),
    /** Sensors that are no longer in the rooms that the setups give them. */
    moved: list(placed).optional(),
    setups: list(z.object({ scanners: list(placed.extend({ offset: z.number() })), sensors: list(placed) })),
    /** A sensor, when it turned on and off, and whether both were seen. */
    spans: list(z.tuple([z.string(), z.number(), z.number(), z.boolean()]).readonly()),
    samples: list(
      z.object({
        device: z.string(),
        at: z.number(),
        visit: z.number(),
        setup: index,
        /** One signed byte for each frame and scanner: the signal, 1 for unheard, or 0 if it was too early to say. */
        signals: z.base64(),
        spans: list(index),
        room: z.string().optional(),
        region: z.string().optional(),
      }),
    ),
  })
  .refine(({ samples, setups, spans }) =>
    samples.every((one) => one.setup < setups.length && one.spans.every((span) => span < spans.length)),
  );

export type MotionFile = z.infer<typeof motionSchema>;

/** A sensor that is still on is taken to turn off at `wall`, unseen. */
export function packLessons({ rooms, samples, moved }: MotionLessons, node: string, wall: number): MotionFile {
  const setups = new Map<SampleSetup, number>();
  const spans = new Map<MotionSpan, number>();
  const packedSpans: MotionFile["spans"][number][] = [];
  const packed = samples.map(({ device, at, start, visit, setup, signals, spans: own, room, region }) => {
    if (!setups.has(setup)) setups.set(setup, setups.size);
    for (const span of own.filter((one) => !spans.has(one))) {
      const { sensor, from, to, isWhole } = span;
      const end = to < Infinity ? to + at - start : Math.max(wall, at);
      spans.set(
        span,
        packedSpans.push([sensor, Math.round(from + at - start), Math.round(end), isWhole && to < Infinity]) - 1,
      );
    }
    const indexes = { setup: setups.get(setup) ?? 0, spans: own.map((span) => spans.get(span) ?? 0) };
    return { device, at, visit, ...indexes, signals: Buffer.from(signals).toString("base64"), room, region };
  });
  return {
    version: CATALOGUE.motion.version,
    node,
    rooms: rooms.map(({ isKnown, isListed, ...room }) => ({ ...room, known: isKnown, listed: isListed })),
    moved: moved.length > 0 ? moved : undefined,
    setups: [...setups.keys()],
    spans: packedSpans,
    samples: packed,
  };
}

export function unpackLessons(file: MotionFile, radio: OwnRadio): MotionLessons {
  const setups = file.setups.map(({ scanners, sensors }) => ({
    scanners: scanners.map((one) => ({ ...one, id: radio.idIn(file.node, one.id) })),
    sensors,
  }));
  const spans = file.spans.map(([sensor, from, to, isWhole]) => ({ sensor, from, to, isWhole }));
  return {
    rooms: file.rooms.map(({ known, listed, ...room }) => ({ ...room, isKnown: known, isListed: listed })),
    moved: file.moved ?? [],
    samples: file.samples.flatMap((sample): MotionSample | [] => {
      const setup = setups[sample.setup];
      const signals = Int8Array.from(Buffer.from(sample.signals, "base64"));
      const own = sample.spans.flatMap((span) => spans[span] ?? []);
      return setup ? { ...sample, start: sample.at, setup, signals, spans: own } : [];
    }),
  };
}
