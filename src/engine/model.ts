// The one model of a home. It holds the state, applies the rules of `presence/` to each input, and lists what changed.

import type { Advertisement } from "../advert/advertisement.ts";
import { underSetup } from "../presence/known-scanners.ts";
import { LONGEST_GAP_MS } from "../presence/listening.ts";
import { mayBeHome } from "../presence/reducer.ts";
import type { MotionLessons } from "../presence/rooms/motion/lessons.ts";
import { looksDifferent } from "../presence/tracker.ts";
import { Agenda } from "./agenda.ts";
import { type Cause, type HomeChange, moveBetween } from "./changes.ts";
import { AdvertResolver } from "./devices/advert-resolver.ts";
import type { Device } from "./devices/device.ts";
import { Devices } from "./devices/devices.ts";
import { RedundancyKeeper, type RedundancyLessons } from "./devices/redundancy.ts";
import { Doubts } from "./doubts.ts";
import { EventJudge, type SavedSubject } from "./events.ts";
import type { HomeEvidence, ListEvidence, ScannerEvidence } from "./evidence.ts";
import { Households } from "./households.ts";
import { People } from "./people.ts";
import { Rooms } from "./rooms/rooms.ts";
import type { RestoredState } from "./saved-state.ts";
import { Listening } from "./scanners/listening.ts";
import { ScannerLists } from "./scanners/lists.ts";
import type { ScannerEntry } from "./scanners/scanner.ts";
import { ScannerTable } from "./scanners/table.ts";
import { Doors } from "./sensors/doors.ts";
import { type Sensor, Sensors } from "./sensors/sensors.ts";
import { adjustmentOf } from "./settings/adjustments.ts";
import { type HomeSettings, NO_SETTINGS } from "./settings/resolve.ts";

/** What an earlier run has left. */
export interface Memory {
  readonly state?: RestoredState | undefined;
  readonly redundancy?: RedundancyLessons | undefined;
  readonly motion?: MotionLessons | undefined;
  /** The states that events have last told of. */
  readonly told?: readonly SavedSubject[] | undefined;
}

export class HomeModel {
  settings: HomeSettings = NO_SETTINGS;
  readonly agenda = new Agenda();
  readonly table = new ScannerTable(this.agenda);
  readonly lists = new ScannerLists();
  readonly doubts = new Doubts();
  readonly sensors = new Sensors(this.agenda, (sensor, before) => this.sensed(sensor, before));
  readonly doors = new Doors(this.sensors.all, this.agenda);
  readonly devices = new Devices(this.table.active, this.doors, this.agenda);
  readonly households = new Households(this.devices.all, this.table, this.agenda);
  readonly events = new EventJudge(this.households.everyone, this.agenda);
  readonly redundancy = new RedundancyKeeper(this.devices.all, this.table.active, this.agenda);
  readonly rooms: Rooms = new Rooms(this.table.active, this.devices.all, this.sensors, this.agenda, {
    place: (device, place) => {
      if (this.devices.all.get(device.id) === device) this.devices.tracker.apply(device, { kind: "placed", place });
    },
    learned: () => {
      this.table.rearranged = true;
      this.after({ kind: "learned", cause: this.cause });
    },
  });
  readonly people = new People(
    this.table.active,
    (device) => this.rooms.roomOf(device),
    this.agenda,
    (person, before, reconfigured) => {
      const move = reconfigured ? undefined : moveBetween(before, person.presence);
      this.changes.push({ kind: "person", cause: this.cause, person, before, after: person.report(), move });
      if (before.leftBehind !== person.presence.leftBehind) this.households.outdate();
    },
    (person, devices) => this.after({ kind: "leftBehind", cause: this.cause, person, devices }),
  );
  private readonly resolver = new AdvertResolver(
    this.agenda,
    this.devices.lookups,
    (advert, scanner, at, sighted, lookup) => this.identified(advert, scanner, at, sighted, lookup),
  );
  private readonly listening = new Listening(this.table, this.agenda, {
    advert: (advert, scanner, at) => this.heard(advert, scanner, at),
    flush: () => this.resolver.flush(),
    proven: ({ id }, at) => {
      const { reviews } = this.devices;
      if (this.households.awaitsProof(id, at) || reviews.awaitsProof(id, at)) reviews.queueDue();
    },
    gap: () => this.devices.reviews.all(),
    outage: (scanner) => this.after({ kind: "outage", cause: this.cause, scanner }),
    recover: (scanner) => this.after({ kind: "request", cause: this.cause, scanner, to: "recover" }),
  });
  private cause: Cause = "restore";
  private readonly changes: HomeChange[] = [];
  /** These are sent after the verdicts, which someone may be waiting for. */
  private last: HomeChange[] | undefined;
  /** The scanners that stand in another room since the engine last settled. */
  private readonly moved = new Set<ScannerEntry>();

