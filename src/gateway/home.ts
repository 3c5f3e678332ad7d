import { EventEmitter } from "node:events";
import { type Advertisement, NO_RSSI } from "../advert/advertisement.ts";
import { sharesIdentity } from "../advert/identity.ts";
import type { DeviceConfig } from "../config/devices.ts";
import type { PersonConfig } from "../config/people.ts";
import { LONGEST_GAP_MS } from "../presence/listening.ts";
import type { Place } from "../presence/probe-reach.ts";
import type { ProbeResult } from "../presence/probing.ts";
import { departureDue, isAvailable, timeout } from "../presence/reducer.ts";
import type { DeviceReport, HouseholdReport, ScannerReport } from "../presence/report.ts";
import { roomName } from "../presence/room.ts";
import type { Walk } from "../presence/rooms/walk.ts";
import type { DevicePresence, PresenceState } from "../presence/state.ts";
import { PresenceTracker } from "../presence/tracker.ts";
import type { ScannerFeed, ScannerInfo, ScannerListener } from "../scanners/scanner.ts";
import { AFTER_PUBLISH_MS, type Clock, Timer } from "../support/clock.ts";
import { AdvertResolver } from "./devices/advert-resolver.ts";
import { Device } from "./devices/device.ts";
import type { HomeEvents } from "./home-events.ts";
import { Household } from "./household.ts";
import { People } from "./people/people.ts";
import { ReviewSchedule } from "./review-schedule.ts";
import { RoomLocator } from "./rooms/locator.ts";
import type { Adjustment, ScannerEntry } from "./scanning/scanner-entry.ts";
import { ScannerTable } from "./scanning/scanner-table.ts";
import { type RestoredState, type SavedPerson, wasEmpty } from "./state/format.ts";

/** Joins scanners to the presence tracker, and gives it the time. `run`, `demo` and `replay` all go through it. */
export class Home extends EventEmitter<HomeEvents> implements ScannerListener {
  readonly devices = new Map<string, Device>();
  readonly table: ScannerTable;
  readonly scanners: ReadonlyMap<string, ScannerEntry>;
  readonly resolver: AdvertResolver;
  readonly rooms: RoomLocator<Device>;
  readonly people: People;
  private readonly house: Household;
  private readonly tracker: PresenceTracker<Device>;
  private readonly schedule: ReviewSchedule;
  private readonly wordingTimer: Timer;
  private shortest = Infinity;
  private householdStale = false;
  private stopped = false;

  constructor(
    private readonly clock: Clock,
    adjustments: readonly Adjustment[] = [],
  ) {
    super();
    this.setMaxListeners(0);
    this.schedule = new ReviewSchedule(clock, () => this.review());
    this.wordingTimer = new Timer(clock, () => {
      this.householdStale = true;
      this.settle();
    });
    this.resolver = new AdvertResolver(clock, (advert, scanner, at, devices) =>
      this.identified(advert, scanner, at, devices),
    );
    this.table = new ScannerTable(clock, adjustments, {
      advert: (advert, scanner, at) => this.resolver.take(advert, scanner, at),
      flush: () => this.resolver.flush(),
      proven: ({ name }, at) => {
        if (this.house.awaitsProof(name, at) || this.schedule.awaitsProof(name, at)) this.review();
      },
      paused: (_scanner, pause) => pause === "gap" && this.review(),
      changed: (scanner, moved) => {
        this.rooms.rebuild();
        this.review();
        if (this.stopped) return;
        if (moved) this.people.updateAll(true);
        this.emit("scanner", scanner.report(), moved !== undefined);
      },
      retired: ({ name }) => {
        this.rooms.rebuild();
        this.startAfresh(this.devices.values());
        this.review();
        this.emit("retired", name);
      },
    });
    this.scanners = this.table.active;
    this.tracker = new PresenceTracker(this.scanners, (device, before) => this.changed(device, before));
    this.rooms = new RoomLocator(this.scanners, this.devices, clock, (device, learned) => {
      if (this.devices.get(device.id) === device) this.tracker.apply(device, { kind: "placed", learned });
      this.people.settle();
    });
    this.house = new Household(this.devices, this.scanners);
    const { devices, scanners, house } = this;
    const roomOf = (presence: DevicePresence) => this.roomOf(presence);
    const hasUnreadDevices = () => house.unread.has("devices");
    this.people = new People({ devices, scanners, roomOf, hasUnreadDevices }, clock, (...change) =>
      this.emit("person", ...change),
    );
  }

