// Decides whether a device is too far from a room's scanners to be in that room, by the limits that the owner has set.

import type { ScannerSignal } from "../signal.ts";

/** A device that lies near the limit must not flap, so it takes this much less to leave a room than to enter it. */
const HYSTERESIS_DB = 3;

/** `limits` has each of the room's scanners. One that has no limit keeps whatever it is nearest to. */
export function isBeyondLimits(
  signals: readonly ScannerSignal[],
  limits: readonly { readonly scanner: string; readonly least: number | undefined }[],
  isInRoom: boolean,
): boolean {
  return (
    limits.length > 0 &&
    limits.every(({ scanner, least }) => {
      const { mean = -Infinity, settled = mean } = signals.find((one) => one.scanner === scanner) ?? {};
      if (least === undefined) return false;
      return isInRoom ? Math.max(mean, settled) < least - HYSTERESIS_DB : Math.min(mean, settled) < least;
    })
  );
}
