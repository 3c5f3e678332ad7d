// Keeps each person's presence in step with their devices.

import type { PersonConfig } from "../config/people.ts";
import {
  findLeftBehind,
  isStillOut,
  isUntouched,
  type LeftBehind,
  type OwnedDevice,
} from "../presence/people/left-behind.ts";
import { afterArrival, nextMovement } from "../presence/people/movement.ts";
import { type PersonPresence, personPresence, UNKNOWN_PERSON } from "../presence/people/person.ts";
import { mayBeHome } from "../presence/reducer.ts";
import type { PersonReport } from "../presence/report.ts";
import type { DevicePresence } from "../presence/state.ts";
import { timeout } from "../presence/timeouts.ts";
import type { Agenda, Deadline } from "./agenda.ts";
import type { Device } from "./devices/device.ts";
import type { SavedPerson } from "./saved-state.ts";
import type { ScannerEntry } from "./scanners/scanner.ts";
import type { PersonView } from "./views.ts";

/** Whether a device is being carried is worked out this often, however fast it advertises. */
const MOVEMENT_MS = 1000;
const JUST_CHANGED = "their devices have just been changed";

export class Person implements PersonView {
  presence = UNKNOWN_PERSON;
  devices: readonly Device[] = [];
  /** Those of them that keep them home: the ones that count for the household, or all if none does. */
  members: readonly Device[] = [];
  /** The ids that they are given, but that no device has. */
  missing: readonly string[] = [];
  /** When they came or went, in Unix milliseconds. It is missing if that was not seen. */
  since: number | undefined;
  /** They are not called away before this, because a device that was at home has been taken from them. */
  heldUntil = -Infinity;
  /** What they last went out without, until they are back. */
  leftBehind: LeftBehind | undefined;
  /** The departure, by its time, at which they last seemed to have left something, and `since` when it has seemed so. */
  suspected: { readonly at: number; readonly since: number } | undefined;
  /** When their devices were last changed. They cannot have left one behind that they did not have. */
  regroupedAt = -Infinity;

  constructor(public settings: PersonConfig) {}

  get id(): string {
    return this.settings.id;
  }

  /** The ids of their devices that count, and that may be at home. */
  get mayBeHomeBy(): string[] {
    return this.members.filter(({ presence }) => presence.state !== "not_home").map(({ id }) => id);
  }

  report(): PersonReport {
    const { id, name } = this.settings;
    const moves = this.devices.flatMap(({ lastMoved }) => lastMoved ?? []);
    const lastMoved = moves.length > 0 ? Math.max(...moves) : undefined;
    return { ...this.presence, id, name, since: this.since, devices: this.devices.map((one) => one.id), lastMoved };
  }
}

/** `reconfigured`: their list of devices, or the name of a room, has changed, and nobody moved. */
type Changed = (person: Person, before: PersonPresence, reconfigured: boolean) => void;

export class People {
  readonly all = new Map<string, Person>();
  private readonly outdated = new Set<Person>();
  private readonly holdEnd: Deadline;
  private listening: readonly string[] | undefined;
  private sharedDoubt: string | undefined;

  constructor(
    private readonly scanners: ReadonlyMap<string, ScannerEntry>,
    private readonly roomOf: (device: Device) => string | undefined,
    private readonly agenda: Agenda,
    private readonly changed: Changed,
    private readonly leftWithout: (person: Person, devices: readonly Device[]) => void,
  ) {
    this.holdEnd = agenda.deadline(() => this.updateAll(false));
  }

