// A home's rooms: which there are, which scanner stands in which, and who is in each.

import { isAvailable } from "../../presence/reducer.ts";
import type { RoomReport } from "../../presence/report.ts";
import { roomName, type ShownPlace } from "../../presence/room.ts";
import { inRoom, roomIdOf } from "../../presence/rooms/edits.ts";
import type { MotionLessons, RoomLesson } from "../../presence/rooms/motion/lessons.ts";
import type { MotionSetting } from "../../presence/rooms/motion/moments.ts";
import { ELSEWHERE, type PlacedSensor } from "../../presence/rooms/motion/samples.ts";
import { roomId } from "../../presence/rooms/names.ts";
import { type Occupant, occupancies, type Watch } from "../../presence/rooms/occupancy.ts";
import type { Walk } from "../../presence/rooms/walk.ts";
import type { Agenda } from "../agenda.ts";
import type { Device } from "../devices/device.ts";
import type { Person } from "../people.ts";
import type { ScannerEntry } from "../scanners/scanner.ts";
import type { Sensors } from "../sensors/sensors.ts";
import { type HomeSettings, NO_SETTINGS } from "../settings/resolve.ts";
import type { Area } from "./areas.ts";
import { RoomDirectory, RoomName } from "./directory.ts";
import { RoomLocator } from "./locator.ts";
import { isPersonal, MotionLearner } from "./motion-learner.ts";
import { RoomModels } from "./room-models.ts";

/** A phone that only answers probes has no signal, and so never has a room. */
export const canHaveRoom = ({ settings }: Pick<Device, "settings">) => settings.probing?.alsoAdvertises !== false;

/** A cat should not switch the lights on, and someone who has gone out without their keys is not where those lie. */
function isPlaceable({ devices, presence, settings }: Person): boolean {
  const telling = devices.filter((device) => presence.state !== "home" || device.presence.state !== "not_home");
  return settings.role !== "pet" && !presence.leftBehind && telling.some(canHaveRoom);
}

/** Its signals are heard, and put it in none of the rooms. */
const isInNoRoom = ({ presence, room }: Device) =>
  presence.state === "home" && isAvailable(presence) && room === undefined && presence.room.nearest !== undefined;

/** The best comes first. */
const WATCHES: readonly Watch[] = ["listening", "interrupted", "down"];

function watchOf({ listening, record }: ScannerEntry, now: number): Watch {
  if (listening) return "listening";
  return record.hasListened && now < record.outageAt ? "interrupted" : "down";
}

export interface RoomsListener {
  place(device: Device, place: ShownPlace | undefined): void;
  /** Motion has taught something, so the rooms must be arranged again. */
  learned(): void;
}

export class Rooms {
  directory = new RoomDirectory();
  readonly models: RoomModels;
  readonly learner: MotionLearner;
  readonly locator: RoomLocator;
  /** What motion has taught of each room, by its id. */
  lessons: ReadonlyMap<string, RoomLesson> = new Map();
  private walks: readonly Walk[] = [];
  private areas: readonly Area[] = [];
  private layout = "";
  private evidence = NO_SETTINGS.evidence;
  private taught: { readonly lessons?: MotionLessons; readonly names: string } = { names: "" };

  constructor(
    private readonly scanners: ReadonlyMap<string, ScannerEntry>,
    private readonly devices: ReadonlyMap<string, Device>,
    private readonly sensors: Sensors,
    private readonly agenda: Agenda,
    { place, learned }: RoomsListener,
  ) {
    this.models = new RoomModels(scanners, (id) => this.directory.get(id)?.area !== undefined);
    this.learner = new MotionLearner(scanners, sensors, agenda, () => this.motionSetting(), learned);
    this.locator = new RoomLocator(scanners, sensors, this.models, this.learner, agenda, place);
  }