  get household(): PresenceState {
    return this.house.state;
  }

  get householdReport(): HouseholdReport {
    return this.house.report;
  }

  /** A device that keeps its id, and one of its identities, keeps its state. */
  setDevices(configs: readonly DeviceConfig[], restored?: RestoredState): void {
    this.resolver.flush();
    const now = this.clock.now();
    const before = new Map(this.devices);
    const maybeHome = this.house.members().filter(({ presence }) => presence.absence === "unproven");
    const retuned: Device[] = [];
    this.devices.clear();
    this.tracker.devices.clear();
    for (const config of configs) {
      const known = before.get(config.id);
      const device = known && sharesIdentity(known.settings, config) ? known : new Device(config, now);
      if (device.reconfigure(config)) retuned.push(device);
      this.devices.set(config.id, device);
      this.tracker.devices.add(device);
    }
    for (const saved of restored?.devices ?? [])
      this.devices.get(saved.id)?.restore(saved, restored?.downtime ?? 0, now);
    if (restored && restored.downtime <= LONGEST_GAP_MS && wasEmpty(restored, configs)) this.house.state = "not_home";
    this.resolver.setDevices(this.devices.values());
    // Changing the config is no departure: neither a shorter timeout nor the removal of someone at home ends a wait.
    const lostMember = maybeHome.some((device) => this.devices.get(device.id) !== device || !device.settings.household);
    this.startAfresh(lostMember ? this.house.members() : []);
    this.startAfresh(retuned);
    this.people.bindDevices();
    this.householdStale = true;
    this.settle(true);
    this.review();
    this.emit("devices");
  }

  setPeople(configs: readonly PersonConfig[], saved?: readonly SavedPerson[]): void {
    this.people.set(configs, saved);
    this.emit("people");
  }

  /** Like a retirement, doing without a scanner is no departure, so every timeout starts afresh. */
  adjustScanners(adjustments: readonly Adjustment[]): void {
    this.startAfresh(this.devices.values());
    this.table.adjust(adjustments);
  }

  /** Its owner says that it was at home through a silence of this length. Without one, all such lessons are forgotten. */
  correctTimeout(device: Device, silence: number | undefined): void {
    this.tracker.apply(device, { kind: "corrected", silence });
    this.review();
  }

  setWalks(walks: readonly Walk[]): void {
    this.rooms.setWalks(walks);
    this.people.updateAll(true);
    this.emit("rooms");
  }

  attach(info: ScannerInfo): ScannerFeed {
    return this.table.attach(info);
  }

  /** Every absence must be proven again. */
  doubtAbsences(): void {
    this.startAfresh(this.devices.values(), true);
    this.householdStale = true;
    this.review();
  }

  /** While there is a `reason`, the household cannot be `not_home`: `list` has not been read, so it may hold anything. */
  setUnread(list: "scanners" | "devices", reason: string | undefined): void {
    const { unread } = this.house;
    if (unread.get(list) === reason) return;
    if (reason === undefined) unread.delete(list);
    else unread.set(list, reason);
    if (list === "devices") this.people.bindDevices();
    this.review();
  }

  /**
   * Takes the result of a round of probes: `scanner` got an answer, or else `asked` got none. `near` is the scanner that
   * it was nearest to when the round began, if that is known. Returns whether the result counts.
   */
  probed(
    device: Device,
    answer: (ProbeResult & { outcome: "answer"; scanner: string }) | undefined,
    asked: readonly string[],
    near?: string,
  ): boolean {
    const at = this.clock.now();
    if (answer) {
      device.noteAnswer(answer.name, this.clock.wall());
      this.tracker.sighted(device, { at, scanner: answer.scanner, rssi: NO_RSSI }, true);
    }
    const counts = answer !== undefined || this.tracker.unanswered(device, asked, at);
    if (counts && near !== undefined) this.tracker.surveyed(device, near, answer?.scanner);
    this.review();
    return counts;
  }

  /** The needed scanners in whose rooms probes have not been seen to reach it. */
  unreached(device: Device): Place[] {
    return this.tracker.unreached(device);
  }

