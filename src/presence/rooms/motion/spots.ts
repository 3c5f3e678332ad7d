// Turns labelled samples into the pieces that the room model is built from, as a walk would have given them.

import { mean, quantile } from "../../../support/statistics.ts";
import type { Observation } from "../frames.ts";
import type { Piece } from "../pieces.ts";
import { ELSEWHERE, type MotionSample, type SampledScanner, seenBy } from "./samples.ts";

/** Each spot costs time in every frame. */
const MOST_SPOTS = 32;
/** A spot is made of at least the first of these numbers of samples, where a room has enough, and at most the second. */
const SAMPLES_A_SPOT = [1, 6] as const;
const FEWEST_SAMPLES = 10;
/** A device is near a scanner if it is heard at most this much more weakly than in this share of its samples. */
const NEAR = { share: 0.7, lessDb: 8 };
const UNHEARD_DBM = -100;

type Seen = ReadonlyMap<string, readonly Observation[]>;

function seenIn(sample: MotionSample, scanners: readonly SampledScanner[], db = 0): Seen {
  return new Map(
    scanners.flatMap((scanner) => {
      const seen = seenBy(sample, scanner, db);
      return seen ? [[scanner.id, seen] as const] : [];
    }),
  );
}

const signalsOf = (all: readonly Seen[], scanner: string) =>
  all.flatMap((seen) => seen.get(scanner)?.filter((one) => typeof one === "number") ?? []);

/** The level of each scanner in each room, where it hears most of what is sent there. */
function roomLevels(labelled: readonly { room: string; seen: Seen }[], scanners: readonly SampledScanner[]) {
  const levels = new Map<string, number>();
  for (const room of new Set(labelled.map((one) => one.room))) {
    const own = labelled.flatMap((one) => (one.room === room ? one.seen : []));
    const counts = scanners.map(({ id }) => signalsOf(own, id));
    const most = Math.max(...counts.map(({ length }) => length));
    for (const [column, signals] of counts.entries())
      if (signals.length >= Math.max(0.75 * most, 10)) levels.set(`${column} ${room}`, mean(signals));
  }
  return levels;
}

/** How much stronger each device is than the one that was walked with, or than the first device if none was. */
function deviceOffsets(
  labelled: readonly NamedSample[],
  walked: readonly Piece[],
  scanners: readonly SampledScanner[],
) {
  const known = roomLevels(walked, scanners);
  const offsets = new Map<string, number>();
  for (const device of new Set(labelled.map(({ sample }) => sample.device))) {
    const own = labelled.filter(({ sample }) => sample.device === device);
    const levels = roomLevels(
      own.map(({ room, sample }) => ({ room, seen: seenIn(sample, scanners) })),
      scanners,
    );
    const differences = [...levels].flatMap(([key, level]) => (known.has(key) ? level - (known.get(key) ?? 0) : []));
    const offset = quantile(differences, 0.5) || 0;
    offsets.set(device, offset);
    for (const [key, level] of levels) if (!known.has(key)) known.set(key, level - offset);
  }
  return offsets;
}

/** Halves a group along the scanner at which it differs most, until each part is one spot. */
function split(group: readonly Seen[], spots: number, scanners: readonly SampledScanner[]): Seen[][] {
  if (spots <= 1) return [[...group]];
  const columns = scanners.map(({ id }) => group.map((seen) => mean(signalsOf([seen], id)) || UNHEARD_DBM));
  const spreads = columns.map((levels) => quantile(levels, 0.85) - quantile(levels, 0.15));
  const levels = columns[spreads.indexOf(Math.max(...spreads))] ?? [];
  const sorted = group.map((seen, index) => ({ seen, level: levels[index] ?? 0 })).sort((a, b) => a.level - b.level);
  const half = Math.floor(spots / 2);
  const cut = Math.round((group.length * half) / spots);
  const part = (from: number, to?: number) => sorted.slice(from, to).map(({ seen }) => seen);
  return [...split(part(0, cut), half, scanners), ...split(part(cut), spots - half, scanners)];
}

/** A sample with the name of its room. */
export interface NamedSample {
  readonly room: string;
  readonly sample: MotionSample;
}

function loudest(seen: Seen) {
  const levels = [...seen.keys()].map((id) => ({ id, level: mean(signalsOf([seen], id)) || -Infinity }));
  return levels.sort((a, b) => b.level - a.level)[0] ?? { id: undefined, level: -Infinity };
}

/**
 * The pieces of the `learned` rooms. Samples from elsewhere go to the room of their loudest scanner, if that has no
 * fingerprint. Otherwise the rooms around it would take it over, and it would be worse off than before.
 */
export function learnedPieces(
  labelled: readonly NamedSample[],
  learned: readonly string[],
  walked: readonly Piece[],
  scanners: readonly SampledScanner[],
): Piece[] {
  const offsets = deviceOffsets(
    labelled.filter(({ room }) => room !== ELSEWHERE),
    walked,
    scanners,
  );
  const printed = new Set([...learned, ...walked.map(({ room }) => room)]);
  const samples = labelled.map(({ room, sample }) => {
    const seen = seenIn(sample, scanners, -(offsets.get(sample.device) ?? 0));
    return { found: room, seen, ...loudest(seen) };
  });
  const near =
    quantile(
      samples.map(({ level }) => level),
      NEAR.share,
    ) - NEAR.lessDb;
  const byRoom = new Map<string, Seen[]>();
  for (const { found, seen, id, level } of samples) {
    const ofScanner = level >= near ? scanners.find((one) => one.id === id)?.room : undefined;
    const room = printed.has(found)
      ? learned.find((one) => one === found)
      : printed.has(ofScanner ?? "")
        ? undefined
        : ofScanner;
    if (room !== undefined && !byRoom.get(room)?.push(seen)) byRoom.set(room, [seen]);
  }
  const [fewest, most] = SAMPLES_A_SPOT;
  return [...byRoom].flatMap(([room, own]) => {
    const all = own.length >= FEWEST_SAMPLES || learned.includes(room) ? own.slice(-most * MOST_SPOTS) : [];
    const spots = Math.min(Math.ceil(all.length / fewest), MOST_SPOTS);
    return (spots > 0 ? split(all, spots, scanners) : []).map((group): Piece => {
      const there = scanners.filter(({ id }) => group.some((seen) => seen.has(id)));
      const seen = new Map(there.map(({ id }) => [id, group.flatMap((one) => one.get(id) ?? [])]));
      return { room, readings: [], seen };
    });
  });
}
