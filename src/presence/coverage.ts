// Decides how far a device's silence can be believed, from which scanners were listening.
//
// People move, so a silence is evidence only if every scanner that might be the device's only witness has listened
// through it. docs/presence.md gives the rules in users' terms.

import { type ListeningRecord, LONGEST_GAP_MS, OUTAGE_MS } from "./listening.ts";
import { type Burden, DONE, listenedThrough, NEVER, type Progress, type RecordedScanner, soonest } from "./proof.ts";
import type { Redundancy } from "./redundancy.ts";

/** What coverage needs to know of a scanner. */
export interface CoveringScanner extends RecordedScanner {
  readonly name: string;
  readonly roomId: string;
  /** When it was online, for a node that has no way to prove a quiet room. Only trackers go by this. */
  readonly online?: ListeningRecord | undefined;
  /** How often it reports each device, if it does not pass on every advert. */
  readonly reportMs?: number | undefined;
  /** A weaker signal at this scanner does not count as arriving. */
  readonly minRssi?: number | undefined;
  /** It is false for a scanner that counts only for being home. */
  readonly namesRoom?: boolean | undefined;
  /** When it last showed that it listens. In a recording only an advert does that. */
  readonly aliveAt?: number | undefined;
  /** It is known, and not marked `needed: false`. */
  readonly needed: boolean;
  /** The length of the silence that its latest advert has ended, if no stranger was around to judge that by. */
  readonly unjudgedMs?: number | undefined;
  /** It reports over the network, so short interruptions are ordinary for it. */
  readonly isRemote?: boolean | undefined;
  /** Whether it can make Classic probes. Until that has been seen, it is assumed to. */
  readonly canProbe: boolean;
  /** Set while it listens, but its probes keep failing. */
  readonly probesFailingSince: number | undefined;
}

/** What coverage needs to know of a device. */
export interface CoveredDevice {
  readonly tracker: Burden;
  /** It is the tracker's, unless the household waits for longer. */
  readonly household: Burden;
  readonly holdMs: number;
  /** With a learned timeout it stays home through an interruption, until that becomes an outage. */
  readonly ridesOut: boolean;
  /** Its silence counts from here: its latest sighting, or a later moment at which its timeout started afresh. */
  readonly silentSince: number;
  readonly advertises: boolean;
  readonly isProbed: boolean;
  /** The scanners that last heard it. */
  readonly witnesses: readonly string[];
  /** The scanners whose settings seem to leave it out. They prove nothing, but as that may be wrong they are still awaited. */
  readonly leftOutBy: readonly string[];
  readonly redundancy: Redundancy | undefined;
}

/** `partial`: the silence is proven by all needed scanners but those that have been failing for `scanner_hold`. */
export type Proof = "full" | "partial" | "none";

export interface Coverage {
  /** What is proven of the tracker's timeout. */
  readonly proof: Proof;
  /** The household's timeout is fully proven too. */
  readonly provenToHousehold: boolean;
  /** The names of the needed scanners that are down, or work only now and then. The household waits for them for as long as it takes. */
  readonly missing: readonly string[];
  /** Some scanner's settings leave the device out. */
  readonly isLeftOut: boolean;
  /** Its key cannot be used, so no scanner would recognise it under a new address. */
  readonly lacksKey?: boolean;
  /** The device's own tracker is waiting for one of them, and no longer rides that out. */
  readonly held: boolean;
  /** No scanner that can hear it is listening, or none of those that last heard it. */
  readonly deaf: boolean;
  /** It has been without a needed scanner for longer than a gap, so earlier probes no longer count. */
  readonly interrupted: boolean;
  /** A needed scanner has an outage, so it may have come home unheard. */
  readonly lapsed: boolean;
  /** It has been without any scanner that can hear it for longer than a gap. */
  readonly unwatched: boolean;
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

const idsOf = (scanners: readonly CoveringScanner[]) => scanners.map(({ id }) => id);

/** The scanners that can hear one device, by what they mean for it just now. */
class Roles {
  readonly able: readonly CoveringScanner[];
  readonly working: readonly CoveringScanner[];
  readonly neededWorking: readonly CoveringScanner[];
  readonly missing: readonly CoveringScanner[];
  /** Those of the missing that its tracker still waits for. */
  readonly held: readonly CoveringScanner[];
  private readonly neededDown: readonly CoveringScanner[];