  /** Puts every scanner in its room. Returns those whose room, or its name, has changed, each with whether it moved. */
  arrange({ walks, areas, unread, evidence }: HomeSettings): Map<ScannerEntry, boolean> {
    const before = this.directory;
    this.directory = new RoomDirectory(walks, areas);
    this.evidence = evidence;
    const claims = [...this.scanners.values()].map((scanner) => {
      const { placement, source, adjustment, roomId: id, room } = scanner;
      return { scanner, id, room, rank: placement.claim(source, adjustment.room) };
    });
    const changed = new Map<ScannerEntry, boolean>();
    for (const { scanner, id, room } of claims.sort((a, b) => a.rank - b.rank)) {
      scanner.placement.settleIn(this.directory, unread.adjustments !== undefined);
      const isOther = scanner.roomId !== id || scanner.room !== room;
      if (isOther && id !== "") changed.set(scanner, !scanner.placement.isIn(id));
    }
    const layout =
      walks.length > 0
        ? claims
            .map(({ scanner }) => `${scanner.id} ${scanner.roomId}`)
            .sort()
            .join()
        : "";
    const isRenamed = walks.length > 0 && (changed.size > 0 || areas !== this.areas);
    const isWalked = walks !== this.walks || layout !== this.layout || isRenamed;
    if (isWalked) this.models.setWalks(walks.map((walk) => this.underTodaysNames(walk)));
    for (const sensor of this.sensors.all.values()) {
      const { area, room } = sensor.told;
      sensor.room = room === undefined ? this.directory.ofArea(area ?? "") : this.directory.place(new RoomName(room));
    }
    const isTaught = this.placeLessons();
    this.learner.settingChanged();
    this.models.rebuild();
    for (const device of isWalked || isTaught ? this.devices.values() : []) {
      const name = device.presence.room.place?.name;
      const room = name === undefined ? undefined : this.directory.get(before.named(name)?.id ?? "");
      if (room && this.models.has(room.name)) this.locator.rename(device, room.name);
      else if (name !== undefined && (walks !== this.walks || isTaught)) this.locator.release(device);
    }
    this.locator.arranged(this.devices.values());
    this.walks = walks;
    this.areas = areas;
    this.layout = layout;
    return changed;
  }

  /** Puts the rooms that were learned from motion in the directory. Returns whether the model must change. */
  private placeLessons(): boolean {
    const { directory, evidence, taught } = this;
    const { lessons } = this.learner;
    const rooms = new Map(
      (evidence.motion ? lessons.rooms : []).map(({ id, name }) => [
        id,
        directory.get(id) ?? directory.place(new RoomName(name), id),
      ]),
    );
    // A walk outranks motion, but a few corrections alone are too little to know a room by.
    const walked = new Set(this.models.walks.filter(({ source }) => source !== "correction").map(({ room }) => room));
    this.lessons = new Map(
      lessons.rooms.flatMap((lesson) => {
        const room = rooms.get(lesson.id);
        return room ? [[room.id, { ...lesson, id: room.id, name: room.name }] as const] : [];
      }),
    );
    const learned = [...this.lessons.values()].flatMap(({ name, isKnown }) =>
      isKnown && !walked.has(name) ? name : [],
    );
    const names = JSON.stringify([[...rooms.values()].map(({ name }) => name), learned]);
    this.taught = { lessons, names };
    if (lessons === taught.lessons && names === taught.names) return false;
    const hadAny = this.models.learned.length > 0;
    const labelled = lessons.samples.flatMap((sample) => {
      const room = sample.room === ELSEWHERE ? ELSEWHERE : rooms.get(sample.room ?? "")?.name;
      return room === undefined ? [] : { room, sample };
    });
    this.models.setSamples(labelled, learned);
    return hadAny || learned.length > 0;
  }

  private motionSetting(): MotionSetting {
    const { all } = this.sensors;
    const { ignored } = this.evidence;
    const roomsNow = new Map([...all.values()].map(({ id, room }) => [id, room?.id]));
    const { moved } = this.learner.lessons;
    const hasMoved = ({ id, room }: PlacedSensor) =>
      roomsNow.has(id) ? roomsNow.get(id) !== room : moved.some((one) => one.id === id && one.room === room);
    return {
      scanners: this.models.sampledScanners,
      hasMoved,
      isInUse: (sensor) => !ignored.includes(sensor.id) && !hasMoved(sensor),
      // A phone that has been replaced must not take the rooms with it.
      isPersonal: (id) => {
        const device = this.devices.get(id);
        return !device || isPersonal(device);
      },
      nameOf: (id) => this.directory.get(id)?.name,
    };
  }

