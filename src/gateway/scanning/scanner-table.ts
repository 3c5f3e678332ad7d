// Keeps an entry for every scanner that a hub knows, and turns each scanner's reports into its listening record.

import { type Advertisement, hasSignal } from "../../advert/advertisement.ts";
import { type KnownScanner, supersedes } from "../../presence/known-scanners.ts";
import { ListeningRecord, type Pause } from "../../presence/listening.ts";
import type { ScannerFeed, ScannerInfo } from "../../scanners/scanner.ts";
import { backoffMs } from "../../support/backoff.ts";
import type { Clock } from "../../support/clock.ts";
import { type Adjustment, adjustmentFor, ScannerEntry } from "./scanner-entry.ts";

/** A scanner that works reports within this of a start. */
const FIRST_REPORT_MS = 5000;
const RECOVERY_MS = [30_000, 60_000, 300_000, 900_000, 3_600_000];

const NO_REPORT = "It has not reported since inrange started. Check its power, its network and the broker.";
const SUSPECT =
  "All the devices that it always hears have vanished at once, so it may have gone deaf. It counts again as soon " +
  "as it hears anything. Restart it, and stop any other program that scans with it.";

export interface ScannerEvents {
  advert(advert: Advertisement, scanner: string, at: number): void;
  /** The scanner has shown that it listened up to `at`. */
  proven(scanner: ScannerEntry, at: number): void;
  /** It is about to stop counting as listening, so adverts that are still waiting must be dealt with first. */
  flush(): void;
  /** It has had a gap or a rest. */
  paused(scanner: ScannerEntry, pause: Pause): void;
  /** It has started or stopped listening, has moved to another room, or has become known. */
  changed(scanner: ScannerEntry, moved?: "moved"): void;
  retired(scanner: ScannerEntry): void;
}

export class ScannerTable {
  /** Every scanner but the retired ones. */
  readonly active = new Map<string, ScannerEntry>();
  /** The names that two scanners of different kinds have, with the name that the later one was given instead. */
  readonly clashes = new Map<string, string>();
  private readonly retired = new Map<string, ScannerEntry>();

  constructor(
    private readonly clock: Clock,
    private adjustments: readonly Adjustment[],
    private readonly events: ScannerEvents,
  ) {}

  attach(given: ScannerInfo): ScannerFeed {
    const { clock, events } = this;
    const info = { ...given, name: this.nameFor(given) };
    const known = this.find(info.name);
    const scanner = known ?? this.add(info);
    const moved = scanner.info.room;
    scanner.info = info.infallible ? { ...info, check: () => this.prove(scanner, clock.now()) } : info;
    if (!info.probe) scanner.probes = false;
    if (!known && (info.local === "optional" || info.tentative)) scanner.membership = "unseen";
    if (!known || moved !== scanner.info.room) events.changed(scanner, known && "moved");

    const take = (advert: Advertisement, at: number) => {
      const { rssiOffset, reportMs } = scanner.info;
      // A node does not say that it is alive between reports, so a deaf spell only shows when it is over.
      const wasDeaf = reportMs !== undefined && scanner.neighbours.wereMissed(at);
      scanner.adverts++;
      scanner.heardAt = at;
      scanner.neighbours.heard(at);
      if (wasDeaf || !scanner.record.listening) this.resume(scanner, "gap");
      const corrected =
        rssiOffset && hasSignal(advert.rssi) ? { ...advert, rssi: Math.min(advert.rssi + rssiOffset, -1) } : advert;
      events.advert(corrected, scanner.name, at);
    };
    return {
      advert: (advert, now = clock.now()) => {
        take(advert, now);
        this.prove(scanner, now);
      },
      relayed: (advert, ageMs) => take(advert, clock.now() - ageMs),
      alive: (ageMs = 0) => this.alive(scanner, clock.now() - ageMs),
      resumed: (pause = "gap") => {
        if (scanner.neighbours.isSuspect) this.suspect(scanner);
        else this.resume(scanner, pause);
      },
      connected: (problem) => this.connected(scanner, problem),
      down: (problem) => this.down(scanner, problem),
      replaced: () => this.retire(scanner),
    };
  }

  /** Takes over what a stored list knows better. Its scanners are waited for until they report. */
  restore(list: readonly KnownScanner[]): void {
    for (const stored of list) {
      const known = this.find(stored.name);
      const own = known && known.membership !== "unseen" ? known.save() : undefined;
      // The hub's radio starts before the broker is read, and may have come back deaf.
      if (known && stored.neighbours) known.recallNeighbours(stored.neighbours);
      if (!supersedes(stored, own)) continue;
      const { name, room, kind, local } = stored;
      const info: ScannerInfo = { name, room, kind, local: local ? "configured" : undefined, check() {} };
      const scanner = known ?? this.add(info, stored.down_since);
      scanner.probes ??= stored.probes;
      if (stored.neighbours) scanner.recallNeighbours(stored.neighbours);
      // A scanner that is reporting has come back since it was retired.
      const cameBack = stored.retired === true && scanner.record.listening;
      scanner.revision = stored.revision + Number(cameBack);
      this.file(scanner, stored.retired && !cameBack ? "retired" : "known");
      if (scanner.membership === "retired") continue;
      const wait = stored.down_since === undefined ? FIRST_REPORT_MS : 0;
      this.clock.after(wait, () => scanner.listening === undefined && this.down(scanner, NO_REPORT));
      this.events.changed(scanner);
    }
  }

