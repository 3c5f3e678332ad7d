// Lists a home's rooms, walked or only given to a scanner, with who is in each.

import { isAvailable } from "../../presence/reducer.ts";
import type { RoomReport } from "../../presence/report.ts";
import { walkedRooms } from "../../presence/rooms/edits.ts";
import { roomId } from "../../presence/rooms/names.ts";
import { type Occupant, occupancy } from "../../presence/rooms/occupancy.ts";
import { PROXY } from "../../scanners/satellites/proxy-link.ts";
import type { Device } from "../devices/device.ts";
import type { Home } from "../home.ts";
import type { Person } from "../people/people.ts";
import type { ScannerEntry } from "../scanning/scanner-entry.ts";

/** A host or a proxy with no room of its own is in one that is named after it, which should not become an area. */
const hasRealRoom = ({ name, room, info }: ScannerEntry) => room !== name || !(info.local || info.kind === PROXY);

/** A phone that only answers probes never has a room, and would leave every room in doubt for ever. */
const canHaveRoom = ({ settings }: Device) => settings.probing?.alsoAdvertises !== false;

function isPlaceable({ devices, presence }: Person): boolean {
  const telling = devices.filter((device) => presence.state !== "home" || device.presence.state !== "not_home");
  return devices.some(({ settings }) => settings.household) && telling.some(canHaveRoom);
}

/** People, and the household's devices that are nobody's. A watch on its charger does not occupy a room. */
function occupants(home: Home): Occupant[] {
  const people = [...home.people.all.values()].filter(isPlaceable).map((person) => person.report());
  const devices = [...home.devices.values()]
    .filter((device) => device.settings.household && canHaveRoom(device) && !home.people.ownerOf(device))
    .map(({ settings, presence }) => ({
      name: settings.name,
      state: presence.state,
      available: isAvailable(presence),
      room: home.roomOf(presence),
    }));
  return [...people, ...devices];
}

export function roomReports(home: Home): RoomReport[] {
  const { walks, model, roomOfScanner } = home.rooms;
  const scanners = [...home.scanners.values()].filter(({ membership }) => membership === "known");
  const rooms = new Map(
    walkedRooms(walks).map((name) => [roomId(name), { name, isArea: true, own: [] as ScannerEntry[] }]),
  );
  for (const scanner of scanners) {
    const name = roomOfScanner.get(scanner.name) ?? scanner.room;
    const room = rooms.get(roomId(name)) ?? { name, isArea: hasRealRoom(scanner), own: [] };
    room.own.push(scanner);
    rooms.set(roomId(name), room);
  }
  const everyone = occupants(home);
  return [...rooms].map(([id, { name, isArea, own }]) => {
    // A room with no scanner is told by all the others together.
    const allWork = model !== undefined && scanners.every(({ needed, listening }) => listening || !needed);
    const watched = own.length > 0 ? own.some(({ listening }) => listening) : allWork;
    return { id, name, isArea, scanners: own.map((scanner) => scanner.name), ...occupancy(name, everyone, watched) };
  });
}