  get anyListening(): boolean {
    return [...this.scanners.values()].some(({ listening }) => listening);
  }

  shortestTimeout(): number {
    return this.shortest;
  }

  nextDeparture(): number {
    return this.schedule.dueAt;
  }

  report(id: string): DeviceReport {
    const device = this.devices.get(id);
    if (!device) throw new Error(`There is no device with the id "${id}".`);
    return device.report(this.clock.now(), this.roomOf(device.presence), this.rooms.confidence(device));
  }

  roomOf({ room }: DevicePresence): string | undefined {
    return roomName(room, (scanner) => this.rooms.roomOfScanner.get(scanner) ?? this.scanners.get(scanner)?.room);
  }

  scannerReports(): ScannerReport[] {
    return [...this.scanners.values()].map((scanner) => scanner.report());
  }

  /** No verdict changes after this, whatever the scanners say while they close. */
  stop(): void {
    this.resolver.flush();
    this.stopped = true;
    this.rooms.stop();
    this.people.stop();
    this.wordingTimer.cancel();
    this.schedule.stop();
  }

  /** Brings every verdict up to date. It runs by itself when it is due. */
  review(): void {
    if (this.stopped) return;
    this.resolver.flush();
    this.noticePause();
    const now = this.clock.now();
    const review = this.tracker.review(now);
    this.shortest = Infinity;
    for (const { presence, settings } of this.devices.values())
      this.shortest = Math.min(this.shortest, timeout(presence, settings));
    this.schedule.reviewed(review, now);
    this.householdStale = true;
    this.settle();
    for (const name of new Set([...review.lagging, ...this.house.unconfirmed])) this.scanners.get(name)?.info.check();
  }

  /** The clock stands still while this process is paused, but people move on, so that is a gap in every silence. */
  private noticePause(): void {
    const length = this.schedule.takePause();
    if (length === undefined) return;
    this.startAfresh(this.devices.values(), length > LONGEST_GAP_MS, this.clock.resumedAt?.());
    this.emit("paused", length);
  }

  private startAfresh(devices: Iterable<Device>, lapsed = false, at = this.clock.now()): void {
    for (const device of devices) this.tracker.apply(device, { kind: "afresh", at, lapsed });
  }

  private identified(advert: Advertisement, scanner: string, at: number, devices: readonly Device[]): void {
    if (this.stopped) return;
    let isMember = false;
    const owners = this.resolver.owners(advert, devices);
    let described: Device[] | undefined;
    for (const device of owners) {
      if (device.describe(advert)) described = [...(described ?? []), device];
      isMember ||= device.settings.household;
    }
    for (const device of devices) {
      device.noteSighting(advert, this.clock.wall() - (this.clock.now() - at));
      const sample = { at, scanner, rssi: advert.rssi };
      this.rooms.note(device, sample);
      this.tracker.sighted(device, sample, false, this.rooms.model !== undefined);
      this.people.sighted(device, at);
      this.schedule.reviewBy(departureDue(device.presence, device.settings));
    }
    if (described) for (const device of described) this.emit("described", device);
    if (!isMember) this.scanners.get(scanner)?.neighbours.heardOther(advert.address);
    this.settle();
    this.emit("advert", advert, scanner, owners, at, devices);
  }

  private changed(device: Device, before: DevicePresence): void {
    // One more at home changes only the household's wording. That looks at every member, so it waits for a moment.
    const addsToHome = this.house.state === "home" && device.presence.state === "home" && isAvailable(device.presence);
    if (!addsToHome) this.householdStale = true;
    else if (!this.wordingTimer.pending) this.wordingTimer.set(AFTER_PUBLISH_MS);
    device.noteChange(before, this.clock.wall());
    this.people.deviceChanged(device, before);
    this.emit("change", device, before);
  }

  /** Brings the people and the household in line with the devices that have changed. */
  private settle(reconfigured = false): void {
    this.people.settle();
    if (!this.householdStale) return;
    this.householdStale = false;
    const { house } = this;
    const { state: was, report: before } = house;
    const now = this.clock.now();
    house.update(now);
    const { state, report } = house;
    if (house.unconfirmed.length > 0) this.schedule.askAgain(now);
    if (report.reason !== before.reason || state !== before.state) this.emit("householdReport", report);
    if (state !== was) this.emit("household", state, reconfigured);
  }
}