  adjust(adjustments: readonly Adjustment[]): void {
    this.adjustments = adjustments;
    for (const scanner of [...this.active.values(), ...this.retired.values()]) {
      const { room } = scanner;
      scanner.adjust(adjustmentFor(scanner.info, adjustments));
      if (scanner.membership !== "retired") this.events.changed(scanner, room === scanner.room ? undefined : "moved");
    }
  }

  save(): KnownScanner[] {
    const all = [...this.active.values(), ...this.retired.values()];
    return all.filter(({ membership, info }) => membership !== "unseen" && !info.infallible).map((one) => one.save());
  }

  /** It is no longer waited for, until it reports again. */
  retire(scanner: ScannerEntry): void {
    if (scanner.membership === "retired") return;
    this.events.flush();
    scanner.record.lose();
    scanner.presumed?.lose();
    scanner.revision++;
    this.file(scanner, "retired");
    for (const [wanted, given] of this.clashes) if (given === scanner.name) this.clashes.delete(wanted);
    this.events.retired(scanner);
  }

  private find(name: string): ScannerEntry | undefined {
    return this.active.get(name) ?? this.retired.get(name);
  }

  private add(info: ScannerInfo, downSince?: number): ScannerEntry {
    const scanner = new ScannerEntry(info, adjustmentFor(info, this.adjustments), this.clock, downSince);
    this.active.set(info.name, scanner);
    return scanner;
  }

  private file(scanner: ScannerEntry, membership: "known" | "retired"): void {
    scanner.membership = membership;
    (membership === "known" ? this.retired : this.active).delete(scanner.name);
    (membership === "known" ? this.active : this.retired).set(scanner.name, scanner);
  }

  /** A scanner whose name another kind of scanner has, such as the hub's own radio, gets its kind put in front. */
  private nameFor({ name, kind, local }: ScannerInfo): string {
    const prefixed = `${kind}/${name}`;
    const other = this.find(name);
    const isOther = other !== undefined && (other.info.local ? !local : other.info.kind !== kind);
    if (isOther && other.membership !== "retired") this.clashes.set(name, prefixed);
    return isOther || (!other && this.active.has(prefixed)) ? prefixed : name;
  }

  private alive(scanner: ScannerEntry, at: number): void {
    const { record, neighbours, info } = scanner;
    if (!record.listening && !neighbours.isSuspect) this.resume(scanner, "gap");
    const trust = info.infallible ? "trusted" : neighbours.trust(at);
    if (trust === "trusted") this.prove(scanner, at);
    else if (trust === "suspect") this.suspect(scanner);
  }

  private connected(scanner: ScannerEntry, problem: string | undefined): void {
    const now = this.clock.now();
    const mayBeQuiet = !scanner.neighbours.expectsAdverts(now);
    if (problem !== undefined) this.down(scanner, problem, mayBeQuiet);
    if (!mayBeQuiet || scanner.membership === "retired") return;
    scanner.presumed ??= new ListeningRecord(now);
    if (!scanner.presumed.listening) {
      scanner.presumed.resume(now, "gap");
      if (scanner.problem !== problem) scanner.problem = undefined;
      this.events.changed(scanner);
    }
    scanner.presumed.prove(now);
    this.events.proven(scanner, now);
  }

  private prove(scanner: ScannerEntry, at: number): void {
    scanner.record.prove(at);
    scanner.presumed?.prove(at);
    this.events.proven(scanner, at);
  }

  private resume(scanner: ScannerEntry, pause: Pause): void {
    const { record, neighbours } = scanner;
    const now = this.clock.now();
    const wasListening = record.listening;
    this.events.flush();
    neighbours.paused(record.provenAt, now);
    record.resume(now, pause);
    if (wasListening) {
      this.events.paused(scanner, pause);
      return;
    }
    if (scanner.membership === "retired") scanner.revision++;
    this.file(scanner, "known");
    // Its address is only known once it listens.
    scanner.adjust(adjustmentFor(scanner.info, this.adjustments));
    scanner.recovered();
    scanner.recovery = { attempts: 0, dueAt: -Infinity };
    this.events.changed(scanner);
  }

  private suspect(scanner: ScannerEntry): void {
    const now = this.clock.now();
    const { attempts, dueAt } = scanner.recovery;
    this.down(scanner, SUSPECT);
    if (now < dueAt) return;
    scanner.recovery = { attempts: attempts + 1, dueAt: now + backoffMs(RECOVERY_MS, attempts) };
    scanner.info.recover?.();
  }

  private down(scanner: ScannerEntry, problem: string, stillPresumed = false): void {
    if (scanner.problem === problem && (stillPresumed || !scanner.presumed?.listening)) return;
    this.events.flush();
    if (!stillPresumed) scanner.presumed?.lose();
    scanner.record.lose();
    scanner.problem = problem;
    if (scanner.membership !== "retired") this.events.changed(scanner);
  }
}
