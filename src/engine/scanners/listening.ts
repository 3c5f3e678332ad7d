// Turns each scanner's reports into its listening record.

import { type Advertisement, hasSignal } from "../../advert/advertisement.ts";
import { ListeningRecord, type Pause } from "../../presence/listening.ts";
import { backoffMs } from "../../support/backoff.ts";
import type { Agenda, Deadline } from "../agenda.ts";
import type { ScannerEvidence, ScannerSource } from "../evidence.ts";
import type { ScannerEntry } from "./scanner.ts";
import type { ScannerTable } from "./table.ts";

/** A scanner that works reports within this of a start. */
const FIRST_REPORT_MS = 5000;
const RECOVERY_MS = [30_000, 60_000, 300_000, 900_000, 3_600_000];

const NO_REPORT = "It has not reported since inrange started. Check its power, its network and the broker.";
const SUSPECT =
  "All the devices that it always hears have vanished at once, so it may have gone deaf. It counts again as soon " +
  "as it hears anything. Restart it, and stop any other program that scans with it.";

export interface ListeningEvents {
  advert(advert: Advertisement, scanner: ScannerEntry, at: number): void;
  /** The scanner has shown that it listened up to `at`. */
  proven(scanner: ScannerEntry, at: number): void;
  /** A scanner's record is about to be broken off, so adverts that are still waiting must be dealt with first. */
  flush(): void;
  /** A scanner that goes on listening has had a gap. */
  gap(): void;
  recover(scanner: ScannerEntry): void;
}

export class Listening {
  private readonly sources = new WeakMap<ScannerSource, { scanner: ScannerEntry; source: ScannerSource }>();
  private readonly firstReports: Deadline;

  constructor(
    private readonly table: ScannerTable,
    private readonly agenda: Agenda,
    private readonly events: ListeningEvents,
  ) {
    this.firstReports = agenda.deadline(() => this.missFirstReports());
  }

  take(evidence: ScannerEvidence): void {
    const scanner = this.senderOf(evidence);
    if (!scanner) return;
    if (evidence.kind === "advert") {
      this.advert(scanner, evidence.advert, evidence.at);
      if (evidence.proves) this.prove(scanner, evidence.at);
    } else if (evidence.kind === "alive") this.alive(scanner, evidence.at);
    else if (evidence.kind === "resumed" && scanner.isSuspect) this.suspect(scanner);
    else if (evidence.kind === "resumed") this.resume(scanner, evidence.pause);
    else if (evidence.kind === "connected") this.connected(scanner, evidence.problem);
    else if (evidence.kind === "down") this.down(scanner, evidence.problem);
    else if (evidence.kind === "replaced") {
      this.events.flush();
      this.table.retire(scanner);
    }
  }

  /** A scanner from a stored list is given a moment to report, unless it was already down then. */
  expect(scanner: ScannerEntry, wasDown: boolean): void {
    scanner.reportDueAt = Math.min(scanner.reportDueAt, this.agenda.now + (wasDown ? 0 : FIRST_REPORT_MS));
    this.firstReports.by(scanner.reportDueAt);
  }

  /**
   * Once a scanner goes on under a new name, faults that are reported under the old one say nothing about it. Adverts
   * under both names at once show that these are two scanners with one address.
   */
  private senderOf({ from, kind }: ScannerEvidence): ScannerEntry | undefined {
    const known = this.sources.get(from);
    if (known && known.scanner.source === known.source) return known.scanner;
    if (known && kind !== "advert" && kind !== "alive") return undefined;
    const source = known?.scanner.listening ? { ...from, address: undefined } : from;
    const scanner = this.table.introduce(source);
    this.sources.set(from, { scanner, source });
    return scanner;
  }

  private missFirstReports(): void {
    for (const scanner of this.table.active.values()) {
      if (scanner.listening !== undefined) continue;
      if (scanner.reportDueAt <= this.agenda.now) this.down(scanner, NO_REPORT);
      else this.firstReports.by(scanner.reportDueAt);
    }
  }

  private advert(scanner: ScannerEntry, advert: Advertisement, at: number): void {
    const { rssiOffset, reportMs, neighbours } = scanner;
    // A node does not say that it is alive between reports, so a deaf spell only shows when it is over.
    const wasDeaf = reportMs !== undefined && neighbours.wereMissed(at);
    scanner.adverts++;
    scanner.heardAt = at;
    neighbours.heard(at);
    if (wasDeaf || !scanner.record.listening) this.resume(scanner, "gap");
    const corrected =
      rssiOffset && hasSignal(advert.rssi) ? { ...advert, rssi: Math.min(advert.rssi + rssiOffset, -1) } : advert;
    this.events.advert(corrected, scanner, at);
  }

  private alive(scanner: ScannerEntry, at: number): void {
    const { record, neighbours, source } = scanner;
    if (!record.listening && !neighbours.isSuspect) this.resume(scanner, "gap");
    const trust = source.infallible ? "trusted" : neighbours.trust(at);
    if (trust === "trusted") this.prove(scanner, at);
    else if (trust === "suspect") this.suspect(scanner);
  }

  private connected(scanner: ScannerEntry, problem: string | undefined): void {
    const { now } = this.agenda;
    const mayBeQuiet = !scanner.neighbours.expectsAdverts(now);
    if (problem !== undefined) this.down(scanner, problem, mayBeQuiet);
    if (!mayBeQuiet || scanner.membership === "retired") return;
    scanner.online ??= new ListeningRecord(now);
    if (!scanner.online.listening) {
      scanner.online.resume(now, "gap");
      if (scanner.problem !== problem) scanner.problem = undefined;
      this.table.touch(scanner);
    }
    scanner.online.prove(now);
    this.events.proven(scanner, now);
  }

  private prove(scanner: ScannerEntry, at: number): void {
    scanner.record.prove(at);
    scanner.online?.prove(at);
    this.events.proven(scanner, at);
  }

  private resume(scanner: ScannerEntry, pause: Pause): void {
    const { record, neighbours } = scanner;
    const { now } = this.agenda;
    const wasListening = record.listening;
    this.events.flush();
    neighbours.paused(record.provenAt, now);
    record.resume(now, pause);
    if (wasListening) {
      if (pause === "gap") this.events.gap();
      return;
    }
    if (scanner.membership === "retired") scanner.revision++;
    this.table.touch(scanner);
    this.table.file(scanner, "known");
    scanner.recovered();
  }

  private suspect(scanner: ScannerEntry): void {
    const { now } = this.agenda;
    const { attempts, dueAt } = scanner.recovery;
    this.down(scanner, SUSPECT);
    if (now < dueAt) return;
    scanner.recovery = { attempts: attempts + 1, dueAt: now + backoffMs(RECOVERY_MS, attempts) };
    this.events.recover(scanner);
  }

  private down(scanner: ScannerEntry, problem: string, stillOnline = false): void {
    if (scanner.problem === problem && (stillOnline || !scanner.online?.listening)) return;
    this.events.flush();
    if (!stillOnline) scanner.online?.lose();
    scanner.record.lose();
    scanner.problem = problem;
    if (scanner.membership !== "retired") this.table.touch(scanner);
  }
}
