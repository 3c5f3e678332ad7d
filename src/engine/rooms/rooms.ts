// A home's rooms: which there are, which scanner stands in which, and who is in each.

import { isAvailable } from "../../presence/reducer.ts";
import type { RoomReport } from "../../presence/report.ts";
import { roomName } from "../../presence/room.ts";
import { inRoom, roomIdOf } from "../../presence/rooms/edits.ts";
import { roomId } from "../../presence/rooms/names.ts";
import { type Occupant, occupancies, type Watch } from "../../presence/rooms/occupancy.ts";
import type { Walk } from "../../presence/rooms/walk.ts";
import type { Agenda } from "../agenda.ts";
import type { Device } from "../devices/device.ts";
import type { Person } from "../people.ts";
import type { ScannerEntry } from "../scanners/scanner.ts";
import type { HomeSettings } from "../settings/resolve.ts";
import type { Area } from "./areas.ts";
import { RoomDirectory } from "./directory.ts";
import { RoomLocator } from "./locator.ts";

/** A phone that only answers probes has no signal, and so never has a room. */
export const canHaveRoom = ({ settings }: Pick<Device, "settings">) => settings.probing?.alsoAdvertises !== false;

/** A cat should not switch the lights on, and someone who has gone out without their keys is not where those lie. */
function isPlaceable({ devices, presence, settings }: Person): boolean {
  const telling = devices.filter((device) => presence.state !== "home" || device.presence.state !== "not_home");
  return settings.role !== "pet" && !presence.leftBehind && telling.some(canHaveRoom);
}

/** The best comes first. */
const WATCHES: readonly Watch[] = ["listening", "interrupted", "down"];

function watchOf({ listening, record }: ScannerEntry, now: number): Watch {
  if (listening) return "listening";
  return record.hasListened && now < record.outageAt ? "interrupted" : "down";
}

export class Rooms {
  directory = new RoomDirectory();
  readonly locator: RoomLocator;
  private walks: readonly Walk[] = [];
  private areas: readonly Area[] = [];
  private layout = "";

  constructor(
    private readonly scanners: ReadonlyMap<string, ScannerEntry>,
    private readonly devices: ReadonlyMap<string, Device>,
    private readonly agenda: Agenda,
    place: RoomLocator["place"],
  ) {
    this.locator = new RoomLocator(scanners, agenda, place);
  }

  /** Puts every scanner in its room. Returns those whose room, or its name, has changed, each with whether it moved. */
  arrange({ walks, areas, unread }: HomeSettings): Map<ScannerEntry, boolean> {
    const before = this.directory;
    this.directory = new RoomDirectory(walks, areas);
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
    if (walks !== this.walks || layout !== this.layout || isRenamed) {
      this.locator.setWalks(walks.map((walk) => this.underTodaysNames(walk)));
      for (const device of this.devices.values()) {
        const { learned } = device.presence.room;
        const room = learned?.name === undefined ? undefined : this.directory.get(before.named(learned.name)?.id ?? "");
        if (room?.walked) this.locator.rename(device, room.name);
        else if (learned && walks !== this.walks) this.locator.release(device);
      }
    }
    this.walks = walks;
    this.areas = areas;
    this.layout = layout;
    return changed;
  }

  /** The name of the room that a device is shown in. */
  roomOf({ presence }: Device): string | undefined {
    return roomName(presence.room, (id) => this.locator.roomOfScanner.get(id) ?? this.scanners.get(id)?.room);
  }

  /** Every name that a device can be shown in. A scanner may spell its room in a way of its own. */
  names(): string[] {
    const ofScanners = this.knownScanners.map(({ id, room }) => this.locator.roomOfScanner.get(id) ?? room);
    return [...new Set([...this.locator.walks.map(({ room }) => room), ...ofScanners])];
  }

  reports(people: Iterable<Person>): RoomReport[] {
    const { directory, locator, knownScanners: scanners } = this;
    const walked = this.walks.flatMap((walk) => directory.get(roomIdOf(walk)) ?? []);
    const rooms = new Map(walked.map(({ id, name }) => [id, { name, own: [] as ScannerEntry[] }]));
    for (const scanner of scanners) {
      const found = locator.roomOfScanner.get(scanner.id);
      const { id, name } = (found === undefined ? undefined : directory.named(found)) ?? scanner.placement.room;
      const room = rooms.get(id) ?? { name, own: [] };
      room.own.push(scanner);
      rooms.set(id, room);
    }
    const occupancyOf = occupancies(this.occupants(people));
    // A room with no scanner is told by all the others together.
    const watchesOf = (some: readonly ScannerEntry[]) => some.map((scanner) => watchOf(scanner, this.agenda.now));
    const all = watchesOf(scanners.filter(({ needed }) => needed));
    const together = locator.isCalibrated ? (WATCHES.findLast((one) => all.includes(one)) ?? "listening") : "down";
    return [...rooms].map(([id, { name, own }]) => {
      const watch = WATCHES.find((one) => watchesOf(own).includes(one)) ?? together;
      return { id, name, scanners: own.map((scanner) => scanner.name), ...occupancyOf(id, watch) };
    });
  }

  private get knownScanners(): ScannerEntry[] {
    return [...this.scanners.values()].filter(({ membership }) => membership === "known");
  }

  /** People, and the household's devices that are nobody's. A watch on its charger does not occupy a room. */
  private occupants(people: Iterable<Person>): Occupant[] {
    const idOf = (room: string | undefined) => room && (this.directory.named(room)?.id ?? room);
    const owners = [...people]
      .filter(isPlaceable)
      .map(({ settings: { name }, presence: { state, available, room } }) => ({
        name,
        state,
        available,
        roomId: idOf(room),
      }));
    const devices = [...this.devices.values()]
      .filter((device) => device.settings.household && canHaveRoom(device) && !device.owner)
      .map(({ settings: { name }, presence, room }) => ({
        name,
        state: presence.state,
        available: isAvailable(presence),
        roomId: idOf(room),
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
