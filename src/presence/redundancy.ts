// Learns which scanners a device could do without, from how it was heard while all of them worked.
//
// It keeps every set of scanners that the device has ever depended on: those that alone heard it well at some spot, or
// that alone heard it for some time. Missing scanners are redundant if each such set has a member that still works.

import { hasSignal } from "../advert/advertisement.ts";
import type { SignalSample } from "./signal.ts";

/** A week at home shows the weekend's habits as well as the working days'. */
export const EVIDENCE_MS = 7 * 24 * 3_600_000;
/** Signals are averaged over this long, so that one faded packet decides nothing. */
const SLOT_MS = 10_000;
/** Weaker than this, a body or a closed door can take the signal away altogether. */
const HEARD_WELL_DBM = -85;
/** A scanner that was the strongest, at this level, for this long in all, has had the device in its own room. */
const CLOSE_DBM = -65;
const CLOSE_MS = 5 * 60_000;
/** A silence of this share of the timeout is too near it. */
const NEAR_TIMEOUT = 0.75;
/** Shorter silences are near no usual timeout, and are not kept. */
const SHORTEST_SILENCE_MS = 5000;
/** Stands for a spot at which the device could stay for any time. */
const ANY_TIME_MS = 1e12;
const MOST_SETS = 200;

/** Without these scanners, the device would have been silent, or heard only weakly, for `ms`. */
interface Dependence {
  readonly scanners: readonly string[];
  readonly ms: number;
}

interface ScannerTally {
  readonly name: string;
  /** For how long the device was at home while this scanner worked, and for how much of that it was close to it. */
  observed_ms: number;
  close_ms: number;
}

/** What outlives the process. */
export interface SavedRedundancy {
  readonly scanners: readonly Readonly<ScannerTally>[];
  readonly depends_on: readonly Dependence[];
}

/** An unbroken time at home, with every scanner working. */
interface Stay {
  readonly startedAt: number;
  readonly heardAt: Map<string, number>;
  slotAt: number;
  slot: Map<string, { sum: number; readings: number }>;
  /** Who heard the previous slot. It is only learned once another follows, as the last slot is the walk to the street. */
  previous: string[] | undefined;
}

const isSubset = (some: readonly string[], all: readonly string[]) => some.every((name) => all.includes(name));

export class Redundancy {
  /** Counts the lessons that could turn a redundant scanner into a needed one, and so should be saved soon. */
  warnings = 0;
  private readonly scanners = new Map<string, ScannerTally>();
  private dependences: readonly Dependence[];
  private stay: Stay | undefined;

  constructor(saved?: SavedRedundancy) {
    for (const scanner of saved?.scanners ?? []) this.scanners.set(scanner.name, { ...scanner });
    this.dependences = saved?.depends_on ?? [];
  }

  save(): SavedRedundancy {
    const scanners = [...this.scanners.values()].map(({ name, observed_ms, close_ms }) => ({
      name,
      observed_ms: Math.round(observed_ms),
      close_ms: Math.round(close_ms),
    }));
    return { scanners, depends_on: this.dependences };
  }

  /** Whether `working` have been shown to make up for all of `missing` together. */
  spares(missing: readonly string[], working: readonly string[], timeoutMs: number): boolean {
    return (
      working.length > 0 &&
      missing.every((name) => this.hasShown(name)) &&
      !this.dependences.some(
        ({ scanners, ms }) =>
          ms >= NEAR_TIMEOUT * timeoutMs &&
          scanners.some((name) => missing.includes(name)) &&
          !scanners.some((name) => working.includes(name)),
      )
    );
  }

  /** The device has left or a scanner has failed, so the silence up to its next sighting says nothing. */
  interrupt(): void {
    this.stay = undefined;
  }

