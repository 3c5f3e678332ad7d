// Puts a scanner's habits into plain words, and says which of them makes leaving slow.

import { count, formatDuration } from "../support/text.ts";
import type { ScannerHabits } from "./scanner-habits.ts";

const [HOUR, DAY] = [3_600_000, 86_400_000];
/** A departure waits about this long for the scanner's next advert, which is noticeable. Far longer is a problem. */
const [NOTICEABLE_WAIT_MS, SLOW_WAIT_MS] = [15_000, 45_000];
/** So many interruptions in an hour, which take this long in all, hold up most departures. */
const [SLOW_COUNT, SLOW_LOST_MS] = [4, 60_000];

/** A time for which a scanner did not listen. `connection`: it was connecting to a device. */
export interface Interruption {
  readonly endedAt: number;
  readonly ms: number;
  readonly cause: "connection" | "fault" | "silence";
}

export interface HabitWords {
  readonly summary: string;
  /** The habit that makes leaving slow, and its cure. */
  readonly slowing: string | undefined;
  /** It is slow enough to be listed as a problem. */
  readonly isSerious: boolean;
}

const HEAR_MORE =
  "Put a Bluetooth thermometer or a spare tag near it. An ESPHome proxy also hears more with the same interval and " +
  "window under esp32_ble_tracker's scan_parameters.";
const FREE_THE_PROXY =
  "Bring that device within its reach, disable the device's integration, or set active: false under its bluetooth_proxy.";

const MAY_CONNECT = "A proxy also stops listening while it tries to connect to a device, such as a lock.";

const CURES: Record<Interruption["cause"], string> = {
  connection: `It stops listening while Home Assistant uses it to connect to a device, such as a lock. ${FREE_THE_PROXY}`,
  fault: `Check its power and its Wi-Fi. ${MAY_CONNECT}`,
  silence: `It falls silent for far longer than usual. Check its power and its Wi-Fi, and restart it. ${MAY_CONNECT}`,
};

const roughly = (ms: number) => formatDuration(Math.max(Math.round(ms / 1000), 1) * 1000);
const lostIn = (some: readonly Interruption[]) => some.reduce((sum, { ms }) => sum + ms, 0);

function hearing({ hasHeardStranger, waitMs, quietestMs }: ScannerHabits): string {
  if (!hasHeardStranger) return "So far it has heard none but the household's own devices.";
  const quietest = quietestMs > Math.max(2 * waitMs, 3000) ? `, and within ${roughly(quietestMs)} at its quietest` : "";
  return `It usually hears some other device within ${roughly(waitMs)}${quietest}.`;
}

function interruptedOften(lastHour: readonly Interruption[]): string | undefined {
  if (lastHour.length < SLOW_COUNT || lostIn(lastHour) < SLOW_LOST_MS) return undefined;
  const lostTo = (cause: string) => lostIn(lastHour.filter((one) => one.cause === cause));
  const [worst] = Object.entries(CURES).sort(([a], [b]) => lostTo(b) - lostTo(a));
  return `It is interrupted several times an hour, and a departure waits for the time that it misses. ${worst?.[1]}`;
}

/** `habits` is missing for a scanner that shows in other ways that it listens. */
export function habitWords(
  habits: ScannerHabits | undefined,
  interruptions: readonly Interruption[],
  now: number,
): HabitWords {
  const within = (ms: number) => interruptions.filter(({ endedAt }) => endedAt > now - ms);
  const today = within(DAY);
  const missed =
    today.length > 0
      ? `In the last day it was interrupted ${today.length > 1 ? count(today.length, "time") : "once"}, for ${roughly(lostIn(today))} in all.`
      : "It has not been interrupted in the last day.";
  const often = interruptedOften(within(HOUR));
  const waitMs = habits?.waitMs ?? 0;
  const quiet = `It hears few adverts, and a departure waits for its next one. ${HEAR_MORE}`;
  return {
    summary: habits ? `${hearing(habits)} ${missed}` : missed,
    slowing: often ?? (waitMs >= NOTICEABLE_WAIT_MS ? quiet : undefined),
    isSerious: often !== undefined || waitMs >= SLOW_WAIT_MS,
  };
}
