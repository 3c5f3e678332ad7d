// Keeps the state of the household, or of its residents, in step with its members and the scanners.

import { householdState, unconfirmed } from "../presence/household.ts";
import { LONGEST_GAP_MS } from "../presence/listening.ts";
import { isAvailable } from "../presence/reducer.ts";
import type { HouseholdReport } from "../presence/report.ts";
import type { PresenceState } from "../presence/state.ts";
import type { Agenda, Deadline } from "./agenda.ts";
import { type Cause, type ChangeOf, type Move, moveBetween } from "./changes.ts";
import type { Device } from "./devices/device.ts";
import { householdReport } from "./household-report.ts";
import { type RestoredState, wasEmpty } from "./saved-state.ts";
import type { ScannerTable } from "./scanners/table.ts";

const WORDING_MS = 5;

/** A device that was left behind does not count, if its owner has chosen so. */
function counts({ id, settings, owner }: Device): boolean {
  const leftBehind = owner?.presence.leftBehind;
  return settings.household && !(leftBehind?.discounted && leftBehind.devices.includes(id));
}

export class Household {
  state: PresenceState = "unknown";
  report: HouseholdReport = { state: "unknown", reason: "starting", awaiting: [] };
  /** The scanners that have yet to show that they were listening when the house was first found empty, by id. */
  unconfirmed: readonly string[] = [];
  /** Its state or its reason may no longer be right. */
  outdated = false;
  /** While it is on, someone is at home who carries nothing. */
  guestMode = false;
  /** No member has been at home since guest mode was last on. */
  lastWasGuest = false;
  private emptyAt: number | undefined;
  /** The last state that it was known to be in. */
  private known: PresenceState = "unknown";
  /** The member that has last arrived or left since that state began. */
  private lastMoved: Device | undefined;
  private readonly wording: Deadline;

  constructor(
    private readonly kind: "household" | "residents",
    private readonly devices: ReadonlyMap<string, Device>,
    private readonly table: ScannerTable,
    private readonly agenda: Agenda,
  ) {
    this.wording = agenda.deadline(() => {
      this.outdated = true;
    });
  }

  members(): Device[] {
    const members: Device[] = [];
    for (const device of this.devices.values()) if (this.has(device)) members.push(device);
    return members;
  }

  has(device: Device): boolean {
    return counts(device) && (this.kind === "household" || device.owner?.settings.role !== "guest");
  }

  /** An empty house stays empty through a restart that is no longer than a gap. */
  restore(restored: RestoredState): void {
    const household = restored[this.kind] ?? restored.household;
    if (!wasEmpty({ ...restored, household }, this.devices)) return;
    if (restored.downtime <= LONGEST_GAP_MS) this.state = "not_home";
    if (this.members().some(({ presence }) => presence.state === "not_home")) this.known = "not_home";
  }

  /** Whether it has been waiting for this scanner's word that it listened up to `at`. */
  awaitsProof(scanner: string, at: number): boolean {
    return this.emptyAt !== undefined && at >= this.emptyAt && this.unconfirmed.includes(scanner);
  }

  deviceChanged(device: Device, move: Move | undefined): void {
    const { presence } = device;
    if ((move === "arrived" || move === "left") && this.has(device)) this.lastMoved = device;
    // While someone is home, another arrival changes only the reason. Wording that reads every member, so it can wait.
    if (this.state === "home" && presence.state === "home" && isAvailable(presence))
      this.wording.by(this.agenda.now + WORDING_MS);
    else this.outdated = true;
  }

  /**
   * `unread` says why a member or a scanner may exist that is not known. While the engine is `busy`, some members have
   * not been reviewed since a scanner changed, so their absences are not to be trusted yet.
   */
  update(unread: readonly string[], busy: boolean, cause: Cause): ChangeOf<"household" | "residents"> | undefined {
    const { now } = this.agenda;
    const { state: before, report: told, known } = this;
    const members = this.members();
    const presences = members.map(({ presence }) => presence);
    // New settings may have taken away the one who was at home, and then nobody is known to be.
    const isUpheld =
      cause === "evidence" || before !== "home" || presences.some(({ absence }) => absence === "pending");
    const standing = isUpheld ? before : "unknown";
    const byMembers = householdState(presences, standing, unread.length > 0);
    const state = this.confirmed(this.guestMode ? "home" : byMembers, standing, busy);
    this.lastWasGuest = this.guestMode || (this.lastWasGuest && !presences.some((one) => one.state === "home"));
    this.outdated = false;
    if (busy && state === told.state) return undefined;
    this.state = state;
    this.report = householdReport(state, members, this.table.named, unread, this.guestMode);
    const hasEmptied = state === "not_home" && known === "home" && this.kind === "household";
    if (hasEmptied && !this.lastWasGuest) this.noteWhoStayed(members, now);
    // The state also changes when a member is added, removed or first heard. That is no arrival or departure.
    const by = cause === "evidence" && this.lastMoved?.presence.state === state ? this.lastMoved : undefined;
    const move = by && moveBetween({ state: known, room: undefined }, { state, room: undefined });
    const isNews = state !== "unknown" && state !== known;
    if (isNews) this.known = state;
    if (isNews || (cause !== "evidence" && state !== before)) this.lastMoved = undefined;
    if (state === told.state && this.report.reason === told.reason) return undefined;
    return { kind: this.kind, cause, before, after: this.report, known, move, by: move && by };
  }

  /** Holds back a turn to `not_home` until every working scanner has given a fresh proof. */
  private confirmed(state: PresenceState, standing: PresenceState, busy: boolean): PresenceState {
    const turns = state === "not_home" && standing !== state;
    this.emptyAt = turns && !busy ? (this.emptyAt ?? this.agenda.now) : undefined;
    this.unconfirmed = this.emptyAt === undefined ? [] : unconfirmed(this.table.active.values(), this.emptyAt);
    return turns && (busy || this.unconfirmed.length > 0) ? standing : state;
  }

  private noteWhoStayed(members: readonly Device[], now: number): void {
    const emptyMs = members.reduce((least, { presence }) => Math.min(least, now - presence.quietSince), Infinity);
    for (const { neighbours, record } of this.table.active.values())
      if (record.listening) neighbours.everyoneLeft(now, emptyMs);
  }
}
