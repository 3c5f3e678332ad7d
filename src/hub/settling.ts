import { type Clock, Timer } from "../support/clock.ts";
import type { Home } from "./home.ts";

/** A radio that does not answer is reported as down within this. */
const LONGEST_WAIT_MS = 3000;
/** Most devices that are present are heard within this. */
const FIRST_SIGHTINGS_MS = 1500;

/**
 * Calls `settled` once the first verdicts are worth publishing. Without the wait, every restart would
 * show its devices as unavailable for the moment that the radio takes to start.
 */
export function whenSettled(home: Home, restarted: boolean, clock: Clock, settled: () => void): () => void {
  const startedAt = clock.now();
  const timer = new Timer(clock, () => {
    const waited = clock.now() - startedAt;
    const starting = [...home.scanners.values()].some((scanner) => scanner.listening === undefined);
    const unsure =
      restarted &&
      [...home.devices.keys()]
        .map((id) => home.report(id))
        .some((device) => device.state === "unknown" || !device.available);
    if ((starting && waited < LONGEST_WAIT_MS) || (unsure && waited < FIRST_SIGHTINGS_MS)) timer.set(20);
    else settled();
  });
  timer.set(0);
  return () => timer.cancel();
}
