// Decides whether a device is too far from a room's scanners to be in that room, by the limits that the owner has set.

import type { ScannerSignal } from "../signal.ts";

/** A device that lies near the limit must not flap, so it takes this much less to leave a room than to enter it. */
const HYSTERESIS_DB = 3;

/** A scanner that has only just begun to listen, as after a restart, may not have had an advert of the device yet. */
const CHANCE_TO_HEAR_MS = 30_000;

export interface RoomLimit {
  readonly scanner: string;
  readonly least: number | undefined;
  /** For how long the scanner has been listening without a break. */
  readonly listenedMs: number;
}

/** `limits` has each of the room's scanners. One that has no limit keeps whatever it is nearest to. */
export function isBeyondLimits(
  signals: readonly ScannerSignal[],
  limits: readonly RoomLimit[],
  isInRoom: boolean,
): boolean {
  return (
    limits.length > 0 &&
    limits.every(({ scanner, least, listenedMs }) => {
      const { mean = -Infinity, settled = mean } = signals.find((one) => one.scanner === scanner) ?? {};
      if (least === undefined || (isInRoom && mean === -Infinity && listenedMs < CHANCE_TO_HEAR_MS)) return false;
      return isInRoom ? Math.max(mean, settled) < least - HYSTERESIS_DB : Math.min(mean, settled) < least;
    })
  );
}
