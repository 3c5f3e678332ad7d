// Home Assistant's areas, and which room each of them is.

import { roomId, spelling } from "../../presence/rooms/names.ts";
import { shortHash } from "../../support/text.ts";

export interface ToldArea {
  readonly id: string;
  readonly name: string;
  readonly icon?: string | undefined;
  readonly floor?: { readonly id: string; readonly name: string } | undefined;
}

export interface Area extends ToldArea {
  /** The id of its room. That is the area's own, unless the room was there first. */
  readonly room: string;
}

interface RoomInUse {
  readonly id: string;
  readonly name: string;
}

/** An area whose room is in use keeps that, whatever either is called. Any other is matched to the room of its name. */
export function matchAreas(told: readonly ToldArea[], before: readonly Area[], rooms: readonly RoomInUse[]): Area[] {
  const matched = new Map<string, string>();
  const free = new Set(rooms);
  const match = (fits: (area: ToldArea, room: RoomInUse) => boolean) => {
    for (const area of told) {
      const room = matched.has(area.id) ? undefined : [...free].find((one) => fits(area, one));
      if (room && free.delete(room)) matched.set(area.id, room.id);
    }
  };
  const formerRooms = new Map(before.map(({ id, room }) => [id, room]));
  match((area, room) => formerRooms.get(area.id) === room.id);
  match((area, room) => spelling(area.name) === spelling(room.name));
  // A node's topics have lost their room's accents and punctuation.
  match((area, room) => roomId(area.name) === room.name.replaceAll("-", "_"));

  const taken = new Set(rooms.map(({ id }) => id));
  return told.map((area) => {
    let room = matched.get(area.id) ?? formerRooms.get(area.id) ?? roomId(area.id);
    while (!matched.has(area.id) && taken.has(room)) room = `${roomId(area.id)}_${shortHash(room)}`;
    taken.add(room);
    return { ...area, room };
  });
}
