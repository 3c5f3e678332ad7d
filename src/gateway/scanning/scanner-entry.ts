import { normalAddress } from "../../advert/address.ts";
import type { CoveringScanner } from "../../presence/coverage.ts";
import type { KnownScanner } from "../../presence/known-scanners.ts";
import { ListeningRecord } from "../../presence/listening.ts";
import { FAILED_PROBES } from "../../presence/misses.ts";
import { NeighbourWatch, type SavedNeighbours } from "../../presence/neighbours.ts";
import { meansNoClassic, type ProbeResult } from "../../presence/probing.ts";
import type { ScannerReport } from "../../presence/report.ts";
import type { ScannerInfo } from "../../scanners/scanner.ts";
import type { Clock } from "../../support/clock.ts";

const RATE_WINDOW_MS = 10_000;

/** What the hub's owner says about a scanner, which beats what the scanner says about itself. */
export interface Adjustment {
  readonly name: string;
  readonly room?: string | undefined;
  readonly rssi_offset?: number | undefined;
  readonly min_rssi?: number | undefined;
  readonly needed?: boolean | undefined;
}

/** The config can also name a scanner by its Bluetooth address. Where both set a key, the address wins. */
export function adjustmentFor(
  scanner: Pick<ScannerInfo, "name" | "address">,
  all: readonly Adjustment[],
): Adjustment | undefined {
  const address = scanner.address?.()?.toUpperCase();
  const byName = all.find(({ name }) => name === scanner.name);
  const byAddress = address && all.find(({ name }) => normalAddress(name) === address);
  return byAddress ? { ...byName, ...byAddress } : byName;
}

interface AdvertCount {
  readonly at: number;
  readonly adverts: number;
}

/** All that the hub knows of one scanner, whether or not that has reported in this run. */
export class ScannerEntry implements CoveringScanner {
  readonly name: string;
  readonly record: ListeningRecord;
  presumed: ListeningRecord | undefined;
  readonly neighbours: NeighbourWatch;
  /** `unseen`: it may not exist and has never worked, as the hub's own radio or a node that only has a status. */
  membership: "known" | "retired" | "unseen" = "known";
  revision = 0;
  /** The cause and cure, while it is down. */
  problem: string | undefined;
  /** Whether it can make Classic probes, once that has been seen. */
  probes: boolean | undefined;
  probesFailingSince: number | undefined;
  probeProblem: string | undefined;
  adverts = 0;
  heardAt = -Infinity;
  /** How often in a row it has been asked to recover from deafness, and when it is next asked. */
  recovery = { attempts: 0, dueAt: -Infinity };
  private given: ScannerInfo;
  private adjusted: ScannerInfo;
  private failedProbes = 0;
  private downSinceWall: number | undefined;
  private counts: [older: AdvertCount, newer: AdvertCount];

  /** `downSince` is in Unix milliseconds, for a scanner that was already down before this run. */
  constructor(
    info: ScannerInfo,
    private adjustment: Adjustment | undefined,
    private readonly clock: Clock,
    downSince?: number,
  ) {
    const now = clock.now();
    this.name = info.name;
    this.neighbours = new NeighbourWatch(now);
    this.given = info;
    this.adjusted = info;
    this.info = info;
    this.downSinceWall = downSince === undefined ? undefined : Math.min(downSince, clock.wall());
    this.record = new ListeningRecord(
      info.infallible ? 0 : now - (clock.wall() - (this.downSinceWall ?? clock.wall())),
    );
    if (info.infallible) this.record.resume(0, "gap");
    const start = { at: now, adverts: 0 };
    this.counts = [start, start];
  }

  get info(): ScannerInfo {
    return this.adjusted;
  }

  set info(info: ScannerInfo) {
    const { room = info.room, rssi_offset = info.rssiOffset } = this.adjustment ?? {};
    this.given = info;
    this.neighbours.reportMs = info.reportMs ?? 0;
    this.adjusted = { ...info, room, rssiOffset: rssi_offset };
  }

  adjust(adjustment: Adjustment | undefined): void {
    this.adjustment = adjustment;
    this.info = this.given;
  }

  get minRssi(): number | undefined {
    return this.adjustment?.min_rssi;
  }

  /** It is missing until its first report of this run. */
  get listening(): boolean | undefined {
    return this.record.listening || this.presumed?.listening || (this.problem === undefined ? undefined : false);
  }

  get needed(): boolean {
    return this.membership === "known" && this.adjustment?.needed !== false;
  }

  get room(): string {
    return this.adjusted.room;
  }

  get reportMs(): number | undefined {
    return this.given.reportMs;
  }

  get canProbe(): boolean {
    return this.probes !== false;
  }

  /** Unix milliseconds. It is fixed when first asked for, so that messages that name it stay the same. */
  get downSince(): number | undefined {
    const { clock, record } = this;
    if (record.listening && this.probesFailingSince === undefined) return undefined;
    const since = record.listening ? (this.probesFailingSince ?? 0) : record.provenAt;
    this.downSinceWall ??= Math.round(clock.wall() - (clock.now() - since));
    return this.downSinceWall;
  }

  /** Either stored copy may be the old one, so neighbours that either knows of count. */
  recallNeighbours(saved: SavedNeighbours): void {
    if (this.adverts === 0) this.neighbours.restore(saved);
  }

  recovered(): void {
    this.problem = undefined;
    this.downSinceWall = undefined;
  }

  /** Takes note of how one of its probes went. */
  probed(result: ProbeResult): void {
    const problem = result.outcome === "error" ? result.problem : undefined;
    if (problem === undefined) this.probes = true;
    // One that has probed before may be the only one to reach a phone, so for it this is a fault like any other.
    else if (meansNoClassic(problem)) this.probes ??= false;
    this.failedProbes = problem === undefined || !this.canProbe ? 0 : this.failedProbes + 1;
    const failing = this.failedProbes >= FAILED_PROBES;
    if (!failing && this.record.listening) this.downSinceWall = undefined;
    this.probesFailingSince = failing ? (this.probesFailingSince ?? this.clock.now()) : undefined;
    this.probeProblem = failing ? problem : undefined;
  }

  save(): KnownScanner {
    const { name, revision, probes, given } = this;
    const retired = this.membership === "retired";
    return {
      name,
      kind: given.kind,
      room: given.room,
      local: given.local && true,
      revision,
      retired: retired || undefined,
      probes,
      down_since: retired || this.record.listening ? undefined : this.downSince,
      neighbours: retired ? undefined : this.neighbours.save(),
    };
  }

  /** The rate is the mean since an earlier report that is at least ten seconds old, if there is one. */
  report(): ScannerReport {
    const now = this.clock.now();
    if (now - this.counts[1].at >= RATE_WINDOW_MS) this.counts = [this.counts[1], { at: now, adverts: this.adverts }];
    const [since] = this.counts;
    const rate = (this.adverts - since.adverts) / Math.max((now - since.at) / 1000, 1);
    const { name, room, kind } = this.info;
    return {
      name,
      room,
      kind,
      listening: this.listening === true,
      unproven: (this.listening && !this.record.listening) || undefined,
      problem: this.problem ?? this.probeProblem,
      downSince: this.listening === undefined ? undefined : this.downSince,
      needed: this.needed,
      advertRate: Math.round(rate * 10) / 10,
    };
  }
}
