import { hasSignal } from "../advert/advertisement.ts";

/** What one scanner has heard of one device. */
export interface Link {
  readonly scanner: string;
  readonly heardAt: number;
  /** Smoothed; nothing until a sighting has a signal reading. */
  readonly rssi: number | undefined;
}

/** Fading moves single readings by 10 dB within a second; a walk between rooms takes several. */
const SMOOTHING_MS = 3000;
/** Readings in one burst share their fading, but each still counts for something. */
const LEAST_WEIGHT = 0.02;
/** A device is within earshot of few scanners; the others heard it long ago. */
const MOST_LINKS = 12;

export function linkHeard(links: readonly Link[], sighting: { scanner: string; at: number; rssi: number }): Link[] {
  const { scanner, at, rssi } = sighting;
  const before = links.find((link) => link.scanner === scanner);
  let smoothed = before?.rssi;
  if (hasSignal(rssi)) {
    const weight = before ? Math.max(1 - Math.exp((before.heardAt - at) / SMOOTHING_MS), LEAST_WEIGHT) : 1;
    smoothed = smoothed === undefined ? rssi : smoothed + weight * (rssi - smoothed);
  }
  const next: Link[] = [{ scanner, heardAt: Math.max(at, before?.heardAt ?? at), rssi: smoothed }];
  for (const link of links) if (link !== before && next.length < MOST_LINKS) next.push(link);
  return next;
}

/** The scanners that heard the device last: at its latest sighting, or at most `slack` before. */
export function witnesses(links: readonly Link[], slack: number): string[] {
  const latest = Math.max(...links.map((link) => link.heardAt));
  return links.filter((link) => link.heardAt >= latest - slack).map((link) => link.scanner);
}
