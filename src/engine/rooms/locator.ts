// Places each device in a room, once a second while there is something new, where the nearest scanner alone will not do.

import { type Advertisement, hasSignal } from "../../advert/advertisement.ts";
import { FIRST_REPORTS_MS, isNearestSilent, nearestConfidence } from "../../presence/nearest.ts";
import { isSamePlace, NOWHERE, roomName, type ShownPlace } from "../../presence/room.ts";
import { RoomFilter } from "../../presence/rooms/filter.ts";
import { FRAME_MS, type Frame, Frames } from "../../presence/rooms/frames.ts";
import { isBeyondLimits } from "../../presence/rooms/limits.ts";
import type { RoomModel } from "../../presence/rooms/model.ts";
import { motionHint, type RoomMotion, Steadiness } from "../../presence/rooms/steadiness.ts";
import type { SignalSample } from "../../presence/signal.ts";
import type { Agenda, Deadline } from "../agenda.ts";
import type { Device } from "../devices/device.ts";
import type { ScannerEntry } from "../scanners/scanner.ts";
import type { Sensors } from "../sensors/sensors.ts";
import type { MotionLearner } from "./motion-learner.ts";
import type { RoomModels } from "./room-models.ts";
import { RoomMotions } from "./room-motions.ts";

/** A scanner that has shown no sign of life for this long may have failed, so its silence says nothing. */
const MAY_BE_DEAD_MS = 20_000;

interface Followed {
  frames: Frames;
  steadiness: Steadiness;
  readonly filter: RoomFilter;
}

export class RoomLocator {
  private readonly followed = new WeakMap<Device, Followed>();
  private readonly pending = new Set<Device>();
  private readonly frameEnd: Deadline;
  private readonly motions: RoomMotions;
  private hasLimits = false;

  /** `place` is told where each device is. With no place, the device goes by its nearest scanner. */
  constructor(
    private readonly scanners: ReadonlyMap<string, ScannerEntry>,
    private readonly sensors: Sensors,
    private readonly models: RoomModels,
    private readonly learner: MotionLearner,
    private readonly agenda: Agenda,
    private readonly place: (device: Device, place: ShownPlace | undefined) => void,
  ) {
    this.motions = new RoomMotions(sensors);
    this.frameEnd = agenda.deadline(() => this.step());
  }

  /** Whether there is more to a room than which scanner is nearest. */
  private get isInCharge(): boolean {
    return this.models.model !== undefined || this.sensors.motion.length > 0 || this.hasLimits;
  }

  /** Whether an arrival must wait for its room, which the first scanner to report it may be far from. */
  placesArrival({ address, rssi }: Advertisement, first: ScannerEntry): boolean {
    const mayFollow = (one: ScannerEntry) => one !== first && (one.source.isAboutToHear?.(address) ?? true);
    return hasSignal(rssi) && (this.isInCharge || this.working.some(mayFollow));
  }

  private get working(): ScannerEntry[] {
    return [...this.scanners.values()].filter(({ listening }) => listening);
  }

  /** Call when the scanners' settings or the rooms have changed. What a device is shown in may no longer hold. */
  arranged(devices: Iterable<Device>): void {
    this.hasLimits = [...this.scanners.values()].some(({ adjustment }) => adjustment.room_min_rssi !== undefined);
    for (const device of devices) if (this.hasLimits && device.presence.state === "home") this.follow(device);
  }

  /** Call once the sighting has reached the device's presence. */
  note(device: Device, { scanner, at, rssi }: SignalSample, hasArrived: boolean): void {
    const { state, room } = device.presence;
    if (hasArrived) this.restart(device);
    if (state !== "home" || !hasSignal(rssi) || !(room.place || this.isInCharge)) return;
    this.follow(device).frames.add(scanner, at, rssi, this.scanners.get(scanner)?.reportMs);
  }

  /** From 0 to 100. */
  confidence(device: Device): number {
    const { room, quietSince } = device.presence;
    const chance =
      room.place?.name === undefined
        ? nearestConfidence(room, quietSince)
        : (this.followed.get(device)?.filter.confidence ?? 0.5);
    return Math.round(100 * chance);
  }

  /** How much stronger it seems than the device that made the first walk, in dB. */
  offset(device: Device): number {
    return this.followed.get(device)?.filter.offset ?? 0;
  }

  /** Its owner has said where it is. */
  moveTo(device: Device, room: string): void {
    this.followed.get(device)?.filter.reset(room);
    if (this.models.model && device.presence.state === "home") this.place(device, { name: room });
  }

  /** The room that the device is in goes by this name now. */
  rename(device: Device, room: string): void {
    if (device.presence.room.place?.name === room) return;
    this.followed.get(device)?.filter.reset(room);
    this.place(device, { name: room });
  }

  /** A room that the model no longer has must not stay on show while a device sleeps. */
  release(device: Device): void {
    if (!this.models.has(device.presence.room.place?.name)) this.place(device, undefined);
  }

  private restart(device: Device): void {
    const followed = this.followed.get(device);
    if (!followed) return;
    followed.frames = new Frames();
    followed.steadiness = new Steadiness();
    followed.filter.reset();
  }