  /** The first settings come with what an earlier run has left. */
  configure(settings: HomeSettings, { state, redundancy, motion, told = [] }: Memory = {}): HomeChange[] {
    const before = this.settings;
    const isFirst = before === NO_SETTINGS;
    // What has happened up to now is not the doing of the new settings.
    const earlier = this.take({ kind: "tick", flush: true });
    this.cause = isFirst ? "restore" : "settings";
    this.settings = settings;
    const unread = settings.unread.devices !== undefined;
    const hasNewDevices = settings.devices !== before.devices;
    const { everyone, residents } = this.households;
    const atHome = residents.members().filter(({ presence }) => mayBeHome(presence));
    if (redundancy) this.redundancy.restore(redundancy);
    if (motion) this.rooms.learner.replace(motion);
    if (state?.changed_scanners) this.rooms.models.restoreChanged(state.changed_scanners);
    this.sensors.configure(settings.evidence);
    if (hasNewDevices) {
      this.devices.set(settings.devices, unread, state);
      this.redundancy.claim(unread);
      this.resolver.setDevices(this.devices.all.values());
    }
    if (!settings.unread.evidence) this.devices.chooseDoors(settings.evidence.exitDoors);
    if (state) this.households.restore(state);
    everyone.guestMode = settings.guestMode;
    // Like a retirement, doing without a scanner is no departure, so every timeout starts afresh.
    if (this.arrange() && !isFirst) this.devices.startAfresh();
    this.devices.reviews.all();
    this.settleDevices();
    this.people.set(settings.people, this.devices.all, unread, state?.people);
    this.rooms.learner.settingChanged();
    // Someone at home who is made a guest has not left.
    if (atHome.some((device) => device.settings.household && !residents.has(device))) {
      this.devices.startAfresh(residents.members());
      this.devices.reviews.all();
    }
    this.households.outdate();
    this.events.configure(
      settings,
      this.devices.all.values(),
      [...this.people.all.values()],
      isFirst ? told : undefined,
    );
    this.after({ kind: "settings", cause: this.cause, devices: hasNewDevices });
    return [...earlier, ...this.settle()];
  }

  take(evidence: HomeEvidence): HomeChange[] {
    this.cause = "evidence";
    if ("from" in evidence) this.listening.take(evidence);
    else this.apply(evidence);
    // Stored lists are read before the first settings, and nothing can be decided without those.
    return this.settings === NO_SETTINGS ? [] : this.settle();
  }

