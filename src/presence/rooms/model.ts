// Builds what the room filter needs from the walks' pieces, for the scanners that work just now.

import { groupBy } from "../../support/group-by.ts";
import { quantile } from "../../support/statistics.ts";
import { type Fingerprint, fingerprints } from "./fingerprints.ts";
import { type LeadRule, leadAt, leadRules } from "./leads.ts";
import { spelling } from "./names.ts";
import type { Piece } from "./pieces.ts";
import type { PlacedScanner } from "./walk.ts";

export interface RoomModel {
  /** The walked rooms, and after them those that only have a scanner. */
  readonly rooms: readonly string[];
  /** One for each walked room. */
  readonly prints: readonly Fingerprint[];
  /** The working scanners that were there in every room's walk, in the order of the fingerprints. */
  readonly scanners: readonly string[];
  readonly spread: number;
  readonly floor: number;
  /** A device that a scanner hears this well is as near to it as most spots are to any. */
  readonly near: number;
  readonly leads: ReadonlyMap<string, LeadRule>;
  /** The room that each scanner stands in, whether or not it works. */
  readonly roomOfScanner: ReadonlyMap<string, string>;
}

/** A scanner stands in a walked room that goes by another name if it is at most this much weaker there than is usual. */
const IN_THE_ROOM_DB = 5;

export function piecesByRoom(pieces: readonly Piece[]): Piece[][] {
  return [...groupBy(pieces, ({ room }) => spelling(room)).values()];
}

const inEveryRoom = (rooms: readonly Piece[][], { id }: PlacedScanner) =>
  rooms.every((pieces) => pieces.some(({ seen }) => seen.has(id)));

/** Each scanner's room among `names`, which grows by those that were not walked. It is -1 for one that names none. */
function placeScanners(rooms: readonly Piece[][], scanners: readonly PlacedScanner[], names: string[]): number[] {
  const known = scanners.filter((scanner) => inEveryRoom(rooms, scanner)).map(({ id }) => id);
  const { prints, floor } = fingerprints(rooms, known);
  const loudest = known.map((_name, column) => Math.max(...prints.map(({ levels }) => levels[column] ?? floor)));
  const named = (room: string) => names.findIndex((name) => spelling(name) === spelling(room));
  const ownLevels = scanners.flatMap(({ id, room }) => prints[named(room)]?.levels[known.indexOf(id)] ?? []);
  // With fewer rooms than scanners, a scanner's loudest room need not be near it at all.
  const yardstick = ownLevels.length > 0 ? ownLevels : prints.length >= known.length ? loudest : [Infinity];
  const usual = quantile(yardstick, 0.5);
  return scanners.map(({ id, room, namesRoom = true, isSettled }) => {
    if (!namesRoom) return -1;
    if (named(room) >= 0) return named(room);
    if (isSettled) return names.push(room) - 1;
    const column = known.indexOf(id);
    const found = prints.findIndex(({ levels, spots }) => {
      const leads = spots.map((spot) => leadAt(spot, column, floor));
      const level = levels[column] ?? -Infinity;
      return level === loudest[column] && level >= usual - IN_THE_ROOM_DB && quantile(leads, 0.5) > -IN_THE_ROOM_DB;
    });
    return found >= 0 ? found : names.push(room) - 1;
  });
}

/** It is missing if no working scanner heard the walks, and the nearest scanner must then do. */
export function buildModel(pieces: readonly Piece[], scanners: readonly PlacedScanner[]): RoomModel | undefined {
  const rooms = piecesByRoom(pieces);
  const columns = scanners.filter((one) => one.working && inEveryRoom(rooms, one)).map(({ id }) => id);
  if (rooms.length === 0 || columns.length === 0) return undefined;
  const names = rooms.map((own) => own.at(-1)?.room ?? "");
  const places = placeScanners(rooms, scanners, names);
  const placed = scanners
    .map((one, index) => ({
      ...one,
      room: places[index] ?? 0,
      column: columns.indexOf(one.id),
    }))
    .filter(({ room }) => room >= 0);
  const working = placed.filter((one) => one.working);
  const { prints, floor, spread } = fingerprints(rooms, columns);
  const rules = leadRules(working, prints, floor);
  return {
    rooms: names,
    prints,
    scanners: columns,
    spread,
    floor,
    near:
      quantile(
        prints.flatMap(({ spots }) => spots.map(({ levels }) => Math.max(...levels))),
        0.5,
      ) - IN_THE_ROOM_DB,
    leads: new Map(rules.map((rule, index) => [working[index]?.id ?? "", rule])),
    roomOfScanner: new Map(placed.map(({ id, room }) => [id, names[room] ?? ""])),
  };
}