  private follow(device: Device): Followed {
    const { now } = this.agenda;
    let followed = this.followed.get(device);
    if (!followed) {
      followed = { frames: new Frames(), steadiness: new Steadiness(), filter: new RoomFilter() };
      this.followed.set(device, followed);
    }
    this.pending.add(device);
    if (this.frameEnd.at === Infinity) this.frameEnd.by(now + (FRAME_MS - (now % FRAME_MS) - 1 || FRAME_MS));
    return followed;
  }

  private step(): void {
    this.models.rebuild();
    const devices = [...this.pending];
    this.pending.clear();
    const columns = this.sensors.motion.length > 0 ? this.learner.columns() : undefined;
    const motion = this.motions.all();
    for (const device of devices) {
      const followed = this.followed.get(device);
      if (!followed || device.presence.state !== "home") continue;
      if (this.awaitsReports(device)) this.follow(device);
      else if (!this.isInCharge) this.place(device, undefined);
      else {
        const place = this.steadied(device, followed, this.bySignals(device, followed, columns, motion), motion);
        if (!isSamePlace(place, device.presence.room.place)) this.place(device, place);
      }
    }
  }

  private awaitsReports({ presence: { room } }: Device): boolean {
    return this.agenda.now < (room.nearest?.openUntil ?? 0) && room.signals.length < this.working.length;
  }

  private nameOf(place: ShownPlace | undefined): string | undefined {
    return roomName(place, (id) => {
      const scanner = this.scanners.get(id);
      return scanner?.namesRoom ? (this.models.roomOfScanner.get(id) ?? scanner.placement.room.name) : undefined;
    });
  }

  /** The place that the device's signals fit. `columns` are the scanners that motion is being learned with. */
  private bySignals(
    device: Device,
    { frames, filter }: Followed,
    columns: readonly string[] | undefined,
    motion: ReadonlyMap<string, RoomMotion>,
  ): ShownPlace {
    const { model } = this.models;
    const { now } = this.agenda;
    const { room } = device.presence;
    const scanners = columns ?? model?.scanners ?? [];
    const taken = frames.take(now, scanners);
    const frame = taken && this.withoutTheDead(taken, scanners);
    if (frame && columns) this.learner.add(device, frame.observations);
    const nearest = { scanner: room.nearest?.scanner };
    if (!model) {
      filter.reset();
      return nearest;
    }
    if (filter.room === undefined && !isSamePlace(room.place, NOWHERE))
      filter.reset(this.nameOf(room.place ?? nearest));
    if (frame && (filter.room === undefined || !this.hasLostScanner(device))) {
      const own = columns ? inColumnsOf(model, frame, columns) : frame;
      const shiftedAt = this.learner.shiftedAt(device);
      filter.step(model, own, room, now, (name) => motionHint(motion.get(name), shiftedAt, now));
      const changed = this.models.check(filter, own.observations);
      if (changed !== undefined) this.learner.forgetScanner(changed);
    }
    return filter.room === undefined ? NOWHERE : { name: filter.room };
  }

  /** The place to show: the same, unless nothing has moved there, or the device is too far from that room's scanners. */
  private steadied(
    device: Device,
    { steadiness }: Followed,
    place: ShownPlace,
    motion: ReadonlyMap<string, RoomMotion>,
  ): ShownPlace {
    const { now } = this.agenda;
    const { signals, place: shown } = device.presence.room;
    const [from, to] = [this.nameOf(shown), this.nameOf(place)];
    if (to === undefined) return place;
    const fit = { room: to, signals, shiftedAt: this.learner.shiftedAt(device) };
    let next = place;
    if (!shown || from === undefined || to === from || !this.mayHold(shown)) steadiness.stays(fit, motion, now);
    else {
      const move = steadiness.moves(from, fit, motion, now);
      if (move === "held") next = shown;
      if (move === "unseen") this.motions.missed(to);
    }
    if (!this.hasLimits) return next;
    const name = this.nameOf(next);
    const own = [...this.scanners.values()].filter(({ id }) => this.nameOf({ scanner: id }) === name);
    const limits = own.map(({ id, adjustment, listening, record }) => ({
      scanner: id,
      least: adjustment.room_min_rssi,
      listenedMs: listening ? now - record.unbrokenSince : 0,
    }));
    return isBeyondLimits(signals, limits, name === from) ? NOWHERE : next;
  }

  private mayHold(place: ShownPlace | undefined): boolean {
    return place?.name === undefined || (this.models.model?.rooms.includes(place.name) ?? false);
  }

  /** The others alone would fit some neighbouring room, so the device stays until their signals show a move. */
  private hasLostScanner({ presence: { room } }: Device): boolean {
    const { now } = this.agenda;
    const { listening, aliveAt = now } = this.scanners.get(room.nearest?.scanner ?? "") ?? {};
    return (!listening || now - aliveAt > FIRST_REPORTS_MS) && isNearestSilent(room, now);
  }

  private withoutTheDead(frame: Frame, scanners: readonly string[]): Frame {
    const observations = frame.observations.map((observation, column) => {
      const scanner = observation === "unheard" ? this.scanners.get(scanners[column] ?? "") : undefined;
      return scanner && this.agenda.now - scanner.aliveAt > MAY_BE_DEAD_MS ? undefined : observation;
    });
    return { ...frame, observations };
  }
}

function inColumnsOf({ scanners }: RoomModel, frame: Frame, columns: readonly string[]): Frame {
  return { ...frame, observations: scanners.map((id) => frame.observations[columns.indexOf(id)]) };
}