  private apply(evidence: Exclude<HomeEvidence, ScannerEvidence>): void {
    const { devices, table, cause } = this;
    const device = "device" in evidence ? devices.all.get(evidence.device) : undefined;
    const scanner = "scanner" in evidence ? table.active.get(evidence.scanner) : undefined;
    switch (evidence.kind) {
      case "tick":
        if (evidence.flush) this.resolver.flush();
        this.agenda.runDue();
        break;
      case "list":
        this.listed(evidence);
        break;
      case "round":
        if (device) this.after({ kind: "probed", cause, device, counts: devices.probed(device, evidence) });
        break;
      case "probe":
        if (scanner?.probed(evidence.result)) devices.reviews.all();
        break;
      case "repeat":
        if (scanner) this.resolver.take(evidence.advert, scanner, evidence.at);
        break;
      case "resolved":
        for (const held of devices.lookups.answered(evidence))
          if (table.active.has(held.scanner.id)) this.resolver.take(held.advert, held.scanner, held.at);
        break;
      case "upcoming":
        this.resolver.prepare(evidence.adverts);
        break;
      case "retired":
        this.resolver.flush();
        if (scanner) table.retire(scanner);
        break;
      case "reallyHome":
        if (device) devices.correct(device, evidence.silence);
        break;
      case "reallyLeft":
        if (device) devices.hasLeft(device);
        break;
      case "reallyIn":
        if (device) this.rooms.locator.moveTo(device, evidence.room);
        break;
      case "sensors":
        if (!this.sensors.describe(evidence.sensors, evidence.isWhole)) break;
        this.rearrange();
        this.after({ kind: "learned", cause });
        break;
      case "sensor":
        this.sensors.turn(evidence.id, evidence.on);
        break;
      case "lessons":
        this.rooms.learner.replace(evidence.lessons);
        break;
      case "learnNow":
        this.rooms.learner.finish();
        break;
      case "lost":
      case "rival":
        this.doubts.take(evidence);
        this.people.doubt(this.doubts.aboutPeople);
        // Like a change of settings, the end of a doubt is no departure.
        devices.startAfresh();
        devices.reviews.all();
        this.after({ kind: "doubted", cause });
        break;
      case "paused":
        // The clock stands still while the process is paused, but people move on, so that is a gap in every silence.
        this.resolver.flush();
        devices.startAfresh(undefined, evidence.lengthMs > LONGEST_GAP_MS, evidence.at);
        devices.reviews.all();
        this.changes.push({ kind: "paused", cause, lengthMs: evidence.lengthMs });
        break;
    }
  }

  private sensed(sensor: Sensor, before: boolean | undefined): void {
    if (sensor.isUsed && sensor.kind === "door") {
      if (before !== undefined && sensor.on !== undefined) this.doors.used(sensor, this.devices.all.values());
      this.devices.reviews.all();
    }
    this.after({ kind: "sensor", cause: this.cause, sensor, before });
  }

  private listed(list: ListEvidence): void {
    const doubt = this.lists.doubt;
    if (this.lists.take(list)) this.devices.startAfresh(undefined, true);
    for (const stored of list.scanners) {
      const scanner = this.table.restore(underSetup(stored, list.setup), list.setup.local);
      if (scanner) this.listening.expect(scanner, stored.down_since !== undefined);
    }
    if (list.scanners.length > 0 || doubt !== this.lists.doubt) this.devices.reviews.all();
  }

  private heard(advert: Advertisement, scanner: ScannerEntry, at: number): void {
    // A scanner's first advert must already find it adjusted, in its room and in the room model.
    if (this.table.changed.size > 0) this.settleScanners();
    this.resolver.take(advert, scanner, at);
  }

  private identified(
    advert: Advertisement,
    scanner: ScannerEntry,
    at: number,
    sighted: readonly Device[],
    lookup?: "new" | "waiting",
  ): void {
    const { cause, rooms } = this;
    const owners = this.resolver.owners(advert, sighted);
    let isMember = false;
    for (const device of owners) {
      if (device.describe(advert)) this.after({ kind: "described", cause, device });
      isMember ||= device.settings.household;
    }
    for (const device of sighted) {
      const { state, room } = device.presence;
      const isFirst = state !== "home" || !room.nearest;
      this.devices.sighted(device, advert, scanner.id, at, isFirst && rooms.locator.placesArrival(advert, scanner));
      rooms.locator.note(device, { at, scanner: scanner.id, rssi: advert.rssi }, isFirst);
      this.people.sighted(device, at);
      scanner.heardDevice(device.id);
    }
    if (!isMember && !lookup) scanner.heardStranger(advert.address);
    if (lookup === "new") this.after({ kind: "lookup", cause });
    this.after({ kind: "advert", cause, advert, scanner, at, owners, sighted });
  }

