// The changes that an owner can make to the list of walks.

import { InputError } from "../../support/errors.ts";
import { listed } from "../../support/text.ts";
import { roomId, spelling } from "./names.ts";
import type { Walk } from "./walk.ts";

export const MOST_ROOMS = 50;
/** Each costs time in every frame, so a new one takes the place of the room's oldest. */
const MOST_CORRECTIONS = 8;
const LONGEST_NAME = 60;
/** Home Assistant or a rule would read a room with one of these names as a state. */
const STATES = ["not_home", "none", "unknown", "unavailable"];

export const roomIdOf = ({ room, room_id }: Pick<Walk, "room" | "room_id">) => room_id ?? roomId(room);

/** How a walk, or one of its scanners, names a room. */
export const inRoom = (id: string, room: string) => ({ room, room_id: id === roomId(room) ? undefined : id });

/** Gives the id of the room that a walked room is shown as, which several may share. */
type ShownAs = (id: string) => string;
const asItself: ShownAs = (id) => id;

function isIn(id: string, shownAs = asItself): (walk: Walk) => boolean {
  return (walk) => shownAs(roomIdOf(walk)) === id;
}

export function parseRoomName(given: unknown): string {
  const name = typeof given === "string" ? given.replace(/\s+/g, " ").trim() : "";
  if (name === "" || name.length > LONGEST_NAME || /\p{Cc}/u.test(name))
    throw new InputError(`A room needs a name of 1 to ${LONGEST_NAME} characters, such as Kitchen.`);
  if (STATES.includes(roomId(name)))
    throw new InputError(`"${name}" is a state in Home Assistant. Give the room another name.`);
  return name;
}

export function walkedRooms(walks: readonly Walk[]): string[] {
  return [...new Map(walks.map((walk) => [roomIdOf(walk), walk.room])).values()];
}

/** `room` is the id or the name of a walked room. Returns its id. */
function walkedId(walks: readonly Walk[], room: string): string {
  const walk =
    walks.find(isIn(room)) ??
    walks.find((one) => spelling(one.room) === spelling(room)) ??
    walks.find((one) => roomId(one.room) === roomId(room));
  if (walk) return roomIdOf(walk);
  throw new InputError(
    `No room called "${room}" has been walked. The rooms are: ${listed(walkedRooms(walks), 20) || "none"}.`,
  );
}

/** A room that is walked again loses its earlier samples. Corrections add to them. */
export function withWalks(walks: readonly Walk[], added: readonly Walk[], shownAs = asItself): Walk[] {
  const outdated = new Set(
    added.flatMap((one) => {
      const inSameRoom = walks.filter(isIn(shownAs(roomIdOf(one)), shownAs));
      if (one.source !== "correction") return inSameRoom;
      return inSameRoom.filter((walk) => walk.source === "correction").slice(0, 1 - MOST_CORRECTIONS);
    }),
  );
  const next = [...walks.filter((old) => !outdated.has(old)), ...added];
  if (walkedRooms(next).length > MOST_ROOMS)
    throw new InputError(`A house can have ${MOST_ROOMS} rooms. Remove one first.`);
  return next;
}

export function withoutRoom(walks: readonly Walk[], room: string, shownAs = asItself): Walk[] {
  const isShown = isIn(room, shownAs);
  const isRemoved = walks.some(isShown) ? isShown : isIn(walkedId(walks, room));
  return walks.filter((walk) => !isRemoved(walk));
}

/** The room keeps its id, and so its scanners and its entities. */
export function withRoomRenamed(walks: readonly Walk[], from: string, to: string): Walk[] {
  const id = walkedId(walks, from);
  if (walks.some((walk) => !isIn(id)(walk) && spelling(walk.room) === spelling(to)))
    throw new InputError(`There is a room called "${to}" already. Remove it first, or choose another name.`);
  const renamed = <Place extends Partial<Pick<Walk, "room" | "room_id">>>(place: Place): Place =>
    place.room !== undefined && roomIdOf({ ...place, room: place.room }) === id
      ? { ...place, ...inRoom(id, to) }
      : place;
  return walks.map((walk) => ({ ...renamed(walk), scanners: walk.scanners.map(renamed) }));
}
