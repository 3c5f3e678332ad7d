// Runs the engine: gives it the time and the scanners' reports, and passes its changes on. `run`, `demo` and `replay`
// all go through this.

import type { ChangeKind, ChangeOf, ChangeSource, HomeChange } from "../engine/changes.ts";
import { Engine, type Memory } from "../engine/engine.ts";
import type { HomeEvidence, ScannerSource } from "../engine/evidence.ts";
import type { HomeSettings } from "../engine/settings/resolve.ts";
import type { ScannerView } from "../engine/views.ts";
import type { ScannerFeed, ScannerInfo, ScannerListener } from "../scanners/scanner.ts";
import { type Cancel, type Clock, Timer } from "../support/clock.ts";

/** A shorter pause of the process cannot be told from a slow turn of its event loop. */
const SHORTEST_PAUSE_MS = 500;

type Listener = (change: HomeChange) => void;

export class Home extends Engine implements ChangeSource, ScannerListener {
  private readonly listeners = new Map<ChangeKind, readonly Listener[]>();
  private readonly links = new Map<string, ScannerInfo>();
  private readonly timer: Timer;
  private timerDue = Infinity;
  /** The changes that are being sent. Those that a listener causes join the end, so that all hear them in one order. */
  private sending: HomeChange[] | undefined;
  private pause: { totalMs: number; endedAt: number | undefined };
  private stopped = false;

  /** `failed` is given what a listener has thrown, once all the others have been told. */
  constructor(
    private readonly clock: Clock,
    private readonly failed = (error: unknown): void => {
      throw error;
    },
  ) {
    super();
    this.pause = { totalMs: clock.uptime() - clock.now(), endedAt: clock.resumedAt?.() };
    this.timer = new Timer(clock, () => {
      const due = this.timerDue;
      this.timerDue = Infinity;
      this.take({ kind: "tick" }, Math.max(clock.now(), due));
    });
    this.on("request", ({ scanner, to }) => this.link(scanner)?.[to]?.());
  }

  protected override get now(): number {
    return this.clock.now();
  }

  on<Kind extends ChangeKind>(kinds: Kind | readonly Kind[], listener: (change: ChangeOf<Kind>) => void): Cancel {
    const own = listener as unknown as Listener;
    const edit = (change: (listeners: readonly Listener[]) => Listener[]) => {
      for (const kind of [kinds].flat() as Kind[]) this.listeners.set(kind, change(this.listeners.get(kind) ?? []));
    };
    edit((listeners) => [...listeners, own]);
    return () => edit((listeners) => listeners.filter((other) => other !== own));
  }

  configure(settings: HomeSettings, memory?: Memory): void {
    if (this.stopped) return;
    this.noticePause();
    this.send(this.takeSettings(settings, memory, this.clock.now(), this.clock.wall()));
  }

  take(evidence: HomeEvidence, now = this.clock.now()): void {
    if (this.stopped) return;
    // Adverts are too many to read a second clock for each.
    if (evidence.kind !== "advert" || this.clock.resumedAt?.() !== this.pause.endedAt) this.noticePause();
    this.send(this.takeEvidence(evidence, now, this.clock.wall()));
  }

  attach(info: ScannerInfo): ScannerFeed {
    const introduce = (address: string | undefined) => {
      const source: ScannerSource = { ...info, address: address?.toUpperCase(), probes: info.probe !== undefined };
      return { address, source };
    };
    let known = introduce(info.address?.());
    // A radio's address is only known once it has been opened.
    const from = () => {
      const address = info.address?.() ?? known.address;
      if (address !== known.address) known = introduce(address);
      return known.source;
    };
    const ago = (ms: number) => this.clock.now() - ms;
    const feed: ScannerFeed = {
      advert: (advert, at = this.clock.now()) =>
        this.take({ kind: "advert", from: from(), advert, at, proves: true }, at),
      relayed: (advert, ageMs) => this.take({ kind: "advert", from: from(), advert, at: ago(ageMs), proves: false }),
      alive: (ageMs = 0) => this.take({ kind: "alive", from: from(), at: ago(ageMs) }),
      resumed: (pause = "gap") => this.take({ kind: "resumed", from: from(), pause }),
      connected: (problem) => this.take({ kind: "connected", from: from(), problem }),
      quiet: (problem, pausedMs = 0) => this.take({ kind: "quiet", from: from(), problem, pausedMs }),
      down: (problem) => this.take({ kind: "down", from: from(), problem }),
      replaced: () => this.take({ kind: "replaced", from: from() }),
    };
    this.links.set(`${info.kind} ${info.name}`, info.infallible ? { ...info, check: () => feed.alive() } : info);
    this.take({ kind: "introduced", from: known.source });
    return feed;
  }

  /** The way to ask things of a scanner, once it has reported in this run. */
  link({ source }: ScannerView): ScannerInfo | undefined {
    return this.links.get(`${source.kind} ${source.name}`);
  }

  /** No verdict changes after this, whatever the scanners say while they close. */
  stop(): void {
    this.take({ kind: "tick", flush: true });
    this.stopped = true;
    this.timer.cancel();
  }

  private noticePause(): void {
    const { clock } = this;
    const now = clock.now();
    const totalMs = clock.uptime() - now;
    const lengthMs = totalMs - this.pause.totalMs;
    this.pause = { totalMs, endedAt: clock.resumedAt?.() };
    if (lengthMs > SHORTEST_PAUSE_MS)
      this.send(this.takeEvidence({ kind: "paused", lengthMs, at: this.pause.endedAt ?? now }, now, clock.wall()));
  }

  private send(changes: HomeChange[]): void {
    const { due } = this;
    if (due !== this.timerDue) {
      this.timerDue = due;
      if (due < Infinity) this.timer.set(due - this.clock.now());
      else this.timer.cancel();
    }
    if (this.sending) {
      for (const change of changes) this.sending.push(change);
      return;
    }
    let errors: unknown[] | undefined;
    this.sending = changes;
    for (const change of changes) {
      for (const listener of this.listeners.get(change.kind) ?? []) {
        try {
          listener(change);
        } catch (error) {
          errors = [...(errors ?? []), error];
        }
      }
    }
    this.sending = undefined;
    if (errors) for (const error of errors) this.failed(error);
  }
}
