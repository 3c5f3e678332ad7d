import { isSamePlace, NOWHERE } from "./room.ts";
import type { DevicePresence } from "./state.ts";

/** Why a device at home is in the room that it is shown in. */
export function whyThere({ room }: DevicePresence, rssi: number | undefined): string {
  if (room.place?.name !== undefined) return "its signals fit that room best";
  if (room.nearest && isSamePlace(room.place, NOWHERE)) return "its signals put it in no room";
  return rssi === undefined ? "it answered there" : `strongest there, at ${rssi} dBm`;
}
