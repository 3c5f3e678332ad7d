// Runs the room filter for each device of a calibrated house, once a second while there is something new.

import { hasSignal } from "../../advert/advertisement.ts";
import { nearestConfidence } from "../../presence/room.ts";
import { DriftWatch } from "../../presence/rooms/drift.ts";
import { RoomFilter } from "../../presence/rooms/filter.ts";
import { FRAME_MS, type Frame, Frames } from "../../presence/rooms/frames.ts";
import { buildModel, type RoomModel } from "../../presence/rooms/model.ts";
import { cutWalk, type Piece } from "../../presence/rooms/pieces.ts";
import type { PlacedScanner, Walk } from "../../presence/rooms/walk.ts";
import type { SignalSample } from "../../presence/signal.ts";
import type { Agenda, Deadline } from "../agenda.ts";
import type { Device } from "../devices/device.ts";
import type { ScannerEntry } from "../scanners/scanner.ts";

/** A recording has no line for a scanner that fails, so one that has heard nothing for this long may have. */
const MAY_BE_DEAD_MS = 20_000;
/** A visit is compared with the walk this many frames in, when the walking is over. */
const SETTLED_FRAMES = 10;

interface Followed {
  frames: Frames;
  readonly filter: RoomFilter;
  framesInRoom: number;
}

export class RoomLocator {
  walks: readonly Walk[] = [];
  pieces: readonly Piece[] = [];
  /** The room that each scanner stands in. It is kept while no scanner works, so that rooms do not come and go. */
  roomOfScanner: ReadonlyMap<string, string> = new Map();
  drift = new DriftWatch();
  private readonly followed = new WeakMap<Device, Followed>();
  private readonly pending = new Set<Device>();
  private readonly frameEnd: Deadline;
  private model: RoomModel | undefined;
  private builtFor = { layout: "", working: "" };

  /** `place` is told each device's room. With no `learned`, the house is not calibrated. */
  constructor(
    private readonly scanners: ReadonlyMap<string, ScannerEntry>,
    private readonly agenda: Agenda,
    readonly place: (device: Device, learned: { name: string | undefined } | undefined) => void,
  ) {
    this.frameEnd = agenda.deadline(() => this.step());
  }

  get placedScanners(): PlacedScanner[] {
    return [...this.scanners.values()]
      .filter(({ membership }) => membership === "known")
      .map(({ id, name, placement, rssiOffset, listening }) => ({
        id,
        name,
        room: placement.room.name,
        rssiOffset,
        working: listening === true,
      }));
  }

  get isCalibrated(): boolean {
    return this.model !== undefined;
  }

  setWalks(walks: readonly Walk[]): void {
    // What has been seen of the scanners still holds when only names have changed.
    const samples = (all: readonly Walk[]) => all.map(({ at, readings }) => `${at} ${readings.length}`).join();
    if (samples(walks) !== samples(this.walks)) this.drift = new DriftWatch();
    this.walks = walks;
    this.builtFor = { layout: "", working: "" };
    this.rebuild();
  }

  /** Many scanners can start or stop together, so a model that still has one to go by is replaced at its next frame. */
  scannersChanged(): void {
    if (!this.model?.scanners.some((id) => this.scanners.get(id)?.listening)) this.rebuild();
  }

  rebuild(): void {
    const scanners = this.walks.length > 0 ? this.placedScanners : [];
    const layout = JSON.stringify([[...this.drift.changed], scanners.map(({ working, ...rest }) => rest)]);
    const working = scanners.map((scanner) => scanner.working).join();
    const { builtFor } = this;
    if (layout === builtFor.layout && working === builtFor.working) return;
    const unchanged = scanners.filter(({ id }) => !this.drift.changed.has(id));
    if (layout !== builtFor.layout) {
      this.pieces = this.walks.flatMap((walk) => cutWalk(walk, unchanged));
      const allWorking = scanners.map((scanner) => ({ ...scanner, working: true }));
      this.roomOfScanner = buildModel(this.pieces, allWorking)?.roomOfScanner ?? new Map();
    }
    this.builtFor = { layout, working };
    this.model = buildModel(this.pieces, scanners);
  }

  /** Call before the sighting reaches the device's presence. */
  note(device: Device, { scanner, at, rssi }: SignalSample): void {
    const { state, room } = device.presence;
    if (!this.model) {
      if (room.learned) this.place(device, undefined);
      return;
    }
    if (!hasSignal(rssi)) return;
    const followed = this.followed.get(device) ?? { frames: new Frames(), filter: new RoomFilter(), framesInRoom: 0 };
    if (state !== "home" || !this.followed.has(device)) {
      followed.frames = new Frames();
      followed.filter.reset(state === "home" ? room.learned?.name : undefined);
      this.followed.set(device, followed);
    }
    followed.frames.add(scanner, at, rssi, this.scanners.get(scanner)?.reportMs);
    this.pending.add(device);
    const { now } = this.agenda;
    if (this.frameEnd.at === Infinity) this.frameEnd.by(now + (FRAME_MS - (now % FRAME_MS) - 1 || FRAME_MS));
  }

  /** From 0 to 100. */
  confidence(device: Device): number {
    const { room } = device.presence;
    const chance = room.learned
      ? (this.followed.get(device)?.filter.confidence ?? 0.5)
      : nearestConfidence(room, device.presence.quietSince);
    return Math.round(100 * chance);
  }

  /** How much stronger it seems than the device that made the first walk, in dB. */
  offset(device: Device): number {
    return this.followed.get(device)?.filter.offset ?? 0;
  }

  /** Its owner has said where it is. */
  moveTo(device: Device, room: string): void {
    this.followed.get(device)?.filter.reset(room);
    if (this.model && device.presence.state === "home") this.place(device, { name: room });
  }

  /** The room that the device is in goes by this name now. */
  rename(device: Device, room: string): void {
    if (device.presence.room.learned?.name === room) return;
    this.followed.get(device)?.filter.reset(room);
    this.place(device, { name: room });
  }

  /** A room that the calibration no longer has must not stay on show while a device sleeps. */
  release(device: Device): void {
    const name = device.presence.room.learned?.name;
    if (!this.walks.some(({ room }) => room === name)) this.place(device, undefined);
  }

  private step(): void {
    this.rebuild();
    const { model } = this;
    const { now } = this.agenda;
    const devices = [...this.pending];
    this.pending.clear();
    for (const device of devices) {
      const followed = this.followed.get(device);
      const frame = model && device.presence.state === "home" && followed?.frames.take(now, model.scanners);
      if (!model || !followed || !frame) continue;
      const { filter } = followed;
      const before = filter.room;
      filter.step(model, this.withoutTheDead(frame, model, now), device.presence.room, now);
      followed.framesInRoom = filter.room === before ? followed.framesInRoom + 1 : 0;
      if (followed.framesInRoom === SETTLED_FRAMES && this.drift.note(model, filter.room ?? "", frame.observations))
        this.rebuild();
      if (filter.room !== device.presence.room.learned?.name) this.place(device, { name: filter.room });
    }
  }

  private withoutTheDead(frame: Frame, model: RoomModel, now: number): Frame {
    const observations = frame.observations.map((observation, column) => {
      const scanner = observation === "unheard" ? this.scanners.get(model.scanners[column] ?? "") : undefined;
      return scanner?.source.infallible && now - scanner.heardAt > MAY_BE_DEAD_MS ? undefined : observation;
    });
    return { ...frame, observations };
  }
}
