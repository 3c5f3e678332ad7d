import { timeout } from "../../presence/reducer.ts";
import type { DevicePresence } from "../../presence/state.ts";
import { timeoutExplanation } from "../../presence/timeout-words.ts";
import { witnessesOf } from "../../presence/tracker.ts";
import type { Device } from "../devices/device.ts";
import type { Home } from "../home.ts";
import type { Departure } from "./format.ts";

/** A house with more scanners than this is still explained by the first of them. */
const MOST_NAMED = 30;

/** What a departure rests on. `before` is the device as it was while it was still home. */
export function departureOf(home: Home, device: Device, before: DevicePresence): Departure {
  const { settings, presence, lastSeen } = device;
  const witnesses = witnessesOf({ settings, presence: before });
  const [signal] = before.room.signals
    .filter(({ scanner }) => witnesses.includes(scanner))
    .sort((a, b) => (b.rssi ?? -200) - (a.rssi ?? -200));
  const scanner = signal?.scanner ?? witnesses[0];
  const known = [...home.scanners.values()].filter(({ membership }) => membership === "known");
  const named = (listening: boolean) =>
    known.flatMap((one) => ((one.listening === true) === listening ? one.name : [])).slice(0, MOST_NAMED);
  return {
    last_heard: lastSeen === undefined ? undefined : Math.round(lastSeen),
    scanner,
    // Its own room lags behind on the way to the door, unless that was learned from a walk.
    room: (before.room.learned ? undefined : home.scanners.get(scanner ?? "")?.room) ?? home.roomOf(before),
    rssi: signal?.rssi === undefined ? undefined : Math.round(signal.rssi),
    timeout_ms: timeout(presence, settings),
    timeout_basis: timeoutExplanation(device, home.unreached(device)),
    listening: named(true),
    down: named(false),
  };
}
