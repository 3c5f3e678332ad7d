import type { RoomsSummary } from "../../../engine/rooms/api-types.ts";
import type { Overview } from "../api/answers.ts";
import { revisionOf, useFetched } from "./request.ts";

/** The rooms, fetched again when someone moves. A failure is left to the "Not connected" banner. */
export function useRooms(overview: Overview) {
  return useFetched<RoomsSummary>("rooms", revisionOf(overview));
}
