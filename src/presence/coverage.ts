// Decides how far a device's silence can be believed, from which scanners were listening.
//
// People move, so a silence is evidence only if every scanner that might be the device's only witness has listened
// through its whole timeout, and all of them at the same time. docs/presence.md gives the rules in users' terms.

import { type ListeningRecord, LONGEST_GAP_MS } from "./listening.ts";
import type { Redundancy } from "./redundancy.ts";

/**
 * A scanner whose gaps keep coming never listens through a timeout in one piece. This many timeouts in pieces do
 * instead, since a device that was there would have had to advertise in a gap every time.
 */
const TIMEOUTS_IN_PIECES = 3;

/** What coverage needs to know of a scanner. */
export interface CoveringScanner {
  readonly id: string;
  readonly name: string;
  readonly roomId: string;
  readonly record: ListeningRecord;
  /** When it was online, for a node that has no way to prove a quiet room. Only trackers go by this. */
  readonly online?: ListeningRecord | undefined;
  /** How often it reports each device, if it does not pass on every advert. */
  readonly reportMs?: number | undefined;
  /** A weaker signal at this scanner does not count as arriving. */
  readonly minRssi?: number | undefined;
  /** It is known, and not marked `needed: false`. */
  readonly needed: boolean;
  /** Whether it can make Classic probes. Until that has been seen, it is assumed to. */
  readonly canProbe: boolean;
  /** Set while it listens, but its probes keep failing. */
  readonly probesFailingSince: number | undefined;
}

/** What coverage needs to know of a device. */
export interface CoveredDevice {
  readonly timeoutMs: number;
  readonly holdMs: number;
  /** Its silence counts from here: its latest sighting, or a later moment at which its timeout started afresh. */
  readonly silentSince: number;
  readonly advertises: boolean;
  readonly isProbed: boolean;
  /** The scanners that last heard it. */
  readonly witnesses: readonly string[];
  readonly redundancy: Redundancy | undefined;
}

/** `partial`: the silence is proven by all needed scanners but those that have been down for `scanner_hold`. */
export type Proof = "full" | "partial" | "none";

export interface Coverage {
  readonly proof: Proof;
  /** The names of the needed scanners that are down. The household waits for them for as long as it takes. */
  readonly missing: readonly string[];
  /** The device's own tracker is still waiting for one of them. */
  readonly held: boolean;
  /** No scanner that can hear it is listening, or none of those that last heard it. */
  readonly deaf: boolean;
  /** It has been without a needed scanner for longer than a gap, so it may have come home unheard. */
  readonly lapsed: boolean;
  /** The same, counting only the scanners that its tracker still waits for. */
  readonly trackerLapsed: boolean;
}

/** A phone that also advertises goes by its adverts alone in a house where no scanner has Classic Bluetooth. */
export function goesByProbes(
  probing: { readonly alsoAdvertises: boolean } | undefined,
  scanners: readonly Pick<CoveringScanner, "canProbe">[],
): boolean {
  return probing !== undefined && (!probing.alsoAdvertises || scanners.some(({ canProbe }) => canProbe));
}

export interface Assessment extends Coverage {
  /** When the coverage may next change, if no scanner does. */
  readonly next: number;
  /** The scanners that should have listened long enough by now, but have not said so yet, and since when. */
  readonly lagging: readonly string[];
  readonly laggingSince: number;
}

interface Progress {
  readonly done: boolean;
  /** When it will be done, if the scanners listen on. */
  readonly due: number;
  readonly unfinished: readonly string[];
}

const DONE: Progress = { done: true, due: -Infinity, unfinished: [] };
const NEVER: Progress = { done: false, due: Infinity, unfinished: [] };

const idsOf = (scanners: readonly CoveringScanner[]) => scanners.map(({ id }) => id);
const latest = (times: readonly number[]) => Math.max(...times);
const soonest = (ways: readonly Progress[]) => ways.reduce((best, way) => (way.due < best.due ? way : best), NEVER);

/** Whether each of these scanners has listened for `ms` since `since`. */
function listenedFor(scanners: readonly CoveringScanner[], since: number, ms: number): Progress {
  const unfinished = scanners.filter(({ record }) => record.listenedSince(since) < ms);
  if (unfinished.length === 0) return DONE;
  const dues = unfinished.map(({ record }) => Math.max(record.provenAt, since) + ms - record.listenedSince(since));
  return { done: false, due: latest(dues), unfinished: idsOf(unfinished) };
}

/** Whether these scanners have listened through the device's timeout together. A gap in any starts it again. */
function listenedThrough(scanners: readonly CoveringScanner[], { silentSince, timeoutMs }: CoveredDevice): Progress {
  const unbrokenSince = latest([silentSince, ...scanners.map(({ record }) => record.unbrokenSince)]);
  const whole = listenedFor(scanners, unbrokenSince, timeoutMs);
  if (whole.done || unbrokenSince === silentSince) return whole;

  const upSince = latest([silentSince, ...scanners.map(({ record }) => record.upSince)]);
  const gaps = [upSince, ...scanners.flatMap(({ record }) => record.interruptionsSince(upSince))].sort((a, b) => b - a);
  // Only the latest run of gaps counts, in which each came within a timeout of the one before.
  const runStart = gaps.find((end, index) => end - (gaps[index + 1] ?? -Infinity) > timeoutMs) ?? upSince;
  return soonest([whole, listenedFor(scanners, runStart, TIMEOUTS_IN_PIECES * timeoutMs)]);
}