  /** Learns from a sighting. `working` names every scanner that counts, and all of them are listening. */
  note({ scanner, at, rssi }: SignalSample, working: readonly string[], timeoutMs: number): void {
    this.stay ??= { startedAt: at, heardAt: new Map(), slotAt: at, slot: new Map(), previous: undefined };
    const { stay } = this;
    const shortest = Math.min(SHORTEST_SILENCE_MS, timeoutMs / 2);
    const heardBefore = stay.heardAt.get(scanner) ?? stay.startedAt;
    const slotOver = at - stay.slotAt >= SLOT_MS;
    if (slotOver || at - heardBefore >= shortest) this.learnSilences(stay, at, shortest, timeoutMs);
    if (slotOver) this.learnSlot(stay, at, working, timeoutMs);

    stay.heardAt.set(scanner, Math.max(at, heardBefore));
    const signal = stay.slot.get(scanner) ?? { sum: 0, readings: 0 };
    stay.slot.set(scanner, signal);
    if (!hasSignal(rssi)) return;
    signal.sum += rssi;
    signal.readings++;
  }

  private hasShown(name: string): boolean {
    const evidence = this.scanners.get(name);
    return evidence !== undefined && evidence.observed_ms >= EVIDENCE_MS && evidence.close_ms >= CLOSE_MS;
  }

  /** Without the scanners that heard it latest, it would have been silent since the next one did. */
  private learnSilences({ heardAt, startedAt }: Stay, at: number, shortest: number, timeoutMs: number): void {
    const latestFirst = [...heardAt].sort((a, b) => b[1] - a[1]);
    for (const index of latestFirst.keys()) {
      const silence = at - (latestFirst[index + 1]?.[1] ?? startedAt);
      const scanners = latestFirst.slice(0, index + 1).map(([name]) => name);
      if (silence >= shortest) this.learn({ scanners, ms: Math.ceil(silence) }, timeoutMs);
    }
  }

  private learnSlot(stay: Stay, at: number, working: readonly string[], timeoutMs: number): void {
    const levels = [...stay.slot]
      .map(([name, { sum, readings }]) => ({ name, level: readings > 0 ? sum / readings : -Infinity }))
      .sort((a, b) => (a.level === b.level ? 0 : b.level - a.level));
    const [strongest] = levels;
    for (const name of working) {
      const evidence = this.scanners.get(name) ?? { name, observed_ms: 0, close_ms: 0 };
      this.scanners.set(name, evidence);
      evidence.observed_ms += at - stay.slotAt;
      if (strongest?.name === name && strongest.level >= CLOSE_DBM) evidence.close_ms += at - stay.slotAt;
    }
    if (stay.previous) this.learn({ scanners: stay.previous, ms: ANY_TIME_MS }, timeoutMs);
    const well = levels.filter(({ level }) => level >= HEARD_WELL_DBM);
    // The first slot is the walk from the street, where one scanner hears the device before the others.
    const isFirst = stay.slotAt === stay.startedAt;
    stay.previous = isFirst ? undefined : (well.length > 0 ? well : levels).map(({ name }) => name);
    stay.slot = new Map();
    stay.slotAt = at;
  }

  private learn(lesson: Dependence, timeoutMs: number): void {
    const implies = (one: Dependence, other: Dependence) =>
      one.ms >= other.ms && isSubset(one.scanners, other.scanners);
    const knows = (ms: number) => this.dependences.some((known) => implies(known, { ...lesson, ms }));
    if (knows(lesson.ms)) return;
    const near = NEAR_TIMEOUT * timeoutMs;
    // A spot counts even if a silence there already has, because the timeout may outgrow that silence.
    const matters = lesson.ms === ANY_TIME_MS || (lesson.ms >= near && !knows(near));
    if (matters && lesson.scanners.some((name) => this.hasShown(name))) this.warnings++;
    // Past the limit, a set is replaced by one of its members, which errs on the side of needing that scanner.
    const kept = this.dependences.length < MOST_SETS ? lesson : { ...lesson, scanners: lesson.scanners.slice(0, 1) };
    this.dependences = [...this.dependences.filter((known) => !implies(kept, known)), kept];
  }
}
