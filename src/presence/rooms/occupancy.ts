// Decides who is in a room, and whether an empty one can be believed.

import type { PresenceState } from "../state.ts";

/** A person, or a household device that is nobody's. */
export interface Occupant {
  readonly name: string;
  readonly state: PresenceState;
  readonly available: boolean;
  readonly roomId: string | undefined;
  /** They have no room because they are too far from every one, or have only just come in. */
  readonly isInNoRoom?: boolean;
}

export interface Occupancy {
  /** It is missing while it cannot be known. */
  readonly occupied: boolean | undefined;
  readonly occupants: readonly string[];
}

/** How well a room is watched by the scanners that would tell someone in it from someone elsewhere. */
export type Watch = "listening" | "interrupted" | "down";

/**
 * Returns each room's occupancy. Someone whom no working scanner hears is in none of the rooms that are being watched,
 * but may be in one whose scanner is interrupted.
 */
export function occupancies(everyone: readonly Occupant[]): (roomId: string, watch: Watch) => Occupancy {
  const inside = new Map<string, string[]>();
  let [mayBeAnywhere, isAnyLost] = [false, false];
  for (const { name, available, state, roomId, isInNoRoom } of everyone) {
    if (available && state === "home" && roomId !== undefined)
      inside.set(roomId, [...(inside.get(roomId) ?? []), name]);
    else if (available) mayBeAnywhere ||= state !== "not_home" && !isInNoRoom;
    else isAnyLost = true;
  }
  return (roomId, watch) => {
    const occupants = inside.get(roomId) ?? [];
    const isClear = !mayBeAnywhere && (watch === "listening" || (watch === "interrupted" && !isAnyLost));
    return { occupied: occupants.length > 0 ? true : isClear ? false : undefined, occupants };
  };
}
