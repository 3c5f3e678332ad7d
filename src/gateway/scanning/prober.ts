import { EventEmitter } from "node:events";
import { goesByProbes } from "../../presence/coverage.ts";
import { type ProbeIntervals, type ProbeResult, probeDue, surveyDue, surveyedScanner } from "../../presence/probing.ts";
import { witnessesOf } from "../../presence/tracker.ts";
import { type Clock, Timer } from "../../support/clock.ts";
import { InputError } from "../../support/errors.ts";
import type { Log } from "../../support/log.ts";
import { SerialQueue } from "../../support/serial-queue.ts";
import type { Device } from "../devices/device.ts";
import type { Home } from "../home.ts";

const LONGEST_QUEUE = 100;
/** The schedule is looked over this often, as devices and scanners come and go. */
const LOOK_MS = 500;

export type TimedProbeResult = ProbeResult & { readonly scanner?: string; readonly tookMs: number };

interface Round {
  readonly startedAt: number;
  readonly answer?: { readonly outcome: "answer"; readonly name: string; readonly scanner: string };
  /** The scanners that asked, and got no answer. */
  readonly asked: string[];
  /** Why a scanner could not ask. */
  problem?: string;
}

/** Makes the Classic probes that are due or asked for, one at a time, asking the scanners in turn. */
export class Prober extends EventEmitter<{ probed: [device: Device, result: TimedProbeResult] }> {
  private readonly queue = new SerialQueue(LONGEST_QUEUE + 1);
  /** The probes that have not started yet, so that asking twice for one makes one. */
  private readonly waiting = new Map<string, Promise<TimedProbeResult>>();
  private readonly probedAt = new WeakMap<Device, number>();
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
    home.on("devices", () => this.timer.set(0)).on("scanner", () => this.timer.set(0));
  }

  get running(): boolean {
    return !this.queue.idle;
  }

  get devices(): Device[] {
    return [...this.home.devices.values()].filter((device) => device.settings.classic);
  }

  /** Probes a configured device ahead of the schedule. The result counts towards its presence. */
  probeDevice(device: Device): Promise<TimedProbeResult> {
    return this.enqueue(`device ${device.id}`, async () => {
      const near = surveyedScanner(device.presence, this.clock.now());
      const round = await this.round(device.settings.classic ?? [], witnessesOf(device));
      this.probedAt.set(device, this.clock.now());
      if (this.stopped || this.home.devices.get(device.id) !== device) return this.resultOf(round, false);
      const result = this.resultOf(round, this.home.probed(device, round.answer, round.asked, near));
      this.emit("probed", device, result);
      return result;
    });
  }

  /** Probes any address, and only tells the caller. With `scanner`, no other is asked. */
  probeAddress(address: string, scanner?: string): Promise<TimedProbeResult> {
    return this.enqueue(`${address} ${scanner ?? ""}`, async () => {
      const round = await this.round([address], [], scanner);
      return this.resultOf(round, round.asked.length > 0);
    });
  }

  /** Has these devices probed as soon as may be, however many they are. */
  probeSoon(devices: readonly Device[]): void {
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
    const scanners = [...this.home.scanners.values()];
    const [first] = this.devices
      .filter(({ settings }) => goesByProbes(settings.probing, scanners))
      .map((device) => ({ device, due: this.dueAt(device) }))
      .sort((a, b) => a.due - b.due);
    if (!first) return;
    // With no scanner listening, its devices are unavailable already.
    if (this.home.anyListening && first.due <= this.clock.now()) void this.probeDevice(first.device);
    else this.timer.set(LOOK_MS);
  }

  private dueAt(device: Device): number {
    const last = this.probedAt.get(device);
    if (last === undefined) return Number.MIN_SAFE_INTEGER;
    const { presence, settings } = device;
    const near = surveyedScanner(presence, this.clock.now());
    const place = near && this.home.unreached(device).find(({ name }) => name === near);
    const due = probeDue(presence, settings, this.settings, last);
    return place ? Math.min(due, surveyDue(presence, settings, place, last)) : due;
  }

  /** Asks each scanner until one gets an answer, starting with `witnesses`, which last reached the device. */
  private async round(addresses: readonly string[], witnesses: readonly string[], only?: string): Promise<Round> {
    const startedAt = this.clock.now();
    const scanners = [...this.home.scanners.values()]
      .filter(({ name }) => name === (only ?? name))
      .sort((a, b) => Number(witnesses.includes(b.info.name)) - Number(witnesses.includes(a.info.name)));
    const round: Round = { startedAt, asked: [] };
    for (const scanner of scanners) {
      let misses = 0;
      for (const address of addresses) {
        const { name, probe } = scanner.info;
        if (!probe || !scanner.listening || this.stopped) continue;
        const reply = await probe(address);
        scanner.probed(reply);
        if (reply.outcome === "answer") return { ...round, answer: { ...reply, scanner: name } };
        if (reply.outcome === "error") round.problem = `${name}: ${reply.problem}`;
        else if (++misses === addresses.length) round.asked.push(name);
      }
    }
    return round;
  }

  private resultOf({ startedAt, answer, problem }: Round, isMiss: boolean): TimedProbeResult {
    const tookMs = this.clock.now() - startedAt;
    if (answer || isMiss) return { ...(answer ?? { outcome: "miss" }), tookMs };
    const cause = problem ?? "A scanner that could reach the device is not listening.";
    if (!this.stopped) this.log.warn(`A Classic probe failed, and does not count as a miss. ${cause}`);
    return { outcome: "error", problem: cause, tookMs };
  }
}
