// Decides which device is probed next, and which scanners ask it.

import { goesByProbes } from "../presence/coverage.ts";
import { type ProbeIntervals, probeDue, surveyDue, surveyedScanner } from "../presence/probing.ts";
import { witnessesOf } from "../presence/tracker.ts";
import type { Engine } from "./engine.ts";
import type { DeviceView, ScannerView } from "./views.ts";

/** `probedAt` has the end of each device's last round. One that is not in it is due at once. */
export function nextProbe(
  engine: Engine,
  intervals: ProbeIntervals,
  probedAt: WeakMap<DeviceView, number>,
  now: number,
): { device: DeviceView; isDue: boolean } | undefined {
  const dueAt = (device: DeviceView) => {
    const last = probedAt.get(device);
    if (last === undefined) return Number.MIN_SAFE_INTEGER;
    const { presence, settings } = device;
    const near = surveyedScanner(presence, now);
    const place = near && engine.unreached(device).find(({ id }) => id === near);
    const due = probeDue(presence, settings, intervals, last);
    return place ? Math.min(due, surveyDue(presence, settings, place, last)) : due;
  };
  const scanners = [...engine.scanners.values()];
  const [first] = [...engine.devices.values()]
    .filter(({ settings }) => settings.classic && goesByProbes(settings.probing, scanners))
    .map((device) => ({ device, due: dueAt(device) }))
    .sort((a, b) => a.due - b.due);
  // With no scanner listening, its devices are unavailable already.
  return first && { device: first.device, isDue: engine.anyListening && first.due <= now };
}

/**
 * The groups of scanners that ask in turn. One that last heard the device asks alone at first, since its answer spares
 * the others a miss. After a miss all ask at once, so that a departure takes no longer with more scanners.
 */
export function askingOrder(engine: Engine, device: DeviceView): ScannerView[][] {
  const scanners = [...engine.scanners.values()];
  const witnesses = device.presence.run.misses === 0 ? witnessesOf(device) : [];
  const first = scanners.find(({ id, canProbe }) => canProbe && witnesses.includes(id));
  return first ? [[first], scanners.filter((other) => other !== first)] : [scanners];
}
