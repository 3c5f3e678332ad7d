// Turns stored sightings into a chart's columns, or into a recording.

import { hasSignal } from "../../../advert/advertisement.ts";
import type { Recording } from "../../../engine/watches/recent-sightings.ts";
import type { StoredSighting } from "../../../engine/watches/sightings.ts";
import { formatLine, formatSensorLine } from "../../../scanners/recordings/format.ts";
import { mean } from "../../../support/statistics.ts";
import type { SignalPlot } from "./answers.ts";

const STEP_MS = 10_000;

/** The mean signal at each scanner, in steps of ten seconds. `origin` is the Unix time at which the others are 0. */
export function signalPlot(sightings: readonly StoredSighting[], from: number, to: number, origin: number): SignalPlot {
  // The steps are aligned to fixed times, or the line would jitter at each refresh.
  const start = Math.floor(from / STEP_MS) * STEP_MS;
  const steps = Math.max(Math.floor((to - start) / STEP_MS) + 1, 0);
  const byScanner = new Map<string, number[][]>();
  for (const { at, rssi, scanner } of sightings) {
    if (at < start || !hasSignal(rssi)) continue;
    const readings = byScanner.get(scanner) ?? Array.from({ length: steps }, () => []);
    byScanner.set(scanner, readings);
    readings[Math.floor((at - start) / STEP_MS)]?.push(rssi);
  }
  const level = (values: number[]) => (values.length > 0 ? Math.round(mean(values)) : null);
  return {
    times: Array.from({ length: steps }, (_none, step) => Math.round(origin + start + step * STEP_MS)),
    scanners: [...byScanner]
      .map(([name, readings]) => ({ name, rssi: readings.map(level) }))
      .sort((a, b) => a.name.localeCompare(b.name)),
  };
}

/** In Unix time, for `inrange replay`. */
export function recordingOf({ sightings, sensors }: Recording, origin: number): string {
  const t = (at: number) => (origin + at) / 1000;
  const lines = [
    ...sensors.map(({ at, id, ...event }) => ({ at, text: formatSensorLine({ ...event, sensor: id, t: t(at) }) })),
    ...sightings.map((sighted) => ({ at: sighted.at, text: formatLine({ ...sighted, t: t(sighted.at) }) })),
  ];
  return lines
    .sort((a, b) => a.at - b.at)
    .map(({ text }) => `${text}\n`)
    .join("");
}
