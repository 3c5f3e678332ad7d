import { type Advertisement, ownCopy } from "../../advert/advertisement.ts";
import { type DeviceInfo, describeDevice, withoutOldMistakes } from "../../advert/describe.ts";
import { estimateDistance } from "../../advert/distance.ts";
import { parseFields } from "../../advert/fields.ts";
import { identityKeys } from "../../advert/identity.ts";
import type { DeviceConfig } from "../../config/devices.ts";
import { type Movement, NOT_MOVED } from "../../presence/people/movement.ts";
import {
  confidence,
  hasPartialCoverage,
  initialPresence,
  isAvailable,
  whyUnavailable,
} from "../../presence/reducer.ts";
import { Redundancy } from "../../presence/redundancy.ts";
import type { DeviceReport } from "../../presence/report.ts";
import { restore, save } from "../../presence/saved.ts";
import type { DevicePresence } from "../../presence/state.ts";
import { householdTimeout, timeout } from "../../presence/timeouts.ts";
import type { PresenceEntry } from "../../presence/tracker.ts";
import { shortHash } from "../../support/text.ts";
import type { Agenda } from "../agenda.ts";
import type { SavedDevice } from "../saved-state.ts";
import type { DeviceView, PersonView } from "../views.ts";

/** A configured device: its presence, and what it has said about itself. */
export class Device implements PresenceEntry, DeviceView {
  presence: DevicePresence;
  redundancy = new Redundancy();
  info: DeviceInfo = {};
  room: string | undefined;
  owner: PersonView | undefined;
  since: number | undefined;
  lastSeen: number | undefined;
  movement = NOT_MOVED;
  /** When it was last seen to be carried, in Unix milliseconds. */
  lastMoved: number | undefined;
  /** When its coverage is next looked at, if no scanner changes before that. */
  reviewAt = Infinity;
  address: string | undefined;
  private lastData: Buffer | undefined;
  private identitiesHash: string | undefined;

  constructor(
    public settings: DeviceConfig,
    now: number,
  ) {
    this.presence = initialPresence(now);
  }

  get id(): string {
    return this.settings.id;
  }

  /** This changes with its identities, so that what was saved of another device under the same id is not used. */
  get fingerprint(): string {
    this.identitiesHash ??= shortHash(identityKeys(this.settings).sort().join());
    return this.identitiesHash;
  }

  /** The end of a sentence about its departure. */
  get whereLastHeard(): string {
    const { room } = this.movement;
    return room === undefined ? "" : `, and was last in ${room}`;
  }

  /** Takes over new settings. Returns whether they change how it is heard, or how long its silence may be. */
  reconfigure(settings: DeviceConfig): boolean {
    const tuning = () => {
      const { stale_timeout, min_timeout, max_timeout, min_rssi, probing } = this.settings;
      return JSON.stringify([stale_timeout, min_timeout, max_timeout, min_rssi, probing, this.fingerprint]);
    };
    if (settings === this.settings) return false;
    const before = tuning();
    if (String(settings.classic) !== String(this.settings.classic))
      this.presence = { ...this.presence, probes: undefined, reach: [] };
    this.settings = settings;
    this.identitiesHash = undefined;
    return tuning() !== before;
  }

  noteSighting({ address }: Advertisement, wall: number): void {
    this.lastSeen = wall;
    this.address = address;
  }

  noteMovement(movement: Movement, { now, wall }: Agenda): void {
    const { movedAt } = movement;
    if (movedAt !== this.movement.movedAt)
      this.lastMoved = movedAt > -Infinity ? Math.round(wall - (now - movedAt)) : undefined;
    this.movement = movement;
  }

  noteChange(before: DevicePresence, wall: number): void {
    const { state } = this.presence;
    if (state !== before.state) this.since = state === "home" ? wall : this.lastSeen;
  }

  /** Takes note of what one of its adverts says. Returns whether that changes how it is announced. */
  describe(advert: Advertisement): boolean {
    if (this.lastData?.equals(advert.data)) return false;
    this.lastData = ownCopy(advert.data);
    const before = this.info;
    const after = describeDevice(before, parseFields(advert.data));
    this.info = after;
    return (
      before.manufacturer !== after.manufacturer ||
      before.model !== after.model ||
      (before.batteryPercent === undefined) !== (after.batteryPercent === undefined) ||
      (before.batteryVolts === undefined) !== (after.batteryVolts === undefined)
    );
  }

  noteAnswer(name: string, wall: number): void {
    this.lastSeen = wall;
    this.address = this.settings.classic?.[0];
    this.info = { ...this.info, name: name || this.info.name };
  }

  report(now: number, roomConfidence: number, nameOf: (scanner: string) => string): DeviceReport {
    const { presence, settings, info, room } = this;
    const nearest = presence.room.nearest?.scanner;
    const signals = presence.state === "home" ? presence.room.signals : [];
    const signal = signals.find(({ scanner }) => scanner === nearest) ?? signals[0];
    return {
      id: settings.id,
      name: settings.name,
      state: presence.state,
      available: isAvailable(presence),
      reason: presence.reason,
      whyUnavailable: isAvailable(presence) ? undefined : whyUnavailable(presence),
      coverage: hasPartialCoverage(presence) ? "partial" : "full",
      confidence: confidence(presence, settings, now),
      timeoutMs: timeout(presence, settings),
      householdTimeoutMs: householdTimeout(presence, settings),
      lastSeen: this.lastSeen,
      address: this.address,
      rssi: signal?.rssi === undefined ? undefined : Math.round(signal.rssi),
      distance: signal?.rssi === undefined ? undefined : estimateDistance(signal.rssi, info),
      scanner: signal && nameOf(signal.scanner),
      room,
      roomConfidence: room === undefined ? undefined : roomConfidence,
      lastMoved: this.lastMoved,
      info,
    };
  }

  save(now: number): SavedDevice {
    const { id, fingerprint, since, lastSeen, lastMoved: last_moved, address, info } = this;
    return { id, fingerprint, ...save(this.presence, now), since, last_seen: lastSeen, last_moved, address, info };
  }

  restore(saved: SavedDevice, downtime: number, now: number): void {
    const isSame = (saved.fingerprint ?? this.fingerprint) === this.fingerprint;
    this.presence = isSame
      ? restore(saved, downtime, this.settings, now)
      : restore({ ...saved, probes: undefined, reach: undefined }, Infinity, this.settings, now);
    this.since = this.presence.state === saved.state ? saved.since : undefined;
    this.lastSeen = saved.last_seen;
    this.lastMoved = saved.last_moved;
    this.address = saved.address;
    this.info = withoutOldMistakes(saved.info);
  }
}
