import { type HabitWords, habitWords, type Interruption } from "../../presence/habit-words.ts";
import type { KnownScanner } from "../../presence/known-scanners.ts";
import { ListeningRecord } from "../../presence/listening.ts";
import { FAILED_PROBES } from "../../presence/misses.ts";
import { NeighbourWatch } from "../../presence/neighbours.ts";
import { meansNoClassic, type ProbeResult } from "../../presence/probing.ts";
import type { ScannerReport } from "../../presence/report.ts";
import type { ReportFilter } from "../../presence/report-filter.ts";
import { ScannerHabits } from "../../presence/scanner-habits.ts";
import type { Agenda } from "../agenda.ts";
import type { ScannerSource } from "../evidence.ts";
import { Placement } from "../rooms/placement.ts";
import type { Adjustment, AdjustmentKey } from "../settings/adjustments.ts";
import type { DeviceView, ScannerView } from "../views.ts";

const RATE_WINDOW_MS = 10_000;
const MOST_FORMER_NAMES = 10;
/** A shorter interruption is not worth telling of, and a day's are seldom more than this. */
const [SHORTEST_TOLD_MS, MOST_INTERRUPTIONS] = [3000, 500];

interface AdvertCount {
  readonly at: number;
  readonly adverts: number;
}

/** All that the hub knows of one scanner, whether or not that has reported in this run. */
export class ScannerEntry implements ScannerView {
  name: string;
  formerNames: readonly string[] = [];
  address: string | undefined;
  adjustment: Adjustment = {};
  fixed: readonly AdjustmentKey[] = [];
  readonly placement: Placement;
  readonly record: ListeningRecord;
  online: ListeningRecord | undefined;
  readonly neighbours: NeighbourWatch;
  /** It has said that it hears nothing, and has heard nothing since. */
  isQuiet = false;
  /** Its latest report said that it is connected. */
  wasConnected = false;
  /** Its problem is that it has nothing to hear but the household's devices. */
  lacksStrangers = false;
  membership: ScannerView["membership"] = "known";
  revision = 0;
  /** It was first met in this run. */
  isNew: boolean;
  problem: string | undefined;
  /** Whether it can make Classic probes, once that has been seen. */
  probes: boolean | undefined;
  probesFailingSince: number | undefined;
  adverts = 0;
  heardAt = -Infinity;
  /** A scanner from a stored list is down if it has not reported by this time. */
  reportDueAt = Infinity;
  /** How often in a row it has been asked to recover from deafness, and when it is next asked. */
  recovery = { attempts: 0, dueAt: -Infinity };
  /** The devices that it has reported under its present filters. */
  private readonly reported = new Set<string>();
  private readonly ownHabits: ScannerHabits;
  private readonly interruptions: Interruption[] = [];
  private probeProblem: string | undefined;
  private failedProbes = 0;
  private downSinceWall: number | undefined;
  private counts: [older: AdvertCount, newer: AdvertCount];

  constructor(
    public id: string,
    public source: ScannerSource,
    private readonly agenda: Agenda,
    stored?: KnownScanner,
  ) {
    const { now, wall } = agenda;
    this.name = source.name;
    this.isNew = stored === undefined;
    this.placement = new Placement(stored);
    this.neighbours = new NeighbourWatch(now);
    this.ownHabits = new ScannerHabits(now);
    this.downSinceWall = stored?.down_since === undefined ? undefined : Math.min(stored.down_since, wall);
    this.record = new ListeningRecord(source.infallible ? 0 : now - (wall - (this.downSinceWall ?? wall)));
    if (source.infallible) this.record.resume(0, "gap");
    const start = { at: now, adverts: 0 };
    this.counts = [start, start];
  }

  describe(source: ScannerSource): void {
    this.placement.describe(this.source, source, this.isNew);
    if (source.filters !== this.source.filters) this.reported.clear();
    this.source = source;
    this.neighbours.reportMs = source.reportMs ?? 0;
    this.ownHabits.reportMs = source.reportMs ?? 0;
    this.address = source.address ?? this.address;
  }

  /** Either stored copy may be the old one, and the hub's radio may have come back deaf, so what each knows counts. */
  recall({ address, former_names = [], neighbours, habits }: KnownScanner): void {
    if (habits) this.ownHabits.restore(habits);
    if (neighbours) this.neighbours.restore(neighbours);
    this.address ??= address;
    this.formerNames = [...new Set([...former_names, ...this.formerNames])].slice(-MOST_FORMER_NAMES);
  }

  rename(name: string): void {
    this.formerNames = [...this.formerNames, this.name].filter((one) => one !== name).slice(-MOST_FORMER_NAMES);
    this.name = name;
  }

  get room(): string {
    return this.placement.shown;
  }

  get roomId(): string {
    return this.placement.room.id;
  }

  get rssiOffset(): number | undefined {
    return this.adjustment.rssi_offset ?? this.source.rssiOffset;
  }

  get minRssi(): number | undefined {
    return this.adjustment.min_rssi;
  }

  get aliveAt(): number {
    return this.source.infallible ? this.heardAt : Math.max(this.heardAt, this.record.provenAt);
  }

  get namesRoom(): boolean {
    return this.adjustment.rooms !== false;
  }