  constructor(
    private readonly device: CoveredDevice,
    scanners: readonly CoveringScanner[],
    private readonly now: number,
  ) {
    this.able = scanners.filter(({ canProbe }) => device.advertises || canProbe);
    this.working = this.able.filter((scanner) => this.downSince(scanner) === Infinity);
    this.neededWorking = this.working.filter(({ needed }) => needed);
    this.neededDown = this.able.filter((scanner) => scanner.needed && this.downSince(scanner) !== Infinity);
    this.missing = this.spares([], this.neededWorking) ? [] : this.neededDown;
    this.held = this.missing.filter((scanner) => now < this.releasedAt(scanner));
  }

  /** Infinity while it works. */
  downSince({ record, probesFailingSince }: CoveringScanner): number {
    if (!record.listening) return record.provenAt;
    return (this.device.isProbed ? probesFailingSince : undefined) ?? Infinity;
  }

  outageAt(scanner: CoveringScanner): number {
    return scanner.record.listening ? this.downSince(scanner) + OUTAGE_MS : scanner.record.outageAt;
  }

  canHear = ({ id }: CoveringScanner): boolean => !this.device.leftOutBy.includes(id);

  isWitness = ({ id }: CoveringScanner): boolean => this.device.witnesses.includes(id);

  /** When the tracker stops waiting for a scanner. One that works now and then is waited for anew if it hears the device. */
  releasedAt(scanner: CoveringScanner): number {
    const { silentSince, holdMs } = this.device;
    const downSince = this.downSince(scanner);
    const failingSince = Math.min(downSince, scanner.record.failingSince(this.now));
    return Math.max(failingSince, this.isWitness(scanner) ? Math.min(silentSince, downSince) : -Infinity) + holdMs;
  }

  /** When the last of its scanners counts as gone. Only a lone scanner's Wi-Fi takes them all away in an ordinary house. */
  unwatchedAt(graceMs: number): number {
    const hearing = this.able.filter(this.canHear);
    if (hearing.length === 0) return this.device.silentSince + graceMs;
    const [lone, other] = hearing.filter(({ needed, record }) => needed || record.hasListened);
    if (!other && lone?.isRemote && this.device.ridesOut) return this.outageAt(lone);
    return Math.max(...hearing.map((scanner) => this.downSince(scanner))) + graceMs;
  }

  /** The quickest way for the working scanners to prove the silence. */
  progress(burden: Burden, needed = this.neededWorking): Progress {
    const { device, working } = this;
    const by = (scanners: readonly CoveringScanner[]) => listenedThrough(scanners, device.silentSince, burden);
    const hearing = working.filter(this.canHear);
    if (hearing.length === 0) return NEVER;
    if (!device.advertises) return DONE;
    if (!needed.some(this.canHear)) return soonest(hearing.map((scanner) => by([...needed, scanner])));
    // A redundant scanner that has only just come back must not hold things up more than it did while it was down.
    const newestFirst = needed.toSorted((a, b) => b.record.unbrokenSince - a.record.unbrokenSince);
    const ways = [by(newestFirst)];
    for (let left = 1; this.spares(newestFirst.slice(0, left), newestFirst.slice(left)); left++)
      ways.push(by(newestFirst.slice(left)));
    return soonest(ways);
  }

