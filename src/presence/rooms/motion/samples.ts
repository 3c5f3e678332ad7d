// What rooms are learned from without a walk: a few seconds of a carried device's signals, with the motion at that time.

import type { Observation } from "../frames.ts";
import type { PlacedScanner } from "../walk.ts";

/** A time for which a motion sensor was on. Only `to` and `isWhole` change, once, when it turns off. */
export interface MotionSpan {
  readonly sensor: string;
  readonly from: number;
  to: number;
  /** Both of its ends were seen. */
  isWhole: boolean;
}

/** A motion sensor, with the id of a room that it was in. */
export interface PlacedSensor {
  readonly id: string;
  readonly room: string;
}

/** The scanners that listened and the motion sensors that were watched, each with its room's id. Many samples share one. */
export interface SampleSetup {
  readonly scanners: readonly { readonly id: string; readonly room: string; readonly offset: number }[];
  readonly sensors: readonly PlacedSensor[];
}

export interface MotionSample {
  readonly device: string;
  /** When it began, on the clock of its spans, and in Unix milliseconds. */
  readonly start: number;
  readonly at: number;
  /** Tells one visit to a place from another: when the move began that brought the device there, in Unix milliseconds. */
  readonly visit: number;
  readonly setup: SampleSetup;
  /** Frame by frame, and within each by the setup's scanners. */
  readonly signals: Int8Array;
  readonly spans: readonly MotionSpan[];
  /** The id of the room that it was found to be in. */
  readonly room?: string | undefined;
  /** The id of the room that it was most likely in, even if that is not clear. */
  readonly region?: string | undefined;
}

/** What a sample has for its room if that was none with a motion sensor. */
export const ELSEWHERE = "";
export const SAMPLE_MS = 5000;
const [NOT_JUDGED, UNHEARD] = [0, 1];

export function packSignals(frames: readonly (readonly Observation[])[]): Int8Array {
  const byte = (one: Observation) =>
    typeof one === "number" ? Math.min(Math.max(Math.round(one), -128), -1) : one ? UNHEARD : NOT_JUDGED;
  return Int8Array.from(frames.flat(), byte);
}

/** A scanner as it is now, for comparing with a sample's. */
export interface SampledScanner extends Pick<PlacedScanner, "id" | "rssiOffset"> {
  /** The name and the id of its room, if it names one. */
  readonly room: string | undefined;
  readonly roomId: string | undefined;
  /** Whether it still stands where it did when its room had this id. */
  standsAsIn(room: string): boolean;
}

/** What a scanner made of each frame, with today's offset. It is missing if the scanner was not there, or has moved since. */
export function seenBy({ setup, signals }: MotionSample, scanner: SampledScanner, db = 0): Observation[] | undefined {
  const column = setup.scanners.findIndex(({ id }) => id === scanner.id);
  const then = setup.scanners[column];
  if (!then || !scanner.standsAsIn(then.room)) return undefined;
  const seen: Observation[] = [];
  for (let index = column; index < signals.length; index += setup.scanners.length) {
    const byte = signals[index] ?? NOT_JUDGED;
    seen.push(
      byte < 0 ? byte + db + (scanner.rssiOffset ?? 0) - then.offset : byte === UNHEARD ? "unheard" : undefined,
    );
  }
  return seen;
}

const setupsIn = (samples: readonly MotionSample[]) => [...new Set(samples.map(({ setup }) => setup))];

export function sensorsIn(samples: readonly MotionSample[]): PlacedSensor[] {
  const all = setupsIn(samples).flatMap(({ sensors }) => sensors);
  return [...new Map(all.map((one) => [`${one.id} ${one.room}`, one])).values()];
}

/** A scanner that has not reported in this run, or has been retired, still tells the samples that it heard apart. */
export function withEarlierScanners(
  scanners: readonly SampledScanner[],
  samples: readonly MotionSample[],
): SampledScanner[] {
  const all = new Map(scanners.map((scanner) => [scanner.id, scanner]));
  for (const { id, room, offset } of setupsIn(samples)
    .flatMap((setup) => setup.scanners)
    .reverse())
    if (!all.has(id))
      all.set(id, { id, rssiOffset: offset, room: undefined, roomId: room, standsAsIn: (then) => then === room });
  return [...all.values()];
}

/** The samples without what a scanner heard, which no longer holds since it was moved. */
export function withoutScanner(samples: readonly MotionSample[], scanner: string): MotionSample[] {
  const setups = new Map<SampleSetup, SampleSetup>();
  return samples.map((sample) => {
    const { setup: before, signals } = sample;
    const column = before.scanners.findIndex(({ id }) => id === scanner);
    if (column < 0) return sample;
    const setup = setups.get(before) ?? { ...before, scanners: before.scanners.toSpliced(column, 1) };
    setups.set(before, setup);
    return { ...sample, setup, signals: signals.filter((_byte, index) => index % before.scanners.length !== column) };
  });
}
