// Runs the reducer for many devices, with each one's coverage. It has no clock: the time comes in with each call.

import {
  type Assessment,
  assess,
  assessRound,
  type CoveredDevice,
  type CoveringScanner,
  goesByProbes,
} from "./coverage.ts";
import type { DoorVerdict } from "./doors.ts";
import { noteProbe, unreached } from "./probe-reach.ts";
import { departureDue, hasPartialCoverage, isAvailable, type PresenceEvent, reduce } from "./reducer.ts";
import type { Redundancy } from "./redundancy.ts";
import { isSamePlace } from "./room.ts";
import type { SignalSample } from "./signal.ts";
import type { DevicePresence, PresenceSettings } from "./state.ts";
import { burdenOf, householdTimeout, timeout } from "./timeouts.ts";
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

/** An entry is reviewed again at `next`, and when a lagging scanner proves that it listened up to `laggingSince`. */
export type Review = Pick<Assessment, "next" | "lagging" | "laggingSince">;

/** Why a key that Home Assistant holds cannot be used just now. An `awaited` answer is only a little late. */
export type KeyAccess = "awaited" | "unreachable" | "missing";

/** Without its key a silence proves nothing, since the phone may be among the addresses that are not resolved. */
function withoutKey(coverage: Assessment, access: KeyAccess, isOverdue: boolean): Assessment {
  const unproven = { ...coverage, proof: "none", provenToHousehold: false } as const;
  if (access === "awaited") return unproven;
  const deaf = coverage.deaf || isOverdue;
  return { ...unproven, lacksKey: true, held: true, deaf, interrupted: true, lapsed: true, unwatched: true };
}

/** The scanners that last heard a device. */
export function witnessesOf({ presence, settings }: Readonly<PresenceEntry>): string[] {
  return latestWitnesses(presence.witnesses, Math.min(SAME_MOMENT_MS, timeout(presence, settings) / 4));
}

function coveredDevice(entry: PresenceEntry, leftOutBy: readonly string[] = []): CoveredDevice {
  const { presence, settings, redundancy } = entry;
  const tracker = burdenOf(presence, settings, timeout(presence, settings));
  const householdMs = householdTimeout(presence, settings);
  return {
    tracker,
    household: householdMs > tracker.timeoutMs ? burdenOf(presence, settings, householdMs) : tracker,
    holdMs: settings.scanner_hold,
    ridesOut: settings.stale_timeout === "auto",
    silentSince: Math.max(presence.quietSince, presence.afreshAt),
    advertises: settings.probing?.alsoAdvertises !== false,
    isProbed: settings.probing !== undefined,
    witnesses: witnessesOf(entry),
    leftOutBy,
    redundancy,
  };
}

export function looksDifferent(before: DevicePresence, after: DevicePresence): boolean {
  return (
    after.state !== before.state ||
    after.room.nearest?.scanner !== before.room.nearest?.scanner ||
    !isSamePlace(after.room.place, before.room.place) ||
    after.hasStayed !== before.hasStayed ||
    isAvailable(after) !== isAvailable(before) ||
    hasPartialCoverage(after) !== hasPartialCoverage(before)
  );
}

export class PresenceTracker<Entry extends PresenceEntry, Scanner extends CoveringScanner = CoveringScanner> {
  readonly devices = new Set<Entry>();
  /** The needed scanners, while there are several and all of them listen. Redundancy is learned only then. */
  private learningFrom: readonly string[] | undefined;
  private all: readonly Scanner[] = [];
  private allWork = false;

  /** `scanners` are by id. `changed` is called when an entry's state, room, availability or coverage changes. */
  constructor(
    private readonly scanners: ReadonlyMap<string, Scanner>,
    private readonly changed: (entry: Entry, before: DevicePresence) => void,
    private readonly leavesOut: (scanner: Scanner, entry: Entry) => boolean = () => false,
    private readonly keyAccess: (entry: Entry) => KeyAccess | undefined = () => undefined,
    private readonly doorsOn: (entry: Entry) => DoorVerdict | undefined = () => undefined,
  ) {}

  /** `answered`: it answered a probe. */
  sighted(entry: Entry, sample: SignalSample, answered = false, isPlacedLater = false): void {
    const { presence, settings, redundancy } = entry;
    const { scanner, at, rssi } = sample;
    const source = this.scanners.get(scanner);
    this.apply(entry, {
      kind: "sighting",
      at,
      scanner,
      rssi,
      pausedMs: source ? this.pausedBefore(presence, source, at) : 0,
      answered,
      isPlacedLater,
      doors: at - presence.quietSince > SAME_MOMENT_MS ? this.doorsOn(entry) : undefined,
      namesRoom: source?.namesRoom,
      // A retired scanner has no room to keep a device in, so its silence counts in full.
      nearestAliveAt: this.scanners.get(presence.room.nearest?.scanner ?? "")?.aliveAt ?? at,
      reportMs: source?.reportMs,
      minRssi: source?.minRssi,
    });
    if (!this.learningFrom || presence.state !== "home") redundancy?.interrupt();
    else if (this.learningFrom.includes(scanner))
      redundancy?.note(sample, this.learningFrom, timeout(presence, settings));
  }