  /** Whether `others` make up for the scanners that are down and for `also`, all together. */
  private spares(also: readonly CoveringScanner[], others: readonly CoveringScanner[]): boolean {
    const { redundancy, tracker } = this.device;
    const without = [...this.neededDown, ...also];
    return without.length === 0 || redundancy?.spares(idsOf(without), idsOf(others), tracker.timeoutMs) === true;
  }
}

export function assess(device: CoveredDevice, scanners: readonly CoveringScanner[], now: number): Assessment {
  const proven = assessRecords(device, scanners, now);
  if (proven.proof === "full" || !scanners.some(({ online }) => online?.listening)) return proven;
  const asOnline = (scanner: CoveringScanner) => {
    const { id, name, roomId, online, needed, isRemote, canProbe, probesFailingSince } = scanner;
    return online?.listening
      ? { id, name, roomId, record: online, needed, isRemote, canProbe, probesFailingSince }
      : scanner;
  };
  const whileOnline = assessRecords({ ...device, household: device.tracker }, scanners.map(asOnline), now);
  return {
    ...proven,
    proof: whileOnline.proof === "none" ? proven.proof : "partial",
    held: whileOnline.held,
    deaf: whileOnline.deaf,
    unwatched: whileOnline.unwatched,
    next: Math.min(proven.next, whileOnline.next),
    lagging: [...proven.lagging, ...whileOnline.lagging],
    laggingSince: Math.min(proven.laggingSince, whileOnline.laggingSince),
  };
}

function assessRecords(device: CoveredDevice, scanners: readonly CoveringScanner[], now: number): Assessment {
  const roles = new Roles(device, scanners, now);
  const { able, working, neededWorking, missing, held, isWitness } = roles;
  const byAll = held.length > 0 ? NEVER : roles.progress(device.tracker);
  // A scanner that works now and then must not keep a tracker waiting for longer than a dead one would.
  const sound = neededWorking.filter((scanner) => now < roles.releasedAt(scanner));
  const bySound =
    byAll === NEVER || sound.length === neededWorking.length ? byAll : roles.progress(device.tracker, sound);
  const isFull = byAll.done && missing.length === 0;
  const toHousehold = !isFull ? NEVER : device.household === device.tracker ? DONE : roles.progress(device.household);

  // Between its outages such a scanner counts as down too, or every verdict would come and go with it.
  const isOverdue = !byAll.done && now >= device.silentSince + device.tracker.timeoutMs;
  const unsteady = isOverdue ? neededWorking.filter(({ record }) => now < record.unsteadyUntil) : [];

  const longestGap = Math.min(LONGEST_GAP_MS, device.tracker.timeoutMs);
  const unwatchedAt = roles.unwatchedAt(longestGap);
  const outages = missing.map((scanner) => roles.outageAt(scanner));
  const interruptedAt = Math.min(unwatchedAt, ...missing.map((scanner) => roles.downSince(scanner) + longestGap));
  const isRiddenOut = (scanner: CoveringScanner) => device.ridesOut && now < roles.outageAt(scanner);
  const awaited = held.filter((scanner) => !isRiddenOut(scanner));
  // A scanner whose probes fail still hears adverts.
  const hearing = (device.advertises ? able.filter(({ record }) => record.listening) : working).filter(roles.canHear);
  const ways = [byAll, bySound, toHousehold].filter(({ done }) => !done);
  const late = ways.filter(({ due }) => due <= now);
  const releases = [...held, ...sound].map((scanner) => roles.releasedAt(scanner));
  const steadies = unsteady.map(({ record }) => record.unsteadyUntil);
  const coming = [...ways.map(({ due }) => due), unwatchedAt, interruptedAt, ...outages, ...releases, ...steadies];
  return {
    proof: isFull ? "full" : byAll.done || bySound.done ? "partial" : "none",
    provenToHousehold: toHousehold.done,
    missing: [...missing, ...unsteady].map(({ name }) => name),
    isLeftOut: device.advertises && device.leftOutBy.length > 0,
    held: awaited.length > 0 || unsteady.some((scanner) => sound.includes(scanner)),
    deaf:
      (hearing.length === 0 && now >= roles.unwatchedAt(-Infinity)) ||
      (awaited.some(isWitness) && !hearing.some(isWitness) && !held.some((one) => isWitness(one) && isRiddenOut(one))),
    interrupted: now >= interruptedAt,
    lapsed: unsteady.length > 0 || now >= Math.min(unwatchedAt, ...outages),
    unwatched: now >= unwatchedAt,
    next: Math.min(...coming.filter((at) => at > now)),
    lagging: [...new Set(late.flatMap(({ unfinished }) => unfinished))],
    laggingSince: Math.min(...late.map(({ due }) => due)),
  };
}

/** `excused`: a scanner did not ask, but only because of an interruption that the device rides out. */
export type RoundProof = Proof | "excused";

/** What a round of Classic probes proves, if `asked` are the scanners that asked and got no answer. */
export function assessRound(
  device: CoveredDevice,
  scanners: readonly CoveringScanner[],
  asked: readonly string[],
  now: number,
): RoundProof {
  const roles = new Roles(device, scanners, now);
  const { neededWorking, missing, held } = roles;
  const skipped = [...neededWorking, ...held].filter(({ id, canProbe }) => canProbe && !asked.includes(id));
  if (skipped.length === 0 && asked.length > 0) return missing.length > 0 ? "partial" : "full";
  const isBrief = ({ record }: CoveringScanner) => !record.listening && now < record.outageAt;
  return device.ridesOut && skipped.length > 0 && skipped.every(isBrief) ? "excused" : "none";
}
