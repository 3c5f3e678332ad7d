// The household and its residents, which follow the same rules with different members.

import type { Agenda } from "./agenda.ts";
import type { Cause, HomeChange, Move } from "./changes.ts";
import type { Device } from "./devices/device.ts";
import { Household } from "./household.ts";
import type { RestoredState } from "./saved-state.ts";
import type { ScannerTable } from "./scanners/table.ts";
import type { Unread } from "./settings/resolve.ts";

export class Households {
  readonly everyone: Household;
  readonly residents: Household;
  private readonly both: readonly Household[];

  constructor(devices: ReadonlyMap<string, Device>, table: ScannerTable, agenda: Agenda) {
    this.everyone = new Household("household", devices, table, agenda);
    this.residents = new Household("residents", devices, table, agenda);
    this.both = [this.everyone, this.residents];
  }

  get isOutdated(): boolean {
    return this.everyone.outdated || this.residents.outdated;
  }

  /** The ids of the scanners whose word either is waiting for. */
  get unconfirmed(): string[] {
    return this.both.flatMap(({ unconfirmed }) => unconfirmed);
  }

  restore(restored: RestoredState): void {
    for (const household of this.both) household.restore(restored);
  }

  awaitsProof(scanner: string, at: number): boolean {
    return this.everyone.awaitsProof(scanner, at) || this.residents.awaitsProof(scanner, at);
  }

  deviceChanged(device: Device, move: Move | undefined): void {
    for (const household of this.both) household.deviceChanged(device, move);
  }

  outdate(): void {
    for (const household of this.both) household.outdated = true;
  }

  /** `doubts` say why a member or a scanner may exist that is not known. */
  update(doubts: readonly string[], unread: Unread, busy: boolean, cause: Cause): HomeChange[] {
    const { everyone, residents } = this;
    const aboutGuests = unread.guestMode ? ["it is not known whether guest mode is on"] : [];
    return [
      (everyone.outdated && everyone.update([...doubts, ...aboutGuests], busy, cause)) || [],
      (residents.outdated && residents.update(doubts, busy, cause)) || [],
    ].flat();
  }
}
