import type { ChangeOf } from "../../engine/changes.ts";
import type { HomeView } from "../../engine/engine.ts";
import { timeout } from "../../presence/timeouts.ts";
import { witnessesOf } from "../../presence/tracker.ts";
import type { Departure } from "./format.ts";

/** A house with more scanners than this is still explained by the first of them. */
const MOST_NAMED = 30;

/** What a departure rests on. */
export function departureOf(
  home: HomeView,
  { device, before, roomBefore }: Pick<ChangeOf<"device">, "device" | "before" | "roomBefore">,
): Departure {
  const { settings, presence, lastSeen } = device;
  const witnesses = witnessesOf({ settings, presence: before });
  const [signal] = before.room.signals
    .filter(({ scanner }) => witnesses.includes(scanner))
    .sort((a, b) => (b.rssi ?? -200) - (a.rssi ?? -200));
  const scanner = signal?.scanner ?? witnesses[0];
  const heardBy = home.scannersById.get(scanner ?? "");
  const known = [...home.scanners.values()].filter(({ membership }) => membership === "known");
  const [unwatched] = home.unwatchedDoors;
  const named = (listening: boolean) =>
    known.flatMap((one) => ((one.listening === true) === listening ? one.name : [])).slice(0, MOST_NAMED);
  return {
    last_heard: lastSeen === undefined ? undefined : Math.round(lastSeen),
    scanner: scanner && home.scannerName(scanner),
    // Its own room lags behind on the way to the door, but only the nearest scanner's rule lets a scanner stand for a room.
    room: (before.room.place || !heardBy?.namesRoom ? undefined : heardBy.room) ?? roomBefore,
    rssi: signal?.rssi === undefined ? undefined : Math.round(signal.rssi),
    timeout_ms: timeout(presence, settings),
    timeout_basis: home.explainTimeout(device),
    listening: named(true),
    down: named(false),
    unwatched_door: settings.household ? (home.sensors.get(unwatched ?? "")?.name ?? unwatched) : undefined,
    door: presence.doors?.is === "used" ? presence.doors.door : undefined,
  };
}