  /** The name of the room that a device is shown in. */
  roomOf({ presence: { room } }: Device): string | undefined {
    return roomName(room.place ?? room.nearest, this.roomOfScanner);
  }

  private readonly roomOfScanner = (id: string): string | undefined => {
    const scanner = this.scanners.get(id);
    return scanner?.namesRoom ? (this.models.roomOfScanner.get(id) ?? scanner.room) : undefined;
  };

  /** Every name that a device can be shown in. A scanner may spell its room in a way of its own. */
  names(): string[] {
    const ofScanners = this.models.knownScanners.flatMap(({ id }) => this.roomOfScanner(id) ?? []);
    return [...new Set([...this.models.walks.map(({ room }) => room), ...this.models.learned, ...ofScanners])];
  }

  reports(people: Iterable<Person>): RoomReport[] {
    const { directory, models } = this;
    const scanners = models.knownScanners;
    const walked = this.walks.flatMap((walk) => directory.get(roomIdOf(walk)) ?? []);
    const listed = [...this.lessons.values()].filter(({ isListed }) => isListed);
    const rooms = new Map([...walked, ...listed].map(({ id, name }) => [id, { name, own: [] as ScannerEntry[] }]));
    for (const scanner of scanners.filter(({ namesRoom }) => namesRoom)) {
      const found = models.roomOfScanner.get(scanner.id);
      const { id, name } = (found === undefined ? undefined : directory.named(found)) ?? scanner.placement.room;
      const room = rooms.get(id) ?? { name, own: [] };
      room.own.push(scanner);
      rooms.set(id, room);
    }
    const occupancyOf = occupancies(this.occupants(people));
    // A room with no scanner is told by all the others together.
    const watchesOf = (some: readonly ScannerEntry[]) => some.map((scanner) => watchOf(scanner, this.agenda.now));
    const all = watchesOf(scanners.filter(({ needed }) => needed));
    const together = WATCHES.findLast((one) => all.includes(one)) ?? "listening";
    return [...rooms].map(([id, { name, own }]) => {
      const watch =
        WATCHES.find((one) => watchesOf(own).includes(one)) ?? (models.model && models.has(name) ? together : "down");
      return { id, name, scanners: own.map((scanner) => scanner.name), ...occupancyOf(id, watch) };
    });
  }

  /** People, and the household's devices that are nobody's. A watch on its charger does not occupy a room. */
  private occupants(people: Iterable<Person>): Occupant[] {
    const idOf = (room: string | undefined) => room && (this.directory.named(room)?.id ?? room);
    const owners = [...people]
      .filter(isPlaceable)
      .map(({ settings: { name }, presence: { state, available, room }, devices }) => ({
        name,
        state,
        available,
        roomId: idOf(room),
        isInNoRoom: devices.some(isInNoRoom),
      }));
    const devices = [...this.devices.values()]
      .filter((device) => device.settings.household && canHaveRoom(device) && !device.owner)
      .map((device) => ({
        name: device.settings.name,
        state: device.presence.state,
        available: isAvailable(device.presence),
        roomId: idOf(device.room),
        isInNoRoom: isInNoRoom(device),
      }));
    return [...owners, ...devices];
  }

  /** The room model goes by names, so each room must have the same one in every walk and at every scanner. */
  private underTodaysNames(walk: Walk): Walk {
    const scanners = walk.scanners.map((then) => {
      const { placement } = this.scanners.get(then.name) ?? {};
      const hasStayed = then.room !== undefined && placement?.isIn(roomIdOf({ ...then, room: then.room }));
      if (placement && hasStayed) return { ...then, room: placement.room.name };
      // A room that was only named after the scanner is known by the scanner's first name.
      return then.room_id === roomId(then.name) && !this.directory.get(then.room_id)?.walked
        ? { ...then, room: then.name }
        : then;
    });
    const { id, name } = this.directory.get(roomIdOf(walk)) ?? { id: roomIdOf(walk), name: walk.room };
    return { ...walk, ...inRoom(id, name), scanners };
  }
}
