// Turns labelled samples into the pieces that the room model is built from, as a walk would have given them.

import { groupBy } from "../../../support/group-by.ts";
import { mean, quantile } from "../../../support/statistics.ts";
import { meanSignal, type Observation } from "../frames.ts";
import type { Piece } from "../pieces.ts";
import { ELSEWHERE, type MotionSample, type SampledScanner, seenBy } from "./samples.ts";

/** Each spot costs time in every frame, so a room has no more than this many, which are made of its latest samples. */
const [MOST_SPOTS, LATEST_OF_A_ROOM] = [32, 192];
/** A scanner's room takes this many samples from elsewhere to get a fingerprint. */
const FEWEST_FROM_ELSEWHERE = 10;
/** A device is near a scanner if it is heard at most this much more weakly than in this share of its samples. */
const NEAR = { share: 0.7, lessDb: 8 };
/** Samples that are this close to a correction at every scanner are of the same spot. */
const SAME_SPOT_DB = 6;
const UNHEARD_DBM = -100;

/** A sample with the name of its room. */
export interface NamedSample {
  readonly room: string;
  readonly sample: MotionSample;
}

/** What the owner has said, which outranks what is learned. The corrections are among the walked pieces too. */
export interface OwnersPieces {
  readonly walked: readonly Piece[];
  readonly corrections: readonly Piece[];
}

/** Signals in one room, with a level for each scanner. That of a scanner which heard nothing is NaN. */
interface Levels {
  readonly room: string;
  readonly levels: readonly number[];
}

type LevelledSample = NamedSample & Levels;

const orUnheard = (level = Number.NaN) => level || UNHEARD_DBM;

/** The level of each scanner in each room where it hears most of what is sent. */
function roomLevels(all: readonly Levels[]): Map<string, number> {
  const found = new Map<string, number>();
  for (const [room, own] of groupBy(all, ({ room }) => (room === ELSEWHERE ? undefined : room)))
    for (const column of own[0]?.levels.keys() ?? []) {
      const heard = own.map(({ levels }) => levels[column] ?? Number.NaN).filter(Number.isFinite);
      if (heard.length >= Math.max(0.9 * own.length, 3)) found.set(`${column} ${room}`, mean(heard));
    }
  return found;
}

/** How much stronger each device is than the one that was walked with, or than the first device if none was. */
function deviceOffsets(samples: readonly LevelledSample[], walked: readonly Levels[]): Map<string, number> {
  const known = roomLevels(walked);
  const offsets = new Map<string, number>();
  for (const [device, own] of groupBy(samples, ({ sample }) => sample.device)) {
    const levels = roomLevels(own);
    const differences = [...levels].flatMap(([key, level]) => (known.has(key) ? level - (known.get(key) ?? 0) : []));
    const offset = quantile(differences, 0.5) || 0;
    offsets.set(device, offset);
    for (const [key, level] of levels) if (!known.has(key)) known.set(key, level - offset);
  }
  return offsets;
}

/** Halves a group along the scanner at which it differs most, until each part is one spot. */
function split(group: readonly LevelledSample[], spots: number): (readonly LevelledSample[])[] {
  if (spots <= 1) return [group];
  const spreads = (group[0]?.levels ?? []).map((_level, column) => {
    const own = group.map(({ levels }) => orUnheard(levels[column]));
    return quantile(own, 0.85) - quantile(own, 0.15);
  });
  const column = spreads.indexOf(Math.max(...spreads));
  const sorted = group.toSorted((a, b) => orUnheard(a.levels[column]) - orUnheard(b.levels[column]));
  const half = Math.floor(spots / 2);
  const cut = Math.round((group.length * half) / spots);
  return [...split(sorted.slice(0, cut), half), ...split(sorted.slice(cut), spots - half)];
}

const loudest = ({ levels }: Levels) => Math.max(...levels.map(orUnheard));

function isOverruled({ room, levels }: Levels, corrections: readonly Levels[]): boolean {
  const isClose = (other: Levels) =>
    levels.every((level, column) => Math.abs(orUnheard(level) - orUnheard(other.levels[column])) <= SAME_SPOT_DB);
  return corrections.some((other) => other.room !== room && isClose(other));
}

/**
 * The pieces of the `learned` rooms. Samples from elsewhere go to the room of their loudest scanner, if that has no
 * fingerprint. Otherwise the rooms around it would take it over, and it would be worse off than before.
 */
export function learnedPieces(
  labelled: readonly NamedSample[],
  learned: readonly string[],
  owners: OwnersPieces,
  scanners: readonly SampledScanner[],
): Piece[] {
  const ofPiece = ({ room, seen }: Piece) => ({ room, levels: scanners.map(({ id }) => meanSignal(seen.get(id))) });
  const latest = [...groupBy(labelled, ({ room }) => room)]
    .flatMap(([room, own]) => own.slice(room === ELSEWHERE ? -3 * LATEST_OF_A_ROOM : -LATEST_OF_A_ROOM))
    .map((one) => ({ ...one, levels: scanners.map((scanner) => meanSignal(seenBy(one.sample, scanner))) }));
  const offsets = deviceOffsets(latest, owners.walked.map(ofPiece));
  const offsetOf = ({ sample }: NamedSample) => offsets.get(sample.device) ?? 0;
  const corrections = owners.corrections.map(ofPiece);
  const samples = latest
    .map((one) => ({ ...one, levels: one.levels.map((level) => level - offsetOf(one)) }))
    .filter((one) => !isOverruled(one, corrections));

  const printed = new Set([...learned, ...owners.walked.map(({ room }) => room)]);
  const near = quantile(samples.map(loudest), NEAR.share) - NEAR.lessDb;
  const roomFor = (one: Levels) => {
    if (printed.has(one.room)) return learned.includes(one.room) ? one.room : undefined;
    const room = loudest(one) >= near ? scanners[one.levels.indexOf(loudest(one))]?.room : undefined;
    return printed.has(room ?? "") ? undefined : room;
  };
  const pieceOf = (room: string, group: readonly LevelledSample[]): Piece => {
    const seen = new Map<string, Observation[]>();
    for (const scanner of scanners)
      for (const one of group) {
        const own = seenBy(one.sample, scanner, -offsetOf(one));
        if (own && !seen.get(scanner.id)?.push(...own)) seen.set(scanner.id, own);
      }
    return { room, readings: [], seen };
  };
  return [...groupBy(samples, roomFor)]
    .filter(([room, own]) => learned.includes(room) || own.length >= FEWEST_FROM_ELSEWHERE)
    .flatMap(([room, own]) =>
      split(own.slice(-LATEST_OF_A_ROOM), Math.min(own.length, MOST_SPOTS)).map((group) => pieceOf(room, group)),
    );
}
