// Decides who is in a room, and whether an empty one can be believed.

import type { PresenceState } from "../state.ts";

/** A person, or a household device that is nobody's. */
export interface Occupant {
  readonly name: string;
  readonly state: PresenceState;
  readonly available: boolean;
  readonly roomId: string | undefined;
}

export interface Occupancy {
  /** It is missing while it cannot be known. */
  readonly occupied: boolean | undefined;
  readonly occupants: readonly string[];
}

/** Returns each room's occupancy. `watched`: a scanner that would tell someone in it from someone elsewhere is working. */
export function occupancies(everyone: readonly Occupant[]): (roomId: string, watched: boolean) => Occupancy {
  const inside = new Map<string, string[]>();
  let accounted = true;
  for (const { name, available, state, roomId } of everyone) {
    if (available && state === "home" && roomId !== undefined)
      inside.set(roomId, [...(inside.get(roomId) ?? []), name]);
    else accounted &&= available && state === "not_home";
  }
  return (roomId, watched) => {
    const occupants = inside.get(roomId) ?? [];
    return { occupied: occupants.length > 0 ? true : watched && accounted ? false : undefined, occupants };
  };
}
