// Picks out the device that the user is holding next to a scanner. Signals vary by themselves, so it must rise well
// above anything that this device has shown before, and stay there.

import type { NearbyRow } from "../api/answers.ts";

/** Within arm's length of a scanner, a tag is at least this strong. */
const CLOSE_DBM = -62;
/** One that was not heard before has nothing to rise above, and may only have woken up or changed its address. */
const NEWCOMER_DBM = -50;
const TOUCHING_DBM = -42;
const CLEAR_DB = 10;
const HELD_MS = 3000;
const HELD_READINGS = 3;

/** A beacon keeps its key when its address changes. */
export const keyOf = ({ identity, address }: NearbyRow) => (identity ? identity.kind + identity.id : address);

interface Rise {
  readonly since: number;
  heardAt: number;
  readings: number;
  peak: number;
}

export class Finder {
  found: NearbyRow | undefined;
  /** The strongest that each device has been without being held close. */
  private readonly usual: Map<string, number>;
  private readonly rises = new Map<string, Rise>();

  constructor(rows: readonly NearbyRow[]) {
    this.usual = new Map(rows.flatMap((row) => (row.peak_rssi === undefined ? [] : [[keyOf(row), row.peak_rssi]])));
  }

  /** `rows` come strongest first. What is found stays found when it is taken away, as the browser may be in another room. */
  take(rows: readonly NearbyRow[]): void {
    const [first, second] = rows.filter(({ tracked, rssi }) => !tracked && rssi !== undefined);
    // It may have been brought to the scanner before the button was pressed.
    const touching =
      first?.rssi !== undefined && first.rssi >= Math.max(TOUCHING_DBM, (second?.rssi ?? -100) + CLEAR_DB);
    const held = rows.filter((row) => this.isHeld(row, touching && row === first));
    const risen = held.find((row) => row !== first || !touching || this.hasRisen(row));
    this.found = risen ?? rows.find((row) => this.found && keyOf(row) === keyOf(this.found)) ?? this.found ?? held[0];
  }

  private hasRisen(row: NearbyRow): boolean {
    const usual = this.usual.get(keyOf(row));
    return (row.rssi ?? -Infinity) >= (usual === undefined ? NEWCOMER_DBM : Math.max(CLOSE_DBM, usual + CLEAR_DB));
  }

  private isHeld(row: NearbyRow, touching: boolean): boolean {
    const { rssi = -Infinity, heard_at } = row;
    const key = keyOf(row);
    const rise = this.rises.get(key) ?? { since: heard_at, heardAt: -Infinity, readings: 0, peak: rssi };
    if (!touching && !this.hasRisen(row)) {
      // A rise that did not last shows how far this device's signal swings.
      if (this.rises.delete(key) && rise.readings < HELD_READINGS) this.usual.set(key, rise.peak - CLEAR_DB / 2);
      return false;
    }
    if (heard_at > rise.heardAt + 100) rise.readings++;
    this.rises.set(key, Object.assign(rise, { heardAt: heard_at, peak: Math.max(rise.peak, rssi) }));
    return rise.readings >= HELD_READINGS && heard_at - rise.since >= HELD_MS;
  }
}
