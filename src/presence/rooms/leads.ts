// Decides how far ahead of the others a scanner must be for that alone to name the room. A lead survives what spoils a
// fingerprint, such as another device, another way of carrying it and moved furniture, so it is trusted as far as the
// walk allows.

import { quantile, ramp } from "../../support/statistics.ts";
import type { Fingerprint, Spot } from "./fingerprints.ts";

/** A lead counts from `fromDb`, and has its whole `weight` at `fullDb`. */
export interface LeadRule {
  readonly room: number;
  readonly fromDb: number;
  readonly fullDb: number;
  readonly weight: number;
}

/** The least lead that counts, and how much more settles it: with doubt, and where the nearest scanner is always right. */
const DOUBTFUL = { leadDb: 9, rampDb: 8, marginDb: 3 };
const SURE = { leadDb: 2, rampDb: 4, marginDb: 0 };
/** In a room without a scanner a neighbour's always leads, so its lead there must be beaten clearly. */
const SCANNERLESS_MARGIN_DB = 6;
/** A room that was not walked has nothing but its scanner to go by. */
const UNWALKED = { leadDb: -2, rampDb: 4, marginDb: 2 };
/** The shares of spots with their own scanner in the lead, between which leads come to count, and come to be sure. */
const [WORTH, SURENESS] = [[0.4, 0.7] as const, [0.8, 1] as const];

export function leadAt({ levels }: Spot, column: number, floor: number): number {
  return (levels[column] ?? floor) - Math.max(floor, ...levels.filter((_level, other) => other !== column));
}

export interface ScannerPlace {
  /** The index of its room. Those beyond the fingerprints were not walked. */
  readonly room: number;
  /** Its place in the fingerprints, or -1 if the walks did not all have it. */
  readonly column: number;
}

export function leadRules(
  scanners: readonly ScannerPlace[],
  prints: readonly Fingerprint[],
  floor: number,
): LeadRule[] {
  const ownColumns = prints.map((_print, room) =>
    scanners.filter((one) => one.room === room).map(({ column }) => column),
  );
  const agreed = prints.flatMap(({ spots }, room) => {
    const columns = (ownColumns[room] ?? []).filter((column) => column >= 0);
    return columns.length > 0 ? spots.map((spot) => columns.some((column) => leadAt(spot, column, floor) > 0)) : [];
  });
  const agreement = agreed.length > 0 ? agreed.filter(Boolean).length / agreed.length : 1;
  const sureness = ownColumns.every((columns) => columns.length > 0) ? ramp(agreement, ...SURENESS) : 0;
  const between = (key: keyof typeof SURE) => DOUBTFUL[key] + sureness * (SURE[key] - DOUBTFUL[key]);

  return scanners.map(({ room, column }) => {
    const walked = room < prints.length;
    const rule = walked
      ? { leadDb: between("leadDb"), rampDb: between("rampDb"), marginDb: between("marginDb") }
      : UNWALKED;
    const rivals = prints.map(({ spots }, other) => {
      const hasOwn = (ownColumns[other] ?? []).length > 0;
      if (other === room) return -Infinity;
      if (column < 0) return hasOwn ? -Infinity : DOUBTFUL.leadDb;
      const leads = spots.map((spot) => leadAt(spot, column, floor));
      return hasOwn ? quantile(leads, 0.5) + rule.marginDb : quantile(leads, 1) + SCANNERLESS_MARGIN_DB;
    });
    const fromDb = Math.max(rule.leadDb, ...rivals);
    return { room, fromDb, fullDb: fromDb + rule.rampDb, weight: walked ? ramp(agreement, ...WORTH) : 1 };
  });
}
