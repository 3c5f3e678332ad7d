import type { RoomsSummary } from "../../../engine/rooms/api-types.ts";
import type { Overview } from "../api/answers.ts";
import { revisionOf, useFetched } from "./request.ts";

/** The rooms, fetched again when someone moves. A failure is left to the "Not connected" banner. */
export function useRooms(overview: Overview) {
  return useFetched<RoomsSummary>("rooms", revisionOf(overview));
}

/** The names of these rooms, and then those of Home Assistant's areas that are no room yet. */
export function withAreas(names: readonly string[], { rooms }: RoomsSummary, { areas }: Overview): string[] {
  return [...names, ...areas.flatMap(({ id, name }) => (rooms.some(({ area_id }) => area_id === id) ? [] : name))];
}
