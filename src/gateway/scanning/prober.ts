import { EventEmitter } from "node:events";
import { askingOrder, nextProbe } from "../../engine/probes.ts";
import type { DeviceView, ScannerView } from "../../engine/views.ts";
import { type ProbeIntervals, type ProbeResult, surveyedScanner } from "../../presence/probing.ts";
import { type Clock, Timer } from "../../support/clock.ts";
import { InputError } from "../../support/errors.ts";
import type { Log } from "../../support/log.ts";
import { SerialQueue } from "../../support/serial-queue.ts";
import type { Home } from "../home.ts";

const LONGEST_QUEUE = 100;
/** The schedule is looked over this often, as devices and scanners come and go. */
const LOOK_MS = 500;

export type TimedProbeResult = ProbeResult & { readonly scanner?: string; readonly tookMs: number };

interface Round {
  readonly startedAt: number;
  answer?: { readonly outcome: "answer"; readonly name: string; readonly scanner: string };
  /** The scanners that asked, and got no answer. */
  readonly asked: string[];
  /** Why a scanner could not ask. */
  problem?: string;
}

/** Makes the Classic probes that are due or asked for, for one device at a time. */
export class Prober extends EventEmitter<{ probed: [device: DeviceView, result: TimedProbeResult] }> {
  private readonly queue = new SerialQueue(LONGEST_QUEUE + 1);
  /** The probes that have not started yet, so that asking twice for one makes one. */
  private readonly waiting = new Map<string, Promise<TimedProbeResult>>();
  private readonly probedAt = new WeakMap<DeviceView, number>();
  private readonly timer: Timer;

  private stopped = false;

  constructor(
    private readonly home: Home,
    private readonly settings: ProbeIntervals,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    super();
    this.timer = new Timer(clock, () => this.schedule());
    home.on(["settings", "scanner"], () => this.timer.set(0));
  }

  get running(): boolean {
    return !this.queue.idle;
  }

  get devices(): DeviceView[] {
    return [...this.home.devices.values()].filter((device) => device.settings.classic);
  }

  /** Probes a configured device ahead of the schedule. The result counts towards its presence. */
  probeDevice(device: DeviceView): Promise<TimedProbeResult> {
    return this.enqueue(`device ${device.id}`, async () => {
      const near = surveyedScanner(device.presence, this.clock.now());
      const round = await this.round(device.settings.classic ?? [], askingOrder(this.home, device));
      this.probedAt.set(device, this.clock.now());
      if (this.stopped || this.home.devices.get(device.id) !== device) return this.resultOf(round, false);
      let isMiss = false;
      const stop = this.home.on("probed", ({ counts }) => {
        isMiss = counts;
      });
      this.home.take({ kind: "round", device: device.id, answer: round.answer, asked: round.asked, near });
      stop();
      const result = this.resultOf(round, isMiss);
      this.emit("probed", device, result);
      return result;
    });
  }

  /** Probes any address, and only tells the caller. With `scanner`, no other is asked. */
  probeAddress(address: string, scanner?: string): Promise<TimedProbeResult> {
    return this.enqueue(`${address} ${scanner ?? ""}`, async () => {
      const scanners = [...this.home.scanners.values()].filter(({ name }) => name === (scanner ?? name));
      const round = await this.round([address], [scanners]);
      return this.resultOf(round, round.asked.length > 0);
    });
  }

  /** Has these devices probed as soon as may be, however many they are. */
  probeSoon(devices: readonly DeviceView[]): void {
    for (const device of devices) this.probedAt.delete(device);
    this.timer.set(0);
  }

  stop(): void {
    this.stopped = true;
    this.timer.cancel();
  }

  private enqueue(key: string, work: () => Promise<TimedProbeResult>): Promise<TimedProbeResult> {
    const done =
      this.waiting.get(key) ??
      this.queue
        .add(() => {
          this.waiting.delete(key);
          return work();
        })
        ?.finally(() => this.stopped || this.timer.set(0));
    if (!done)
      return Promise.reject(
        new InputError(`${LONGEST_QUEUE} probes are already waiting, which is the limit. Ask less often.`),
      );
    this.waiting.set(key, done);
    return done;
  }

  private schedule(): void {
    if (this.running || this.stopped) return;
    const next = nextProbe(this.home, this.settings, this.probedAt, this.clock.now());
    if (next?.isDue) void this.probeDevice(next.device);
    else if (next) this.timer.set(LOOK_MS);
  }

  /** Asks the scanners of each group at once, and the groups in turn, until one gets an answer. */
  private async round(addresses: readonly string[], groups: readonly (readonly ScannerView[])[]): Promise<Round> {
    const round: Round = { startedAt: this.clock.now(), asked: [] };
    for (const group of groups) {
      const asks = group.map((scanner) => this.ask(scanner, addresses, round));
      const all = Promise.all(asks);
      // An arrival must not wait for the others' misses.
      await Promise.race([all, ...asks.map((ask) => ask.then(() => (round.answer ? undefined : all)))]);
      if (round.answer) break;
    }
    return round;
  }

  private async ask(scanner: ScannerView, addresses: readonly string[], round: Round): Promise<void> {
    let misses = 0;
    for (const address of addresses) {
      const probe = this.home.link(scanner)?.probe;
      if (!probe || !scanner.listening || this.stopped || round.answer) return;
      const result = await probe(address);
      this.home.take({ kind: "probe", scanner: scanner.id, result });
      if (result.outcome === "answer") round.answer ??= { ...result, scanner: scanner.id };
      else if (result.outcome === "error") round.problem = `${scanner.name}: ${result.problem}`;
      else if (++misses === addresses.length) round.asked.push(scanner.id);
    }
  }

  private resultOf({ startedAt, answer, problem }: Round, isMiss: boolean): TimedProbeResult {
    const tookMs = this.clock.now() - startedAt;
    if (answer) return { ...answer, scanner: this.home.scannerName(answer.scanner), tookMs };
    if (isMiss) return { outcome: "miss", tookMs };
    const cause = problem ?? "A scanner that could reach the device is not listening.";
    if (!this.stopped) this.log.warn(`A Classic probe failed, and does not count as a miss. ${cause}`);
    return { outcome: "error", problem: cause, tookMs };
  }
}
