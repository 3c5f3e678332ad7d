// Decides what one of another project's nodes has shown of its listening. Its reports and its growing counter are
// evidence. Its being online is not, because a node's scan can hang while its connection lives on.

import type { Advertisement } from "../../advert/advertisement.ts";
import { Timer } from "../../support/clock.ts";
import { NO_BROKER, OFFLINE, type RemoteOptions } from "../remote.ts";
import type { ScannerFeed, ScannerInfo } from "../scanner.ts";
import type { NodeFormat } from "./format.ts";
import { NameClash } from "./name-clash.ts";

/** A node is given two of its beats, and this much more, to show something. */
const SLACK_MS = 10_000;
/** After a silence this long, the node is taken to have rested, and proves nothing until its new scan is over. */
const REST_MS = 20_000;
const SCAN_MS = 11_000;

const ADD_AN_ADVERTISER = "If it is just a quiet room, put a Bluetooth thermometer or a spare tag near it.";
const STALLED = "It is online, but its scanning has stopped or it hears nothing at all. Restart it.";
const SILENT = "It has stopped reporting, though it did not go offline. Restart it, and check its network.";
const QUIET = `It is online, but reports nothing and sends no counter, so it cannot show that it listens. ${ADD_AN_ADVERTISER}`;

interface Counter {
  readonly value: number;
  readonly at: number;
  /** How fast it grew before this, for each millisecond. It is 0 if that is not known. */
  readonly rate: number;
}

export class NodeLink {
  readonly clash = new NameClash();
  private info: ScannerInfo;
  private feed: ScannerFeed;
  private readonly watchdog: Timer;
  private readonly scanTimer: Timer;
  private online = false;
  private asking = false;
  private hasCounter = false;
  private counter: Counter | undefined;
  private reportedAt = -Infinity;

  constructor(
    name: string,
    private readonly format: NodeFormat,
    private readonly options: RemoteOptions,
    traits: Pick<ScannerInfo, "tentative" | "roomName" | "filters">,
  ) {
    const { clock, listener } = options;
    const { kind, reportMs } = format;
    this.watchdog = new Timer(clock, () => this.overdue());
    this.scanTimer = new Timer(clock, () => this.feed.alive(clock.now() - this.reportedAt));
    const check = () => this.check();
    this.info = { name: `${kind}/${name}`, room: name, kind, reportMs, byHabits: true, check, ...traits };
    this.feed = listener.attach(this.info);
  }

  get name(): string {
    return this.info.name;
  }

  describe(traits: Pick<ScannerInfo, "roomName" | "filters">): void {
    this.info = { ...this.info, ...traits };
    this.feed = this.options.listener.attach(this.info);
  }

  setOnline(online: boolean): void {
    if (!online) this.down(OFFLINE);
    else if (!this.online) {
      this.online = true;
      if (!this.hasCounter) this.feed.connected();
      this.expectMore();
    }
  }

  brokerLost(): void {
    this.clash.brokerLost();
    this.down(NO_BROKER);
  }

  /** A node that works says so within moments, so the broker is no longer the cause if it does not. */
  brokerBack(): void {
    this.watchdog.set(SLACK_MS);
  }

  report(advert: Advertisement): void {
    const now = this.options.clock.now();
    // The first device in a scan says nothing yet of those that the node will report later in it.
    const rested = now - this.reportedAt > REST_MS && this.online;
    if (rested && !this.scanTimer.pending) this.scanTimer.set(SCAN_MS);
    this.reportedAt = now;
    this.clash.reported(now);
    if (this.scanTimer.pending) this.feed.relayed(advert, 0);
    else this.feed.advert(advert);
    this.setOnline(true);
    this.expectMore();
  }

  count(value: number): void {
    const at = this.options.clock.now();
    const before = this.counter;
    this.hasCounter = true;
    this.setOnline(true);
    const rate = before ? Math.max(value - before.value, 0) / Math.max(at - before.at, 1) : 0;
    // A change of settings makes a node repeat its counter early, before it can have grown.
    if (before && value === before.value && at - before.at < this.format.counterMs / 2) return;
    this.counter = { value, at, rate };
    if (!before) this.expectMore();
    else if (value < before.value) this.feed.down("It has restarted.");
    else if (rate > 0) this.grew(before, this.counter);
    else if (this.reportedAt < before.at) this.stall();
  }

  /** A node that hung part of the way through shows it by a slower growth, and is believed for that share only. */
  private grew(before: Counter, { at, rate }: Counter): void {
    const span = at - before.at;
    const share = before.rate > 0 ? Math.min(rate / before.rate, 1) : 0;
    if (span > 1.5 * this.format.counterMs && this.reportedAt < before.at) this.feed.resumed("gap");
    else this.feed.alive(span * (1 - share));
    this.expectMore();
  }

  private stall(): void {
    this.scanTimer.cancel();
    this.feed.quiet(STALLED);
    this.expectMore();
  }

  private expectMore(): void {
    const { counterMs, reportMs } = this.format;
    this.watchdog.set(2 * Math.max(this.hasCounter ? counterMs : reportMs, 15_000) + SLACK_MS);
  }

  private overdue(): void {
    this.counter = undefined;
    if (!this.online) this.feed.down(OFFLINE);
    else if (this.hasCounter) this.feed.down(SILENT);
    else {
      this.feed.connected(QUIET);
      this.expectMore();
    }
  }

  /** If the broker answers and has not sent the node's will, the node is still connected. */
  private check(): void {
    if (this.asking || this.hasCounter || !this.online) return;
    this.asking = true;
    this.options.connection.ping((answered) => {
      this.asking = false;
      if (answered && this.online && !this.hasCounter) this.feed.connected();
    });
  }

  private down(problem: string): void {
    this.stop();
    this.online = false;
    this.counter = undefined;
    this.feed.down(problem);
  }

  stop(): void {
    this.watchdog.cancel();
    this.scanTimer.cancel();
  }
}
