// Decides which changes of state are real arrivals and departures. Each is compared with the last state that was known,
// whatever came in between, and one that follows from an edit is none.

import { isAvailable } from "../presence/reducer.ts";
import type { PresenceState } from "../presence/state.ts";
import { timeout } from "../presence/timeouts.ts";
import type { Agenda } from "./agenda.ts";
import type { Cause, ChangeOf, EventSubject, HomeChange, KnownState } from "./changes.ts";
import type { Device } from "./devices/device.ts";
import type { Household } from "./household.ts";
import type { Person } from "./people.ts";
import type { HomeSettings } from "./settings/resolve.ts";

export interface SavedSubject extends EventSubject {
  readonly state: KnownState;
  /** What its state rests on: a device's fingerprint, unless that has only just changed, or the ids of the devices that count. */
  readonly basis: readonly string[];
  /** A device's range limits in dBm, its own and its scanners'. */
  readonly limits?: readonly number[] | undefined;
  /** The ids of those among them whose devices count only while they are carried. */
  readonly carried?: readonly string[] | undefined;
  /** The states that it would now turn to only because of an edit. */
  readonly edited: readonly KnownState[];
}

interface JudgedSubject {
  state: KnownState | undefined;
  basis: readonly string[];
  limits?: readonly number[] | undefined;
  carried?: readonly string[] | undefined;
  readonly edited: Set<KnownState>;
}

interface JudgedDevice extends JudgedSubject {
  readonly device: Device;
  /** When an edit last changed what it is known by. */
  reidentifiedAt: number;
  /** The strictest range limit that an edit has last taken away, and when. */
  lifted: { readonly limit: number; readonly at: number };
}

const THE_HOUSEHOLD: EventSubject = { kind: "household", id: "" };
const GUEST = "Guest";

const isKnown = (state: PresenceState): state is KnownState => state !== "unknown";
const whoCarries = (device: Device) => (device.owner ?? device).settings.name;

function resumed(saved: SavedSubject | undefined, basis: readonly string[]): JudgedSubject {
  return { ...saved, state: saved?.state, basis: saved?.basis ?? basis, edited: new Set(saved?.edited) };
}

export class EventJudge {
  private devices = new Map<string, JudgedDevice>();
  private people = new Map<string, JudgedSubject>();
  private home: JudgedSubject = resumed(undefined, []);
  private guestMode = false;

  constructor(
    private readonly household: Household,
    private readonly agenda: Agenda,
  ) {}

  /** Takes note of new settings. The first come with what was `saved`. */
  configure(
    { adjustments }: HomeSettings,
    devices: Iterable<Device>,
    people: readonly Person[],
    saved?: readonly SavedSubject[],
  ): void {
    const stored = new Map(saved?.map((one) => [`${one.kind} ${one.id}`, one]));
    const before = this.devices;
    const limits = [...adjustments.configured.values(), ...adjustments.entered.values()].flatMap(
      (one) => one.min_rssi ?? [],
    );
    this.devices = new Map(
      [...devices].map((one) => [one.id, this.follow(one, limits, stored.get(`device ${one.id}`))]),
    );
    const wasAway = (id: string) => (before.get(id) ?? stored.get(`device ${id}`))?.state === "not_home";
    const regroup = (
      group: JudgedSubject | undefined,
      key: string,
      members: readonly Device[],
      owners: readonly Person[],
    ) => {
      const basis = members.map(({ id }) => id);
      const judged = group ?? resumed(stored.get(key), basis);
      const [had, has] = [new Set(judged.basis), new Set(basis)];
      if (basis.some((id) => !had.has(id))) judged.edited.add("home");
      if (judged.basis.some((id) => !has.has(id) && !wasAway(id))) judged.edited.add("not_home");
      const carried = owners.flatMap(({ id, settings }) => (settings.away_when === "carried" ? id : []));
      // What was left behind counts again once the choice is taken back, or the device that was carried is removed.
      const hasShrunk = judged.basis.some((id) => !has.has(id));
      if (judged.carried?.some((id) => hasShrunk || !carried.includes(id))) judged.edited.add("home");
      return Object.assign(judged, { basis, carried: carried.length > 0 ? carried : undefined });
    };
    this.people = new Map(
      people.map((one) => [one.id, regroup(this.people.get(one.id), `person ${one.id}`, one.members, [one])]),
    );
    const members = [...this.devices.values()].flatMap(({ device }) => (device.settings.household ? device : []));
    this.home = regroup(saved ? undefined : this.home, "household ", members, people);
  }

  /** Returns the verdicts that follow from these changes. After new settings, everyone is looked at. */
  judge(changes: readonly HomeChange[], cause: Cause, everyone?: Iterable<Person>): ChangeOf<"verdict">[] {
    const devices = everyone
      ? [...this.devices.values()]
      : changes.flatMap((one) => (one.kind === "device" && this.devices.get(one.device.id)) || []);
    const people = everyone ?? changes.flatMap((one) => (one.kind === "person" ? one.person : []));
    return [
      ...devices.flatMap((device) => this.judgeDevice(device, cause)),
      ...[...people].flatMap((person) => this.judgePerson(person, cause)),
      ...this.judgeHousehold(cause),
    ];
  }

  save(): SavedSubject[] {
    const saved = (kind: EventSubject["kind"], all: Iterable<[string, JudgedSubject]>) =>
      [...all].flatMap(([id, { state, edited, basis, limits, carried }]) =>
        state ? { kind, id, state, basis, limits, carried, edited: [...edited] } : [],
      );
    return [
      ...saved(
        "device",
        [...this.devices].map(([id, judged]) => [id, this.withRecentEdits(judged)]),
      ),
      ...saved("person", this.people),
      ...saved("household", [["", this.home]]),
    ];
  }