  /** While some devices are `unread`, one that the page gave to someone may be among those. */
  set(
    configs: readonly PersonConfig[],
    devices: ReadonlyMap<string, Device>,
    unread: boolean,
    saved: readonly SavedPerson[] = [],
  ): void {
    const before = new Map(this.all);
    this.all.clear();
    for (const device of devices.values()) device.owner = undefined;
    for (const config of configs) {
      const person = before.get(config.id) ?? new Person(config);
      const stored = saved.find(({ id }) => id === config.id);
      const { devices: configured, added = [] } = config;
      const own = [...configured, ...added].flatMap((id) => devices.get(id) ?? []);
      const counting = own.filter(({ settings }) => settings.household);
      const members = counting.length > 0 ? counting : own;
      if ((stored?.home_by ?? person.mayBeHomeBy).some((id) => !members.some((device) => device.id === id))) {
        const timeouts = members.map(({ presence, settings }) => timeout(presence, settings));
        person.heldUntil = this.agenda.now + Math.max(0, ...timeouts);
      }
      if (stored) person.presence = { ...person.presence, carrying: stored.carrying };
      if (stored?.left_behind) person.leftBehind = { ...stored.left_behind, at: this.agenda.now };
      if (person.leftBehind?.discounted && config.away_when !== "carried")
        person.leftBehind = { ...person.leftBehind, discounted: false };
      if (own.some((device) => !person.devices.includes(device))) person.regroupedAt = this.agenda.now;
      person.settings = config;
      person.devices = own;
      person.members = members;
      person.missing = [...configured, ...(unread ? added : [])].filter((id) => !devices.has(id));
      for (const device of own) device.owner = person;
      this.all.set(config.id, person);
    }
    this.updateAll(true, saved);
  }

  /** Nobody is called away while there is a `reason`. */
  doubt(reason: string | undefined): void {
    this.sharedDoubt = reason;
    this.updateAll(true);
  }

  scannersChanged(): void {
    this.listening = undefined;
  }

  deviceChanged(device: Device, before: DevicePresence): void {
    const owner = this.ownerOf(device);
    if (owner) this.outdated.add(owner);
    if (before.state !== "not_home" || device.presence.state !== "home") return;
    if (owner?.leftBehind?.devices.includes(device.id)) {
      // Only what has been proven away was out with someone. Otherwise its spot tells whether it has moved.
      if (mayBeHome(before)) return;
      owner.leftBehind = undefined;
    }
    // A car comes home with its owner, but is then left outside.
    if (owner?.members.includes(device) ?? true)
      device.noteMovement(afterArrival(device.movement, this.agenda.now), this.agenda);
  }

  sighted(device: Device, at: number): void {
    const { presence, movement } = device;
    if (presence.state !== "home" || at - movement.at < MOVEMENT_MS) return;
    this.listening ??= [...this.scanners.values()].flatMap((scanner) => (scanner.listening ? scanner.id : []));
    const whereabouts = { at, room: this.roomOf(device), signals: presence.room.signals, listening: this.listening };
    device.noteMovement(nextMovement(movement, whereabouts), this.agenda);
    const owner = this.ownerOf(device);
    if (owner && owner.devices.length > 1) this.outdated.add(owner);
  }

  /** Call once all the devices that change together have changed, so that no state in between is shown. */
  settle(): void {
    if (this.outdated.size === 0) return;
    for (const person of this.outdated) this.update(person, false);
    this.outdated.clear();
  }

  updateAll(reconfigured: boolean, saved: readonly SavedPerson[] = []): void {
    this.outdated.clear();
    for (const person of this.all.values()) {
      this.update(
        person,
        reconfigured,
        saved.find(({ id }) => id === person.id),
      );
      if (person.heldUntil > this.agenda.now) this.holdEnd.by(person.heldUntil);
    }
  }

  save(): SavedPerson[] {
    return [...this.all.values()].map(({ id, since, mayBeHomeBy, presence: { state, carrying, leftBehind } }) => ({
      id,
      state,
      since,
      carrying,
      home_by: mayBeHomeBy,
      left_behind: leftBehind && {
        devices: leftBehind.devices,
        spots: leftBehind.spots,
        discounted: leftBehind.discounted,
      },
    }));
  }

