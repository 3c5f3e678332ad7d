// Runs the reducer for many devices, with each one's coverage. It has no clock: the time comes in with each call.

import { assess, assessRound, type CoveredDevice, type CoveringScanner, goesByProbes } from "./coverage.ts";
import { noteProbe, unreached } from "./probe-reach.ts";
import { departureDue, hasPartialCoverage, isAvailable, type PresenceEvent, reduce, timeout } from "./reducer.ts";
import type { Redundancy } from "./redundancy.ts";
import type { SignalSample } from "./signal.ts";
import type { DevicePresence, PresenceSettings } from "./state.ts";
import { latestWitnesses, SAME_MOMENT_MS } from "./witnesses.ts";

export interface TrackerSettings extends PresenceSettings {
  /** How long a device's tracker waits for a scanner that is down, before it carries on with the others. */
  readonly scanner_hold: number;
}

/** What the tracker needs of a device, or of anything else whose silence is timed. */
export interface PresenceEntry {
  settings: TrackerSettings;
  presence: DevicePresence;
  readonly redundancy?: Redundancy;
}

export interface Review {
  /** When to review again. */
  readonly next: number;
  /** Review also when one of these scanners proves that it was listening at `laggingSince` or later. */
  readonly lagging: ReadonlySet<string>;
  readonly laggingSince: number;
}

/** The scanners that last heard a device. */
export function witnessesOf({ presence, settings }: PresenceEntry): string[] {
  return latestWitnesses(presence.witnesses, Math.min(SAME_MOMENT_MS, timeout(presence, settings) / 4));
}

function coveredDevice(entry: PresenceEntry): CoveredDevice {
  const { presence, settings, redundancy } = entry;
  return {
    timeoutMs: timeout(presence, settings),
    holdMs: settings.scanner_hold,
    silentSince: Math.max(presence.quietSince, presence.afreshAt),
    advertises: settings.probing?.alsoAdvertises !== false,
    isProbed: settings.probing !== undefined,
    witnesses: witnessesOf(entry),
    redundancy,
  };
}

function looksDifferent(before: DevicePresence, after: DevicePresence): boolean {
  return (
    after.state !== before.state ||
    after.room.nearest?.scanner !== before.room.nearest?.scanner ||
    after.room.learned?.name !== before.room.learned?.name ||
    isAvailable(after) !== isAvailable(before) ||
    hasPartialCoverage(after) !== hasPartialCoverage(before)
  );
}

export class PresenceTracker<Entry extends PresenceEntry> {
  readonly devices = new Set<Entry>();
  /** The needed scanners, while there are several and all of them listen. Redundancy is learned only then. */
  private learningFrom: readonly string[] | undefined;

  /** `changed` is called when an entry's state, room, availability or coverage changes. */
  constructor(
    private readonly scanners: ReadonlyMap<string, CoveringScanner>,
    private readonly changed: (entry: Entry, before: DevicePresence) => void,
  ) {}

  /** `answered`: it answered a probe. */
  sighted(entry: Entry, sample: SignalSample, answered = false, calibrated = false): void {
    const { presence, settings, redundancy } = entry;
    const { scanner, at, rssi } = sample;
    const source = this.scanners.get(scanner);
    const pausedMs = source?.record.pausedSince(presence.quietSince);
    this.apply(entry, {
      kind: "sighting",
      at,
      scanner,
      rssi,
      pausedMs,
      answered,
      calibrated,
      reportMs: source?.reportMs,
      minRssi: source?.minRssi,
    });
    if (!this.learningFrom || presence.state !== "home") redundancy?.interrupt();
    else if (this.learningFrom.includes(scanner))
      redundancy?.note(sample, this.learningFrom, timeout(presence, settings));
  }

  /** A round of probes got no answer from the scanners that `asked`. Returns whether that counts as a miss. */
  unanswered(entry: Entry, asked: readonly string[], now: number): boolean {
    const scanners = [...this.scanners.values()];
    if (!goesByProbes(entry.settings.probing, scanners)) return false;
    const proof = assessRound(coveredDevice(entry), scanners, asked, now);
    this.apply(entry, {
      kind: "unanswered",
      at: now,
      proof,
      reachedEverywhere: this.unreached(entry, asked).length === 0,
    });
    return proof !== "none";
  }

  /** A round of probes was made while it was heard nearest to `scanner`. Without `answeredBy`, it got no answer. */
  surveyed(entry: Entry, scanner: string, answeredBy: string | undefined): void {
    const place = this.scanners.get(scanner);
    if (place) this.apply(entry, { kind: "surveyed", reach: noteProbe(entry.presence.reach, place, answeredBy) });
  }

  /** The needed scanners in whose rooms the probes of `probers` have not been seen to reach it. */
  unreached(entry: Entry, probers: readonly string[] = [...this.scanners.keys()]): CoveringScanner[] {
    return unreached(entry.presence.reach, [...this.scanners.values()], probers);
  }

  /** Brings every entry up to date. Call it whenever a scanner starts or stops listening, or has had a gap. */
  review(now: number): Review {
    const scanners = [...this.scanners.values()];
    const allWork = scanners.length > 0 && scanners.every((one) => one.record.listening && !one.probesFailingSince);
    const needed = scanners.filter((scanner) => scanner.needed);
    const learning = needed.length > 1 && needed.every(({ record }) => record.listening);
    this.learningFrom = learning ? needed.map(({ name }) => name) : undefined;

    let next = Infinity;
    let laggingSince = Infinity;
    const lagging = new Set<string>();
    for (const entry of this.devices) {
      const { presence, settings } = entry;
      const due = departureDue(presence, settings);
      if (!learning) entry.redundancy?.interrupt();
      if (due > now) next = Math.min(next, due);
      // Most devices are at home and were just heard, and need no assessment.
      const settled = presence.state === "home" && presence.covered && presence.missing.length === 0;
      if (allWork && settled && due > now && !settings.probing) continue;

      const coverage = assess(coveredDevice(entry), scanners, now);
      const withoutProbes = settings.probing && !goesByProbes(settings.probing, scanners);
      this.apply(entry, { kind: "coverage", at: now, coverage, withoutProbes });
      next = Math.min(next, coverage.next);
      if (coverage.lagging.length > 0) laggingSince = Math.min(laggingSince, coverage.laggingSince);
      for (const name of coverage.lagging) lagging.add(name);
    }
    return { next, lagging, laggingSince };
  }

  apply(entry: Entry, event: PresenceEvent): void {
    const before = entry.presence;
    entry.presence = reduce(before, event, entry.settings);
    if (looksDifferent(before, entry.presence)) this.changed(entry, before);
  }
}
