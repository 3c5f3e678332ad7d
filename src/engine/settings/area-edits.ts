// Carries the new names of Home Assistant's areas into what the owner has entered, which outlasts `areas.json`.

import { inRoom, roomIdOf } from "../../presence/rooms/edits.ts";
import { spelling } from "../../presence/rooms/names.ts";
import type { Walk } from "../../presence/rooms/walk.ts";
import type { Area } from "../rooms/areas.ts";
import type { Draft } from "./draft.ts";

/** A room that a scanner was given on the page follows its area, so that its former name is free for another. */
export function setAreas(draft: Draft, areas: readonly Area[]): void {
  const { areas: before, entered, unread } = draft.settings;
  const adjustments = entered.adjustments.map((one) => {
    const former = before.find(({ name }) => name === one.room);
    const room = areas.find(({ id }) => id === former?.id)?.name ?? one.room;
    return room === one.room ? one : { ...one, room };
  });
  draft.set("areas", areas);
  if (!unread.adjustments && differs(adjustments, entered.adjustments)) draft.set("adjustments", adjustments);
}

/** A walk that has its area's name is matched again if the area is made anew. It never takes another walk's name. */
export function withAreaNames(walks: readonly Walk[], areas: readonly Area[]): readonly Walk[] {
  const names = new Map(areas.map(({ room, name }) => [room, name]));
  const ofOthers = new Set(walks.filter((walk) => !names.has(roomIdOf(walk))).map(({ room }) => spelling(room)));
  const named = walks.map((walk) => {
    const name = names.get(roomIdOf(walk)) ?? walk.room;
    return name === walk.room || ofOthers.has(spelling(name)) ? walk : { ...walk, ...inRoom(roomIdOf(walk), name) };
  });
  return differs(named, walks) ? named : walks;
}

function differs<Item>(after: readonly Item[], before: readonly Item[]): boolean {
  return after.some((item, index) => item !== before[index]);
}
