// A home's devices: what new settings and a restart mean for each, and what its adverts and probes show.

import { type Advertisement, NO_RSSI } from "../../advert/advertisement.ts";
import { sharesIdentity } from "../../advert/identity.ts";
import type { DeviceConfig } from "../../config/devices.ts";
import { departureDue, mayBeHome } from "../../presence/reducer.ts";
import type { DevicePresence } from "../../presence/state.ts";
import { timeout } from "../../presence/timeouts.ts";
import { PresenceTracker } from "../../presence/tracker.ts";
import type { Agenda } from "../agenda.ts";
import type { ProbeRound } from "../evidence.ts";
import type { RestoredState, SavedDevice } from "../saved-state.ts";
import type { ScannerEntry } from "../scanners/scanner.ts";
import type { Doors } from "../sensors/doors.ts";
import { Device } from "./device.ts";
import { Lookups } from "./lookups.ts";
import { Reviews } from "./reviews.ts";

export class Devices {
  readonly all = new Map<string, Device>();
  /** The devices that may look different since the engine last settled, each as it was then. */
  readonly changed = new Map<Device, DevicePresence>();
  readonly tracker: PresenceTracker<Device, ScannerEntry>;
  readonly reviews: Reviews;
  readonly lookups: Lookups;
  /** What was saved of the devices that cannot be read just now. */
  private unclaimed: readonly SavedDevice[] = [];
  private shortest = { ms: Infinity, outdated: false };

  constructor(
    scanners: ReadonlyMap<string, ScannerEntry>,
    private readonly doors: Doors,
    private readonly agenda: Agenda,
  ) {
    this.tracker = new PresenceTracker(
      scanners,
      (device, before) => this.touch(device, before),
      (scanner, device) => scanner.source.filters !== undefined && scanner.filtersHiding(device).length > 0,
      (device) => this.lookups.accessTo(device),
      (device) => doors.verdictOn(device),
    );
    this.lookups = new Lookups(agenda, (devices, lapsed) => {
      if (lapsed) this.startAfresh(devices, true);
      for (const device of devices) this.reviews.one(device);
    });
    this.reviews = new Reviews(this.tracker, agenda);
  }

  touch(device: Device, before = device.presence): void {
    if (!this.changed.has(device)) this.changed.set(device, before);
  }

  /** A device that keeps its id, and one of its identities, keeps its state. Some others may be `unread`. */
  set(configs: readonly DeviceConfig[], unread: boolean, restored: RestoredState | undefined): void {
    const { now } = this.agenda;
    const before = new Map(this.all);
    const maybeHome = [...before.values()].filter((one) => one.settings.household && mayBeHome(one.presence));
    const retuned: Device[] = [];
    this.all.clear();
    this.tracker.devices.clear();
    for (const config of configs) {
      const known = before.get(config.id);
      const device = known && sharesIdentity(known.settings, config) ? known : new Device(config, now);
      if (device.reconfigure(config)) retuned.push(device);
      this.all.set(config.id, device);
      this.tracker.devices.add(device);
    }
    this.lookups.setDevices(this.all.values());
    const saved = restored?.devices ?? this.unclaimed;
    for (const one of saved) this.all.get(one.id)?.restore(one, restored?.downtime ?? Infinity, now);
    this.unclaimed = unread ? saved.filter(({ id }) => !this.all.has(id)) : [];
    // Changing the config is no departure: neither a shorter timeout nor the removal of someone at home ends a wait.
    const lostMember = maybeHome.some((device) => this.all.get(device.id) !== device || !device.settings.household);
    if (lostMember) this.startAfresh([...this.all.values()].filter(({ settings }) => settings.household));
    this.startAfresh(retuned);
    this.reviews.restart();
  }

  /** Their timeouts start again. With `lapsed`, they may also have come home unheard before that. */
  startAfresh(devices: Iterable<Device> = this.all.values(), lapsed = false, at = this.agenda.now): void {
    for (const device of devices) this.tracker.apply(device, { kind: "afresh", at, lapsed });
  }

  sighted(device: Device, advert: Advertisement, scanner: string, at: number, isPlacedLater: boolean): void {
    const earlier = device.presence;
    device.noteSighting(advert, this.agenda.wall - (this.agenda.now - at));
    this.tracker.sighted(device, { at, scanner, rssi: advert.rssi }, false, isPlacedLater);
    this.doors.sighted(device, earlier, at);
    this.reviews.by(device, departureDue(device.presence, device.settings));
  }

  /** Returns whether the round counts. */
  probed(device: Device, { answer, asked, near }: ProbeRound): boolean {
    const { now: at, wall } = this.agenda;
    if (answer) {
      device.noteAnswer(answer.name, wall);
      this.tracker.sighted(device, { at, scanner: answer.scanner, rssi: NO_RSSI }, true);
    }
    const counts = answer !== undefined || this.tracker.unanswered(device, asked, at);
    if (counts && near !== undefined) this.tracker.surveyed(device, near, answer?.scanner);
    this.reviews.one(device);
    return counts;
  }

  correct(device: Device, silence: number | undefined): void {
    this.tracker.apply(device, { kind: "corrected", silence });
    this.reviews.one(device);
  }

  /** Its owner says that it has left, although no exit door was used. */
  hasLeft(device: Device): void {
    this.tracker.apply(device, { kind: "gone" });
    this.reviews.one(device);
  }

  /** With no exit doors, nothing is left of what they said. Like any change of settings, that is no departure. */
  chooseDoors(ids: readonly string[]): void {
    this.doors.choose(ids);
    const stayed = [...this.all.values()].filter(({ presence }) => ids.length === 0 && presence.hasStayed);
    for (const device of stayed) this.hasLeft(device);
    this.startAfresh(stayed);
  }

  review(): void {
    this.reviews.takeTurn();
    this.shortest.outdated = true;
  }

  /** The shortest timeout in force, as of the latest review. */
  shortestTimeout(): number {
    if (this.shortest.outdated) {
      const ms = [...this.all.values()].reduce(
        (least, one) => Math.min(least, timeout(one.presence, one.settings)),
        Infinity,
      );
      this.shortest = { ms, outdated: false };
    }
    return this.shortest.ms;
  }

  save(now: number): SavedDevice[] {
    return [...[...this.all.values()].map((device) => device.save(now)), ...this.unclaimed];
  }
}
