// What a sighting teaches about the silence that it ends, and about the probes that were missed in it.
//
// A long silence that the signal faded into and rose out of may have been an errand or a cellar. Only the household
// learns from such a one. Whether the signal rises is known only later, so until then the silence waits in `returning`.
// Exit doors settle the question: with one used at that very time it was an errand, and with none it was spent at home.

import { hasSignal } from "../advert/advertisement.ts";
import { learnRun } from "./probe-history.ts";
import { BRIDGED_MS, learn, PATIENT_MS, SHORTEST_ERRAND_MS } from "./silence-history.ts";
import type { DevicePresence, PresenceSettings, Returning, Sighting } from "./state.ts";
import { SAME_MOMENT_MS } from "./witnesses.ts";

/** A signal that lies still strays by less than these. */
const [FADE_DB, RISE_DB] = [10, 8];
/** The walk from the edge of the range into the house takes no longer than this. */
const RISE_MS = 120_000;

export type Lessons = Pick<DevicePresence, "silences" | "probes" | "returning">;

/** Whether the scanner that last heard it best had heard it far better shortly before. */
export function hasFaded({ state, parting, room: { signals } }: DevicePresence): boolean {
  if (state !== "home") return parting?.faded === true;
  const lastAt = Math.max(...signals.map(({ heardAt }) => heardAt));
  const [best] = signals
    .flatMap(({ heardAt, rssi, peak }) => (heardAt >= lastAt - SAME_MOMENT_MS && rssi && peak ? { rssi, peak } : []))
    .sort((a, b) => b.rssi - a.rssi);
  return best !== undefined && best.peak - best.rssi >= FADE_DB;
}

export function lessonsOf(device: DevicePresence, sighting: Sighting, settings: PresenceSettings): Lessons {
  const { at, pausedMs = 0, doors } = sighting;
  const lessons = device.returning ? afterReturn(device, device.returning, sighting) : device;
  const silent = at - device.quietSince - pausedMs;
  if (!device.sighted || silent <= 0 || silent > settings.max_timeout) return lessons;

  const isLong = silent > SHORTEST_ERRAND_MS;
  if (doors?.is === "used" && (isLong || hasFaded(device))) return lessons;
  const mayBeErrand = isLong && hasFaded(device) && doors?.is !== "unused";
  // Answers cut a phone's silences short, but its timeout must still do for a night on which it gives none.
  const bridged = settings.probing?.alsoAdvertises ? Math.min(at - device.advertAt - pausedMs, BRIDGED_MS) : 0;
  const silences = learn(lessons.silences, Math.max(silent, bridged), silent, mayBeErrand);
  if (!mayBeErrand) return { silences, probes: probesAfter(device, sighting, settings), returning: lessons.returning };
  return afterReturn({ silences, probes: device.probes }, { silence: silent, at }, sighting);
}

function afterReturn(
  { silences, probes }: Omit<Lessons, "returning">,
  returning: Returning,
  sighting: Sighting,
): Lessons {
  const { at, scanner, rssi } = sighting;
  const { first = hasSignal(rssi) ? { scanner, rssi } : undefined } = returning;
  if (at - returning.at > RISE_MS)
    return { silences: learn(silences, returning.silence, 0), probes, returning: undefined };
  const hasRisen = scanner === first?.scanner && hasSignal(rssi) && rssi - first.rssi >= RISE_DB;
  return { silences, probes, returning: hasRisen ? undefined : { ...returning, first } };
}

/** A run of misses was at home, or may have been, if the phone is back before a patient timeout would have run out. */
function probesAfter(device: DevicePresence, { at, answered = false }: Sighting, settings: PresenceSettings) {
  const { run, probes, silences } = device;
  if (!settings.probing?.alsoAdvertises || (run.misses === 0 && !answered)) return probes;
  const silent = at - device.quietSince;
  if (silent >= PATIENT_MS) return probes;
  return learnRun(
    probes,
    { misses: run.misses, answered, mayBeErrand: silent > SHORTEST_ERRAND_MS },
    silences.observed,
  );
}