  /** An edit whose effect is still to come is saved so that the next run takes it for its own. */
  private withRecentEdits(judged: JudgedDevice): JudgedSubject {
    const { device, state, limits = [], lifted } = judged;
    if (this.isByNewIdentity(judged, state === "home" ? "not_home" : "home")) return { ...judged, basis: [] };
    return this.isRecent(device, lifted.at) ? { ...judged, limits: [...limits, lifted.limit] } : judged;
  }

  /** Whether a turn to this state would now follow from a change of what the device is known by. */
  private isByNewIdentity({ device, reidentifiedAt }: JudgedDevice, state: KnownState): boolean {
    return state === "home" ? this.isRecent(device, reidentifiedAt) : device.presence.quietSince <= reidentifiedAt;
  }

  /** A device that an edit has made audible is heard within its timeout. */
  private isRecent({ presence, settings }: Device, editedAt: number): boolean {
    return this.agenda.now - editedAt < timeout(presence, settings);
  }

  private follow(device: Device, ofScanners: readonly number[], saved: SavedSubject | undefined): JudgedDevice {
    const { now } = this.agenda;
    const { fingerprint, settings } = device;
    const never = { reidentifiedAt: -Infinity, lifted: { limit: -Infinity, at: -Infinity } };
    const judged = this.devices.get(device.id) ?? { ...resumed(saved, [fingerprint]), ...never };
    const limits = [...new Set([settings.min_rssi ?? [], ofScanners].flat())];
    const lifted = judged.limits?.filter((limit) => !limits.includes(limit)) ?? [];
    if (lifted.length > 0) judged.lifted = { limit: Math.max(...lifted), at: now };
    if (judged.basis[0] !== fingerprint) judged.reidentifiedAt = now;
    return Object.assign(judged, { device, basis: [fingerprint], limits: limits.length > 0 ? limits : undefined });
  }

  private judgeDevice(judged: JudgedDevice, cause: Cause): ChangeOf<"verdict">[] {
    const { device, state: before, lifted } = judged;
    const { id, presence, owner } = device;
    const { state, reason } = presence;
    if (!isKnown(state) || !isAvailable(presence) || state === before) return [];
    judged.state = state;
    const wasTooWeak = this.isRecent(device, lifted.at) && (presence.room.signals[0]?.rssi ?? -Infinity) < lifted.limit;
    const isByEdit = (state === "home" && wasTooWeak) || this.isByNewIdentity(judged, state);
    const isReal = before !== undefined && !isByEdit;
    for (const group of [this.home, owner && this.people.get(owner.id)]) {
      if (!group?.basis.includes(id)) continue;
      if (isReal) group.edited.delete(state);
      else if (state === "home" || before === "home") group.edited.add(state);
    }
    const event = isReal ? { reason: state === "home" ? reason : reason + device.whereLastHeard } : undefined;
    return [{ kind: "verdict", cause, subject: { kind: "device", id }, state, event }];
  }

  private judgePerson({ id, presence }: Pick<Person, "id" | "presence">, cause: Cause): ChangeOf<"verdict">[] {
    const { state, available, reason, leftBehind } = presence;
    const judged = this.people.get(id);
    if (!judged || !isKnown(state) || !available || state === judged.state) return [];
    const isReal = this.turn(judged, state, cause);
    // Picking up what was left behind changes no device's verdict.
    if (isReal && judged.basis.some((one) => this.home.basis.includes(one))) this.home.edited.delete(state);
    const last = state === "not_home" && !leftBehind ? this.lastHeardOf(judged) : undefined;
    const why = last ? `${last.settings.name} was ${last.presence.reason}${last.whereLastHeard}` : reason;
    const event = isReal ? { reason: why.replace(" was no answer", " gave no answer") } : undefined;
    return [{ kind: "verdict", cause, subject: { kind: "person", id }, state, event }];
  }

  private judgeHousehold(cause: Cause): ChangeOf<"verdict">[] {
    const { home, household } = this;
    const { state, report, guestMode, lastWasGuest } = household;
    // The switch tells that a visitor has come or gone, so it is no edit.
    const isSwitched = guestMode !== this.guestMode && cause === "settings";
    this.guestMode = guestMode;
    if (isSwitched) home.edited.delete(guestMode ? "home" : "not_home");
    if (!isKnown(state) || state === home.state) return [];
    const isReal = this.turn(home, state, isSwitched ? "evidence" : cause);
    const device = state === "home" ? household.members().find((one) => one.presence.state === "home") : undefined;
    const by = state === "home" || lastWasGuest ? device : this.lastHeardOf(home);
    const event = isReal ? { reason: report.reason, who: by ? whoCarries(by) : GUEST } : undefined;
    return [{ kind: "verdict", cause, subject: THE_HOUSEHOLD, state, event }];
  }

  /** Returns whether someone has really come or gone. */
  private turn(group: JudgedSubject, state: KnownState, cause: Cause): boolean {
    const isReal = group.state !== undefined && !group.edited.has(state) && cause !== "settings";
    group.state = state;
    group.edited.clear();
    return isReal;
  }

  private lastHeardOf({ basis }: JudgedSubject): Device | undefined {
    const members = basis.flatMap((id) => this.devices.get(id)?.device ?? []);
    const gone = members.filter(({ presence }) => presence.state === "not_home");
    return gone.sort((a, b) => (b.lastSeen ?? 0) - (a.lastSeen ?? 0))[0];
  }
}