  private ownerOf({ owner }: Device): Person | undefined {
    return owner && this.all.get(owner.id);
  }

  /** What they have left lying, if they have gone out without it. */
  private parting(person: Person, owned: readonly OwnedDevice[]): LeftBehind | "undecided" | undefined {
    if (owned.length < 2 && !person.leftBehind) return undefined;
    const known = person.leftBehind && isStillOut(person.leftBehind, owned) ? person.leftBehind : undefined;
    person.leftBehind = known;
    if (known && isUntouched(known, owned)) return known;
    // Whoever has picked it up may put it back, and must not be called away then.
    if (known?.discounted) person.leftBehind = { ...known, discounted: false };
    const { now } = this.agenda;
    const found = findLeftBehind(owned, person.presence.carrying, now);
    if (typeof found !== "object") return found;
    if (found.at < person.regroupedAt) return undefined;
    const { devices, spots, at, holdMs } = found;
    if (person.suspected?.at !== at) person.suspected = { at, since: now };
    if (now - person.suspected.since < holdMs) return "undecided";
    const isNews = at !== known?.at;
    person.leftBehind = { devices, spots, at, discounted: isNews && person.settings.away_when === "carried" };
    const lying = person.devices.filter(({ id }) => devices.includes(id));
    if (isNews) this.leftWithout(person, lying);
    return person.leftBehind;
  }

  private update(person: Person, reconfigured: boolean, saved?: SavedPerson): void {
    const before = person.presence;
    const { now, wall } = this.agenda;
    const owned = person.devices.map((device): OwnedDevice => {
      const { id, settings, presence, movement, since = -Infinity } = device;
      return {
        id,
        name: settings.name,
        counts: person.members.includes(device),
        presence,
        timeoutMs: timeout(presence, settings),
        room: this.roomOf(device),
        movement,
        homeSince: now - (wall - since),
      };
    });
    const parting = this.parting(person, owned);
    const [missing] = person.missing;
    const held = now < person.heldUntil ? JUST_CHANGED : undefined;
    const doubt =
      missing === undefined ? (person.settings.doubt ?? this.sharedDoubt ?? held) : `no device has the id ${missing}`;
    let after = personPresence(owned, before, now, doubt, parting);
    // A state that rested on other devices must not be kept, or its end would pass for an arrival or a departure.
    const isOutdated = reconfigured && !after.available && (doubt !== undefined || !owned.some(backs(before)));
    if (isOutdated) after = personPresence(owned, { ...before, state: "unknown" }, now, doubt, parting);
    // Being given a device that is at home is no arrival, so it must not look like one.
    if (reconfigured && before.state === "not_home" && after.state === "home")
      this.show(person, { ...before, state: "unknown", reason: JUST_CHANGED }, true);
    this.show(person, after, reconfigured, saved);
  }

  private show(person: Person, after: PersonPresence, reconfigured: boolean, saved?: SavedPerson): void {
    const before = person.presence;
    person.presence = after;
    if (after.state !== before.state) person.since = saved?.state === after.state ? saved.since : cameOrWentAt(person);
    const differs = (key: keyof PersonPresence) => after[key] !== before[key];
    if ((Object.keys(after) as (keyof PersonPresence)[]).some(differs)) this.changed(person, before, reconfigured);
  }
}

function cameOrWentAt({ presence: { state }, members }: Person): number | undefined {
  const times = members.flatMap(({ since, presence }) => (presence.state === state ? (since ?? []) : []));
  if (state === "unknown" || times.length === 0) return undefined;
  return state === "home" ? Math.min(...times) : Math.max(...times);
}

/** Whether a device that counts is in the state that its owner is in, and none is yet to be heard. */
function backs({ state }: PersonPresence) {
  return ({ counts, presence }: OwnedDevice, _index: number, all: readonly OwnedDevice[]) =>
    counts && presence.state === state && !all.some((one) => one.counts && one.presence.state === "unknown");
}
