// Keeps the household's state in step with its members and the scanners.

import { householdState, unconfirmed } from "../presence/household.ts";
import type { HouseholdReport } from "../presence/report.ts";
import type { PresenceState } from "../presence/state.ts";
import type { Device } from "./devices/device.ts";
import { householdReport } from "./household-report.ts";
import type { ScannerEntry } from "./scanning/scanner-entry.ts";

export class Household {
  state: PresenceState = "unknown";
  report: HouseholdReport = { state: "unknown", reason: "starting", awaiting: [] };
  /** Why a member or a scanner may exist that is not known, by what has not been read. */
  readonly unread = new Map<string, string>();
  /** The scanners that have not yet shown that they were listening when it could first have turned `not_home`. */
  unconfirmed: readonly string[] = [];
  private emptyAt: number | undefined;
  /** Someone has been at home since it was last `not_home`. */
  private occupied = false;

  constructor(
    private readonly devices: ReadonlyMap<string, Device>,
    private readonly scanners: ReadonlyMap<string, ScannerEntry>,
  ) {}

  members(): Device[] {
    const members: Device[] = [];
    for (const device of this.devices.values()) if (device.settings.household) members.push(device);
    return members;
  }

  /** Whether it has been waiting for this scanner's word that it listened up to `at`. */
  awaitsProof(scanner: string, at: number): boolean {
    return this.emptyAt !== undefined && at >= this.emptyAt && this.unconfirmed.includes(scanner);
  }

  update(now: number): void {
    const members = this.members();
    const presences = members.map(({ presence }) => presence);
    const state = this.confirmed(householdState(presences, this.state, this.unread.size > 0), now);
    this.state = state;
    this.report = householdReport(state, members, this.scanners, [...this.unread.values()]);
    if (state === "not_home" && this.occupied) this.noteWhoStayed(members, now);
    if (state !== "unknown") this.occupied = state === "home";
  }

  /** Holds back a turn to `not_home` until every working scanner has given a fresh proof. */
  private confirmed(state: PresenceState, now: number): PresenceState {
    this.emptyAt = state === "not_home" && this.state !== state ? (this.emptyAt ?? now) : undefined;
    this.unconfirmed = this.emptyAt === undefined ? [] : unconfirmed(this.scanners.values(), this.emptyAt);
    return this.unconfirmed.length === 0 ? state : "unknown";
  }

  private noteWhoStayed(members: readonly Device[], now: number): void {
    const emptyMs = members.reduce((least, { presence }) => Math.min(least, now - presence.quietSince), Infinity);
    for (const { neighbours, record } of this.scanners.values())
      if (record.listening) neighbours.everyoneLeft(now, emptyMs);
  }
}
