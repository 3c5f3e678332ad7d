// Cuts walks into pieces of about ten seconds. Each stands for one spot in its room.

import type { SignalSample } from "../signal.ts";
import { FRAME_MS, Frames, type Observation } from "./frames.ts";
import { spelling } from "./names.ts";
import type { PlacedScanner, Walk, WalkScanner } from "./walk.ts";

const PIECE_MS = 10_000;

export interface Piece {
  readonly room: string;
  /** A piece that was learned from motion has none. */
  readonly readings: readonly SignalSample[];
  /** What each scanner made of each frame. A scanner that was not there, or has moved since, is left out. */
  readonly seen: ReadonlyMap<string, readonly Observation[]>;
}

/** A scanner whose room was only its name has been given one since, which is no move. */
export function hasMoved({ name, room }: WalkScanner, now: PlacedScanner): boolean {
  return room !== undefined && spelling(room) !== spelling(now.room) && spelling(room) !== spelling(name);
}

/** The readings as today's scanners would give them for the device that made the first walk. */
function readingsOf(walk: Walk, scanners: readonly PlacedScanner[]): { names: string[]; readings: SignalSample[] } {
  const shifts = walk.scanners.map((then) => {
    const now = scanners.find(({ id }) => id === then.name);
    if (!now || hasMoved(then, now)) return undefined;
    return { scanner: then.name, db: (now.rssiOffset ?? 0) - (then.rssi_offset ?? 0) - (walk.device_offset ?? 0) };
  });
  const readings = walk.readings.flatMap(([at, index, rssi]) => {
    const shift = shifts[index];
    return shift ? { at, scanner: shift.scanner, rssi: rssi + shift.db } : [];
  });
  return { names: shifts.flatMap((shift) => shift?.scanner ?? []), readings: readings.sort((a, b) => a.at - b.at) };
}

export function cutWalk(walk: Walk, scanners: readonly PlacedScanner[]): Piece[] {
  const { names, readings } = readingsOf(walk, scanners);
  const start = readings[0]?.at ?? 0;
  const length = (readings.at(-1)?.at ?? 0) - start + 1;
  const count = Math.max(Math.round(length / PIECE_MS), 1);
  const pieces = new Map<number, { room: string; readings: SignalSample[]; seen: Map<string, Observation[]> }>();
  const frames = new Frames();
  for (const [index, reading] of readings.entries()) {
    const number = Math.floor(((reading.at - start) * count) / length);
    const piece = pieces.get(number) ?? {
      room: walk.room,
      readings: [],
      seen: new Map(names.map((name) => [name, []])),
    };
    pieces.set(number, piece);
    piece.readings.push(reading);
    frames.add(reading.scanner, reading.at, reading.rssi);
    const frameEnd = start + FRAME_MS * (Math.floor((reading.at - start) / FRAME_MS) + 1);
    if ((readings[index + 1]?.at ?? Infinity) < frameEnd) continue;
    const observations = frames.take(frameEnd, names)?.observations ?? [];
    for (const [column, name] of names.entries()) piece.seen.get(name)?.push(observations[column]);
  }
  return [...pieces.values()].filter(({ seen }) => [...seen.values()].some((list) => list.length > 0));
}