/** The scanners that can hear one device, by what they mean for it just now. */
class Roles {
  readonly able: readonly CoveringScanner[];
  readonly working: readonly CoveringScanner[];
  readonly neededWorking: readonly CoveringScanner[];
  readonly missing: readonly CoveringScanner[];
  /** Those of the missing that have not yet been down for `scanner_hold`. */
  readonly held: readonly CoveringScanner[];
  private readonly neededDown: readonly CoveringScanner[];

  constructor(
    private readonly device: CoveredDevice,
    scanners: readonly CoveringScanner[],
    now: number,
  ) {
    this.able = scanners.filter(({ canProbe }) => device.advertises || canProbe);
    this.working = this.able.filter((scanner) => this.downSince(scanner) === Infinity);
    this.neededWorking = this.working.filter(({ needed }) => needed);
    this.neededDown = this.able.filter((scanner) => scanner.needed && this.downSince(scanner) !== Infinity);
    this.missing = this.spares([], this.neededWorking) ? [] : this.neededDown;
    this.held = this.missing.filter((scanner) => now < this.downSince(scanner) + device.holdMs);
  }

  /** Infinity while it works. */
  downSince({ record, probesFailingSince }: CoveringScanner): number {
    if (!record.listening) return record.provenAt;
    return (this.device.isProbed ? probesFailingSince : undefined) ?? Infinity;
  }

  /** The quickest way for the working scanners to prove the silence. */
  progress(): Progress {
    const { device, neededWorking, working } = this;
    if (working.length === 0) return NEVER;
    if (!device.advertises) return DONE;
    if (neededWorking.length === 0) return soonest(working.map((scanner) => listenedThrough([scanner], device)));
    // A redundant scanner that has only just come back must not hold things up more than it did while it was down.
    const newestFirst = neededWorking.toSorted((a, b) => b.record.unbrokenSince - a.record.unbrokenSince);
    const ways = [listenedThrough(newestFirst, device)];
    for (let left = 1; this.spares(newestFirst.slice(0, left), newestFirst.slice(left)); left++)
      ways.push(listenedThrough(newestFirst.slice(left), device));
    return soonest(ways);
  }

  /** Whether `others` make up for the scanners that are down and for `also`, all together. */
  private spares(also: readonly CoveringScanner[], others: readonly CoveringScanner[]): boolean {
    const { redundancy, timeoutMs } = this.device;
    const without = [...this.neededDown, ...also];
    return without.length === 0 || redundancy?.spares(idsOf(without), idsOf(others), timeoutMs) === true;
  }
}

export function assess(device: CoveredDevice, scanners: readonly CoveringScanner[], now: number): Assessment {
  const proven = assessRecords(device, scanners, now);
  if (proven.proof === "full" || !scanners.some(({ online }) => online?.listening)) return proven;
  const asOnline = (scanner: CoveringScanner) => {
    const { id, name, roomId, record, online, needed, canProbe, probesFailingSince } = scanner;
    return { id, name, roomId, record: online?.listening ? online : record, needed, canProbe, probesFailingSince };
  };
  const whileOnline = assessRecords(device, scanners.map(asOnline), now);
  return {
    ...whileOnline,
    proof: whileOnline.proof === "none" ? proven.proof : "partial",
    missing: proven.missing,
    lapsed: proven.lapsed,
    next: Math.min(proven.next, whileOnline.next),
    lagging: [...proven.lagging, ...whileOnline.lagging],
    laggingSince: Math.min(proven.laggingSince, whileOnline.laggingSince),
  };
}

function assessRecords(device: CoveredDevice, scanners: readonly CoveringScanner[], now: number): Assessment {
  const roles = new Roles(device, scanners, now);
  const { able, working, missing, held } = roles;
  const progress = held.length > 0 ? NEVER : roles.progress();

  const longestGap = Math.min(LONGEST_GAP_MS, device.timeoutMs);
  const allDownSince = able.length > 0 ? latest(able.map((scanner) => roles.downSince(scanner))) : device.silentSince;
  const lapsesAt = (down: readonly CoveringScanner[]) =>
    Math.min(allDownSince, ...down.map((scanner) => roles.downSince(scanner))) + longestGap;
  const isWitness = ({ id }: CoveringScanner) => device.witnesses.includes(id);
  // A scanner whose probes fail still hears adverts.
  const hearing = device.advertises ? able.filter(({ record }) => record.listening) : working;
  const releases = held.map((scanner) => roles.downSince(scanner) + device.holdMs);
  const coming = [progress.due, lapsesAt(missing), lapsesAt(held), ...releases].filter((at) => at > now);
  return {
    proof: progress.done ? (missing.length > 0 ? "partial" : "full") : "none",
    missing: missing.map(({ name }) => name),
    held: held.length > 0,
    deaf: hearing.length === 0 || (held.some(isWitness) && !hearing.some(isWitness)),
    lapsed: now >= lapsesAt(missing),
    trackerLapsed: now >= lapsesAt(held),
    next: Math.min(...coming),
    lagging: progress.due <= now ? progress.unfinished : [],
    laggingSince: progress.done ? Infinity : progress.due,
  };
}

/** What a round of Classic probes proves, if `asked` are the scanners that asked and got no answer. */
export function assessRound(
  device: CoveredDevice,
  scanners: readonly CoveringScanner[],
  asked: readonly string[],
  now: number,
): Proof {
  const { neededWorking, missing, held } = new Roles(device, scanners, now);
  const skipped = [...neededWorking, ...held].some(({ id, canProbe }) => canProbe && !asked.includes(id));
  if (skipped || asked.length === 0) return "none";
  return missing.length > 0 ? "partial" : "full";
}