  get listening(): boolean | undefined {
    return this.record.listening || this.online?.listening || (this.problem === undefined ? undefined : false);
  }

  get needed(): boolean {
    return this.membership === "known" && this.adjustment.needed !== false;
  }

  get isRemote(): boolean {
    return !this.source.local && !this.source.infallible;
  }

  /** It is missing for a scanner that shows in other ways that it listens. */
  get habits(): ScannerHabits | undefined {
    return this.source.byHabits ? this.ownHabits : undefined;
  }

  get unjudgedMs(): number | undefined {
    return this.habits?.unjudgedMs;
  }

  get quietMs(): number {
    return this.reportMs === undefined ? (this.habits?.creditMs ?? 0) : 0;
  }

  get habitWords(): HabitWords {
    return habitWords(this.habits, this.interruptions, this.agenda.now);
  }

  get reportMs(): number | undefined {
    return this.source.reportMs;
  }

  get canProbe(): boolean {
    return this.probes !== false && this.membership !== "unseen";
  }

  get isSuspect(): boolean {
    return this.neighbours.isSuspect;
  }

  /** Unix milliseconds. It is fixed when first asked for, so that messages that name it stay the same. */
  get downSince(): number | undefined {
    const { agenda, record } = this;
    if (record.listening && this.probesFailingSince === undefined) return undefined;
    const since = record.listening ? (this.probesFailingSince ?? 0) : record.provenAt;
    this.downSinceWall ??= Math.round(agenda.wall - (agenda.now - since));
    return this.downSinceWall;
  }

  /** The settings by which it leaves this device out. */
  filtersHiding({ id, settings, address }: DeviceView): ReportFilter[] {
    const { filters = [] } = this.source;
    return filters.filter(
      ({ hides, unlessReported }) => !(unlessReported && this.reported.has(id)) && hides?.(settings, address),
    );
  }

  hasHeardEnough(time: number, ms: number): boolean {
    return this.reportMs !== undefined || (this.habits?.hasHeardEnough(time, ms) ?? true);
  }

  heardDevice(id: string): void {
    if (this.source.filters?.length) this.reported.add(id);
  }

  heardStranger(address: string): void {
    this.neighbours.heardOther(address);
    this.habits?.heardStranger(address);
  }

  /** The wait for its first advert of this run is no interruption. */
  noteInterruption(interruption: Interruption): void {
    if (this.adverts <= 1 || interruption.ms < SHORTEST_TOLD_MS) return;
    if (this.interruptions.push(interruption) > MOST_INTERRUPTIONS) this.interruptions.shift();
  }

  recovered(): void {
    this.lacksStrangers = false;
    this.problem = undefined;
    this.downSinceWall = undefined;
    this.recovery = { attempts: 0, dueAt: -Infinity };
  }

  /** Takes note of how one of its probes went. Returns whether that changes what its probes can prove. */
  probed(result: ProbeResult): boolean {
    const { canProbe, probesFailingSince } = this;
    const problem = result.outcome === "error" ? result.problem : undefined;
    // A probe that was cut short by the scanner's going down says nothing of its Classic radio.
    if (problem !== undefined && !this.record.listening) return false;
    if (problem === undefined) this.probes = true;
    // One that has probed before may be the only one to reach a phone, so for it this is a fault like any other.
    else if (meansNoClassic(problem)) this.probes ??= false;
    this.failedProbes = problem === undefined || !this.canProbe ? 0 : this.failedProbes + 1;
    const failing = this.failedProbes >= FAILED_PROBES;
    if (!failing && this.record.listening) this.downSinceWall = undefined;
    this.probesFailingSince = failing ? (this.probesFailingSince ?? this.agenda.now) : undefined;
    this.probeProblem = failing ? problem : undefined;
    return canProbe !== this.canProbe || probesFailingSince !== this.probesFailingSince;
  }

  save(): KnownScanner {
    const { id, name, formerNames, revision, probes, source } = this;
    const retired = this.membership === "retired";
    return {
      id: id === name ? undefined : id,
      name,
      former_names: formerNames.length > 0 ? formerNames : undefined,
      address: source.local ? undefined : this.address,
      kind: source.kind,
      room: source.room,
      ...this.placement.save(),
      local: source.local && true,
      revision,
      retired: retired || undefined,
      probes,
      down_since: retired || this.record.listening ? undefined : this.downSince,
      neighbours: retired ? undefined : this.neighbours.save(),
      habits: retired ? undefined : this.ownHabits.save(),
    };
  }

  /** The rate is the mean since an earlier report that is at least ten seconds old, if there is one. */
  report(now: number): ScannerReport {
    if (now - this.counts[1].at >= RATE_WINDOW_MS) this.counts = [this.counts[1], { at: now, adverts: this.adverts }];
    const [since] = this.counts;
    const rate = (this.adverts - since.adverts) / Math.max((now - since.at) / 1000, 1);
    return {
      name: this.name,
      room: this.room,
      kind: this.source.kind,
      listening: this.listening === true,
      unproven: (this.listening && !this.record.listening) || undefined,
      problem: this.problem ?? this.probeProblem,
      downSince: this.listening === undefined ? undefined : this.downSince,
      needed: this.needed,
      advertRate: Math.round(rate * 10) / 10,
    };
  }
}
