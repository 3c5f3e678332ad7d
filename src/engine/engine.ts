// The engine as the rest of inrange sees it: settings and evidence go in, changes come out, and questions are answered.

import type { KnownScanner } from "../presence/known-scanners.ts";
import { isAvailable } from "../presence/reducer.ts";
import type { DeviceReport, HouseholdReport, RoomReport, ScannerReport } from "../presence/report.ts";
import type { MotionLessons } from "../presence/rooms/motion/lessons.ts";
import type { PresenceState } from "../presence/state.ts";
import { timeoutExplanation } from "../presence/timeout-words.ts";
import type { KeyAccess } from "../presence/tracker.ts";
import type { ChangeSource, EventSubject, HomeChange } from "./changes.ts";
import type { RedundancyLessons } from "./devices/redundancy.ts";
import type { SavedSubject } from "./events.ts";
import type { HomeEvidence } from "./evidence.ts";
import { HomeModel, type Memory } from "./model.ts";
import type { RoomsSummary } from "./rooms/api-types.ts";
import type { Area } from "./rooms/areas.ts";
import type { Room } from "./rooms/directory.ts";
import { roomsSummary } from "./rooms/summary.ts";
import type { StateFile } from "./saved-state.ts";
import type { AddedIds, HomeSettings } from "./settings/resolve.ts";
import type { DeviceView, PersonView, ScannerView, SensorView } from "./views.ts";

/** A radio that does not answer is reported as down within this. */
const LONGEST_GRACE_MS = 3000;
/** Satellites report, and most devices that are present are heard, within this. */
const FIRST_SIGHTINGS_MS = 1500;

export type { Memory };

/** An engine that is being run: it can be asked and listened to. */
export type HomeView = Engine & ChangeSource;

export class Engine {
  private readonly model = new HomeModel();
  readonly devices: ReadonlyMap<string, DeviceView> = this.model.devices.all;
  readonly people: ReadonlyMap<string, PersonView> = this.model.people.all;
  /** Every scanner but the retired ones, by name and by id. */
  readonly scanners: ReadonlyMap<string, ScannerView> = this.model.table.named;
  readonly scannersById: ReadonlyMap<string, ScannerView> = this.model.table.active;

  readonly sensors: ReadonlyMap<string, SensorView> = this.model.sensors.all;

  /** `now` is in monotonic milliseconds, and `wall` is the same moment in Unix time. */
  protected takeSettings(settings: HomeSettings, memory: Memory | undefined, now: number, wall: number): HomeChange[] {
    this.setTime(now, wall);
    return this.model.configure(settings, memory);
  }

  protected takeEvidence(evidence: HomeEvidence, now: number, wall: number): HomeChange[] {
    this.setTime(now, wall);
    return this.model.take(evidence);
  }

  /** When the engine next needs a `tick`. */
  protected get due(): number {
    return this.model.agenda.due;
  }

  /** The time for answers that change as it passes. */
  protected get now(): number {
    return this.model.agenda.now;
  }

  get settings(): HomeSettings {
    return this.model.settings;
  }

  get household(): PresenceState {
    return this.model.households.everyone.state;
  }

  /** What the broker shows to have been added on the page, and the hub's files have never heard of. */
  get lost(): AddedIds {
    return this.model.doubts.lost;
  }

  get unwatchedDoors(): string[] {
    return this.model.doors.unwatched;
  }

  get householdReport(): HouseholdReport {
    return this.model.households.everyone.report;
  }

  get residentsReport(): HouseholdReport {
    return this.model.households.residents.report;
  }

  /** The addresses that Home Assistant is to be asked about. They are missing unless it holds the key of some device. */
  get unresolvedAddresses(): string[] | undefined {
    return this.model.devices.lookups.unresolved;
  }

  /** Why the key that Home Assistant holds for a device cannot be used, if it cannot. */
  keyAccess(device: DeviceView): KeyAccess | undefined {
    return this.model.devices.lookups.accessTo(device);
  }

  get anyListening(): boolean {
    return [...this.scanners.values()].some(({ listening }) => listening);
  }

  /** Whether every scanner is known, and whether the broker's list of them has been read. */
  get lists(): { readonly doubt: string | undefined; readonly brokerRead: boolean } {
    return this.model.lists;
  }

  /** The names that two scanners want, each with the name that one of them goes by instead. */
  get clashes(): [wanted: string, given: string][] {
    return this.model.table.clashes;
  }

  get redundancyRevision(): string {
    return this.model.redundancy.revision;
  }

  /** What motion has taught, without the samples that have come since. */
  get motionLessons(): MotionLessons {
    return this.model.rooms.learner.lessons;
  }