  /** Gives every scanner its adjustment and its room. Returns whether an adjustment has changed. */
  private arrange(): boolean {
    const { table, settings } = this;
    let adjusted = false;
    for (const scanner of table.active.values()) {
      const { adjustment, fixed } = adjustmentOf(scanner, settings, table.named);
      scanner.fixed = fixed;
      if (JSON.stringify(adjustment) === JSON.stringify(scanner.adjustment)) continue;
      scanner.adjustment = adjustment;
      table.touch(scanner);
      adjusted = true;
    }
    const changed = this.rooms.arrange(settings);
    for (const [scanner, moved] of changed) {
      table.touch(scanner);
      if (moved) this.moved.add(scanner);
    }
    this.redundancy.arranged(settings.unread.adjustments !== undefined);
    table.rearranged = false;
    for (const device of this.devices.all.values())
      if (device.room !== this.rooms.roomOf(device)) this.devices.touch(device);
    return adjusted;
  }

  /** A scanner that has reported another name or room changes the settings, and makes nobody move. */
  private rearrange(): void {
    const { cause } = this;
    this.reportDevices();
    this.people.settle();
    this.cause = "settings";
    this.arrange();
    const isShown = this.devices.changed.size > 0;
    this.reportDevices();
    if (isShown) this.people.updateAll(true);
    this.cause = cause;
  }

  private settleScanners(): void {
    const { table, cause, devices } = this;
    if (table.rearranged) this.rearrange();
    if (table.changed.size === 0) return;
    this.rooms.models.scannersChanged();
    this.people.scannersChanged();
    for (const [scanner, name] of table.changed) {
      const formerName = name === scanner.name ? undefined : name;
      const moved = this.moved.delete(scanner) && cause !== "restore";
      if (scanner.membership === "retired") {
        devices.startAfresh();
        this.after({ kind: "retired", cause, scanner });
      } else
        this.after({ kind: "scanner", cause, scanner, report: scanner.report(this.agenda.now), moved, formerName });
    }
    table.changed.clear();
    devices.reviews.all();
  }

  private settleDevices(): boolean {
    const { devices } = this;
    this.settleScanners();
    const isReviewed = devices.reviews.isDue;
    if (isReviewed) {
      this.resolver.flush();
      devices.review();
      this.households.outdate();
    }
    if (devices.changed.size > 0) this.reportDevices();
    return isReviewed;
  }

  private reportDevices(): void {
    const { cause, devices } = this;
    for (const [device, before] of devices.changed) {
      const { presence: after, room: roomBefore } = device;
      device.room = this.rooms.roomOf(device);
      if (devices.all.get(device.id) !== device || (!looksDifferent(before, after) && device.room === roomBefore))
        continue;
      const made = moveBetween({ state: before.state, room: roomBefore }, { state: after.state, room: device.room });
      const move = made === "changed_room" && cause !== "evidence" ? undefined : made;
      device.noteChange(before, this.agenda.wall);
      this.people.deviceChanged(device, before);
      this.households.deviceChanged(device, move);
      this.changes.push({ kind: "device", cause, device, before, after, roomBefore, move });
    }
    devices.changed.clear();
  }

  private settle(): HomeChange[] {
    const { households, changes, settings, cause } = this;
    const { reviews } = this.devices;
    const isConfigured = cause !== "evidence";
    const isReviewed = this.settleDevices() || isConfigured;
    this.people.settle();
    if (households.isOutdated) {
      const unread = [
        this.lists.doubt,
        settings.unread.devices && "devices.json cannot be read",
        settings.unread.evidence && "evidence.json cannot be read",
      ];
      const doubts = [...unread.flatMap((reason) => reason ?? []), ...this.doubts.reasons];
      changes.push(...households.update(doubts, settings.unread, reviews.busy, cause));
      if (households.unconfirmed.length > 0) reviews.askAgain();
    }
    if (isReviewed && !reviews.busy)
      for (const id of new Set([...reviews.lagging, ...households.unconfirmed])) {
        const scanner = this.table.active.get(id);
        if (scanner) this.after({ kind: "request", cause, scanner, to: "check" });
      }
    const { last = [] } = this;
    this.last = undefined;
    if (changes.length === 0 && !isConfigured) return last;
    const verdicts = this.events.judge(changes, cause, isConfigured ? this.people.all.values() : undefined);
    return changes.splice(0).concat(verdicts, last);
  }

  /** Most inputs make only one change, and an array that is made for one is a quarter of the size of one that has grown. */
  private after(change: HomeChange): void {
    if (this.last) this.last.push(change);
    else this.last = [change];
  }
}