  /** A silence counts for as long as any of the scanners that heard the device before it went on listening. */
  private pausedBefore(presence: DevicePresence, source: Scanner, at: number): number {
    const { quietSince, parting, witnesses } = presence;
    if (at - quietSince <= SAME_MOMENT_MS) return source.record.pausedSince(quietSince);
    const known = (parting?.witnesses ?? witnesses).flatMap(({ scanner }) => this.scanners.get(scanner) ?? []);
    const pauses = (known.length > 0 ? known : [source]).map((scanner) => {
      const { record } = scanner;
      const paused = record.listening
        ? record.pausedSince(quietSince)
        : at - quietSince - record.listenedSince(quietSince);
      // With nothing else to hear, a scanner cannot prove that it listened. To learn too long a silence is the safe side.
      const unjudged = scanner === source ? at - quietSince - (source.unjudgedMs ?? -Infinity) : Infinity;
      return Math.max(Math.min(record.upSince > quietSince ? Infinity : paused, unjudged), 0);
    });
    return Math.min(...pauses);
  }

  /** A round of probes got no answer from the scanners that `asked`. Returns whether that counts as a miss. */
  unanswered(entry: Entry, asked: readonly string[], now: number): boolean {
    const scanners = [...this.scanners.values()];
    if (!goesByProbes(entry.settings.probing, scanners)) return false;
    const device = coveredDevice(entry);
    const proof = assessRound(device, scanners, asked, now);
    // A verdict holds for as long as any scanner could still notice the device's return.
    const holds = entry.presence.state === "not_home" && (device.advertises || asked.length > 0);
    if (proof === "excused" || (proof === "none" && holds)) return false;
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
  unreached(entry: Readonly<PresenceEntry>, probers: readonly string[] = [...this.scanners.keys()]): Scanner[] {
    return unreached(entry.presence.reach, [...this.scanners.values()], probers);
  }

  /** Call whenever a scanner starts or stops listening, or has had a gap. Every entry must then be reviewed. */
  scannersChanged(): void {
    const scanners = [...this.scanners.values()];
    const needed = scanners.filter((scanner) => scanner.needed);
    const learning = needed.length > 1 && needed.every(({ record }) => record.listening);
    this.all = scanners;
    this.allWork = scanners.length > 0 && scanners.every((one) => one.record.listening && !one.probesFailingSince);
    if (this.learningFrom && !learning) for (const entry of this.devices) entry.redundancy?.interrupt();
    this.learningFrom = learning ? needed.map(({ id }) => id) : undefined;
  }

  /** Most devices are at home and were just heard. While all scanners work, such a one needs no assessment. */
  isSettled(entry: Entry, now: number): boolean {
    const { presence, settings } = entry;
    const lacksKey = presence.lacksKey || this.keyAccess(entry) === "unreachable";
    const atHome = presence.state === "home" && presence.covered && presence.missing.length === 0 && !lacksKey;
    return this.allWork && atHome && !settings.probing && departureDue(presence, settings) > now;
  }

  reviewOne(entry: Entry, now: number): Review {
    const { presence, settings } = entry;
    const due = departureDue(presence, settings);
    if (this.isSettled(entry, now)) return { next: due, lagging: [], laggingSince: Infinity };
    const verdict = this.doorsOn(entry);
    if (verdict?.is !== presence.doors?.is) this.apply(entry, { kind: "doors", verdict });
    const leftOutBy = this.all.flatMap((scanner) => (this.leavesOut(scanner, entry) ? scanner.id : []));
    const heard = assess(coveredDevice(entry, leftOutBy), this.all, now);
    const access = this.keyAccess(entry);
    const coverage = access ? withoutKey(heard, access, due <= now) : heard;
    const withoutProbes = settings.probing && !goesByProbes(settings.probing, this.all);
    this.apply(entry, { kind: "coverage", at: now, coverage, withoutProbes });
    const doorsDue = verdict?.is === "unused" ? presence.quietSince + householdTimeout(presence, settings) : Infinity;
    return { ...coverage, next: Math.min(coverage.next, ...[due, doorsDue].filter((at) => at > now)) };
  }

  /** Brings every entry up to date at once, and returns the scanners whose proof some entry is waiting for. */
  review(now: number): Set<string> {
    this.scannersChanged();
    return new Set([...this.devices].flatMap((entry) => this.reviewOne(entry, now).lagging));
  }

  apply(entry: Entry, event: PresenceEvent): void {
    const before = entry.presence;
    entry.presence = reduce(before, event, entry.settings);
    if (looksDifferent(before, entry.presence)) this.changed(entry, before);
  }
}