  get motionRevision(): number {
    return this.model.rooms.learner.revision;
  }

  shortestTimeout(): number {
    return this.model.devices.shortestTimeout();
  }

  nextDeparture(): number {
    return this.model.devices.reviews.dueAt;
  }

  /** A scanner that is no longer there goes by its id, which is the name that it was first known by. */
  readonly scannerName = (id: string): string => this.scannersById.get(id)?.name ?? id;

  report(id: string): DeviceReport {
    const device = this.model.devices.all.get(id);
    if (!device) throw new Error(`There is no device with the id "${id}".`);
    return device.report(this.now, this.model.rooms.locator.confidence(device), this.scannerName);
  }

  /** The needed scanners in whose rooms probes have not been seen to reach a device. */
  unreached(device: DeviceView): ScannerView[] {
    return this.model.devices.tracker.unreached(device);
  }

  explainTimeout(device: DeviceView): string {
    return timeoutExplanation(device, this.unreached(device));
  }

  /** How much stronger a device seems than the one that made the first walk, in dB. */
  strengthOf({ id }: DeviceView): number {
    const device = this.model.devices.all.get(id);
    return device ? this.model.rooms.locator.offset(device) : 0;
  }

  scannerReports(): ScannerReport[] {
    const { now } = this;
    return [...this.model.table.active.values()].map((scanner) => scanner.report(now));
  }

  roomReports(): RoomReport[] {
    return this.model.rooms.reports(this.model.people.all.values());
  }

  roomsSummary(): RoomsSummary {
    return roomsSummary(this.model.rooms, this.roomReports(), this.model.sensors.motion);
  }

  /** Every name that a device or a person can be shown in. */
  roomNames(): string[] {
    return this.model.rooms.names();
  }

  floorNames(): string[] {
    return [...new Set(this.settings.areas.flatMap(({ floor }) => floor?.name ?? []))];
  }

  /** The area that the room of this name is. */
  areaOf(room: string | undefined): Area | undefined {
    return room === undefined ? undefined : this.model.rooms.directory.named(room)?.area;
  }

  shownAs(roomId: string): string {
    return this.model.rooms.directory.shownAs(roomId);
  }

  /** The room that the owner means by a name. If there is none, this is the one that a walk would make. */
  roomCalled(name: string): Room {
    return this.model.rooms.directory.typed(name);
  }

  /**
   * Whether the verdicts may be published, `waitedMs` after the broker was reached. Without the wait, every restart and
   * reconnection would show devices as unavailable for the moment that scanners take to report.
   */
  mayPublish(waitedMs: number, restarted: boolean): boolean {
    // The broker may know of a scanner that the disk does not, which would take back a `not_home`.
    if ([this.household, this.residentsReport.state].includes("not_home") && !this.lists.brokerRead) return false;
    const starting = [...this.scanners.values()].some(({ listening }) => listening === undefined);
    if (waitedMs < LONGEST_GRACE_MS && (starting || this.model.devices.reviews.busy)) return false;
    // A device that is only presumed to be away may have come home in the meantime.
    const isUnsure = ({ presence }: DeviceView) =>
      presence.state === "unknown" || presence.absence === "presumed" || !isAvailable(presence);
    return !restarted || waitedMs >= FIRST_SIGHTINGS_MS || ![...this.devices.values()].some(isUnsure);
  }

  savedState(): Pick<StateFile, "devices" | "people" | "household" | "residents" | "changed_scanners"> {
    const { people, devices, rooms } = this.model;
    return {
      household: this.household,
      residents: this.model.households.residents.state,
      people: people.all.size > 0 ? people.save() : undefined,
      devices: devices.save(this.now),
      changed_scanners: rooms.models.saveChanged(),
    };
  }

  /** The state that someone is known to be in now. It is missing for a device or a person that does not exist. */
  stateOf({ kind, id }: EventSubject): PresenceState | undefined {
    if (kind === "household") return this.household;
    const [device, person] = [this.devices.get(id)?.presence, this.people.get(id)?.presence];
    if (kind === "device") return device && (isAvailable(device) ? device.state : "unknown");
    return person && (person.available ? person.state : "unknown");
  }

  savedSubjects(): SavedSubject[] {
    return this.model.events.save();
  }

  savedScanners(): KnownScanner[] {
    return this.model.table.save();
  }

  savedRedundancy(): RedundancyLessons {
    return this.model.redundancy.save();
  }

  savedMotion(): MotionLessons {
    return this.model.rooms.learner.whole;
  }

  private setTime(now: number, wall: number): void {
    const { agenda } = this.model;
    if (now > agenda.now) agenda.now = now;
    agenda.wall = wall;
  }
}
