// A hub's calibration: its stored walks, the one that is under way, and the owner's changes to them.

import { parseRoomName, walkedRooms, withoutRoom, withRoomRenamed, withWalks } from "../../presence/rooms/edits.ts";
import { roomId } from "../../presence/rooms/names.ts";
import { WalkRecorder } from "../../presence/rooms/recorder.ts";
import type { Walk } from "../../presence/rooms/walk.ts";
import type { Clock } from "../../support/clock.ts";
import { InputError } from "../../support/errors.ts";
import type { Log } from "../../support/log.ts";
import type { Device } from "../devices/device.ts";
import type { RecentSightings } from "../history/recent-sightings.ts";
import type { Home } from "../home.ts";
import type { WalkStore } from "./store.ts";
import { WalkSession } from "./walk-session.ts";

/** A correction takes this much of the past, so its owner should have been in the room for that long. */
const CORRECTION_MS = 20_000;
const FEWEST_CORRECTION_READINGS = 3;

export class Calibration {
  /** The cause and cure, while the stored walks cannot be read. */
  problem: string | undefined;
  /** The latest walk, which stays after it has ended so that its outcome can be shown. */
  session: WalkSession | undefined;
  private changing: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly home: Home,
    private readonly sightings: RecentSightings,
    private readonly store: WalkStore,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {}

  /** Reads the stored walks, which `inrange calibrate --from` may have replaced. */
  load(): void {
    const { walks, problem } = this.store.read();
    if (problem) this.log.warn(problem);
    this.problem = problem;
    this.home.setWalks(walks);
  }

  /** The devices that can be walked with. A phone that only answers probes has no signal. */
  carriable(): Device[] {
    return [...this.home.devices.values()].filter(({ settings }) => settings.probing?.alsoAdvertises !== false);
  }

  /** A walk that was still under way is given up. */
  startWalk(device: Device, name: unknown): WalkSession {
    const room = parseRoomName(name);
    if (!this.home.anyListening)
      throw new InputError("No scanner is listening, so there is nothing to learn. Repair that first.");
    if (!this.carriable().includes(device))
      throw new InputError(
        `${device.settings.name} only answers probes, which have no signal. Walk with another device.`,
      );
    this.stop();
    const save = (recorder: WalkRecorder) => this.add(device, room, "walk", recorder);
    this.session = new WalkSession({ home: this.home, device, room, clock: this.clock, save });
    return this.session;
  }

  /** The device is really in this room, so its last moments are added to that room's samples. */
  async correct(device: Device, name: unknown): Promise<void> {
    const { rooms } = this.home;
    if (rooms.walks.length === 0)
      throw new InputError("No room has been walked yet, so there is nothing to correct. Walk the rooms first.");
    const typed = parseRoomName(name);
    const room = walkedRooms(rooms.walks).find((known) => roomId(known) === roomId(typed)) ?? typed;
    const recorder = new WalkRecorder(this.clock.now() - CORRECTION_MS);
    for (const sighting of this.sightings.of(device.id)) recorder.add(sighting);
    if (recorder.readings.length < FEWEST_CORRECTION_READINGS)
      throw new InputError(
        `${device.settings.name} has hardly been heard just now. Wake it, wait half a minute in that room, and try again.`,
      );
    await this.add(device, room, "correction", recorder);
    rooms.moveTo(device, room);
  }

  rename(from: string, to: unknown): Promise<void> {
    return this.change((walks) => withRoomRenamed(walks, from, parseRoomName(to), this.home.rooms.placedScanners));
  }

  remove(room: string): Promise<void> {
    return this.change((walks) => withoutRoom(walks, room));
  }

  /** Rooms go by the nearest scanner again. */
  undo(): Promise<void> {
    this.stop();
    return this.change(
      () => [],
      () => this.store.undo(),
    );
  }

  /** Gives up the walk that is under way. */
  stop(): void {
    this.session?.cancel();
    this.session = undefined;
  }

  private add(device: Device, room: string, source: Walk["source"], recorder: WalkRecorder): Promise<void> {
    const { rooms, scanners } = this.home;
    const throughout = rooms.placedScanners
      .filter(({ name, working }) => working && (scanners.get(name)?.record.upSince ?? 0) <= recorder.startedAt)
      .map(({ name, room: own, rssiOffset }) => ({ name, room: own, rssi_offset: rssiOffset || undefined }));
    const samples = recorder.samples(throughout);
    if (samples.readings.length === 0)
      return Promise.reject(new InputError("No scanner listened all that time. Try again once they are working."));
    // The device's strength is settled at its first walk, so that all its walks agree.
    const earlier = rooms.walks.find((walk) => walk.device === device.id);
    const offset = earlier ? earlier.device_offset : Math.round(rooms.offset(device)) || undefined;
    const walk = {
      room,
      source,
      at: Math.round(this.clock.wall()),
      device: device.id,
      device_offset: offset,
      ...samples,
    };
    return this.change((walks) => withWalks(walks, [walk]));
  }

  /** One change at a time, and each counts only once it is on the disk. */
  private change(
    edit: (walks: readonly Walk[]) => Walk[],
    write = (walks: Walk[]) => this.store.write(walks),
  ): Promise<void> {
    const done = this.changing.then(async () => {
      // The file is read again, so that what `inrange calibrate --from` has put there is never written over.
      const stored = this.store.read();
      const walks = edit(stored.problem ? this.home.rooms.walks : stored.walks);
      await write(walks);
      this.problem = undefined;
      this.home.setWalks(walks);
    });
    this.changing = done.catch(() => {});
    return done;
  }
}
