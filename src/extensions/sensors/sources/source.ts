// What every kind of host sensor has in common: how it reports, and how it is polled.

import type { SensorValues } from "../../../gateway/extension-events.ts";
import { type Clock, Timer } from "../../../support/clock.ts";
import { messageOf } from "../../../support/errors.ts";

const LONGEST_RETRY_MS = 30_000;

/** How a sensor's source reports. */
export interface SensorSink {
  readonly clock: Clock;
  /** Aborted when the gateway stops. */
  readonly signal: AbortSignal;
  values(values: SensorValues): void;
  pressed(): void;
  /** `problem` gives the cause and the cure. */
  failed(problem: string): void;
}

/** Starts a source. It may return a function that has it read again at once. */
export type SensorSource<Settings> = (settings: Settings, sink: SensorSink) => (() => void) | undefined;

interface Polling {
  readonly intervalMs: number;
  /** How many failures in a row make it unavailable, and the time between them. */
  readonly retries?: { readonly failures: number; readonly retryMs: number };
}

/**
 * Reads at once and then at intervals, never overlapping. `read` must end by itself, and reject with the cause and
 * cure.
 */
export function poll(
  read: () => Promise<SensorValues>,
  { intervalMs, retries }: Polling,
  sink: SensorSink,
): () => void {
  const { clock, signal } = sink;
  let failures = 0;
  const timer = new Timer(clock, async () => {
    let wait = intervalMs;
    try {
      sink.values(await read());
      failures = 0;
    } catch (error) {
      const willRetry = ++failures < (retries?.failures ?? 1);
      if (!willRetry) sink.failed(messageOf(error));
      wait = Math.min(intervalMs, (willRetry && retries?.retryMs) || LONGEST_RETRY_MS);
    }
    if (!signal.aborted) timer.set(wait);
  });
  timer.set(0);
  signal.addEventListener("abort", () => timer.cancel());
  return () => {
    if (timer.pending) timer.set(0);
  };
}
