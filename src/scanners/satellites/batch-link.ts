import type { Pause } from "../../presence/listening.ts";
import { Timer } from "../../support/clock.ts";
import { LruMap } from "../../support/lru-map.ts";
import type { RemoteOptions } from "../remote.ts";
import type { ScannerFeed, ScannerInfo } from "../scanner.ts";
import { DelayEstimator } from "./delay.ts";
import { type Batch, unpackAdvert } from "./protocol.ts";

/**
 * A late advert counts, at the time when it was heard. A batch is only dropped if it is later than this and than the
 * shortest timeout, because it then says where a device was and not where it is.
 */
const LATE_MS = 10_000;
/** A sender that is silent for this long is down, since it sends a batch every second, even an empty one. */
const SILENT_MS = 5000;

/** The hub's end of one scanner's stream of batches. It notices those that are late, lost or no longer coming. */
export abstract class BatchLink {
  protected feed: ScannerFeed | undefined;
  /** The address of the sender's Bluetooth adapter, if it gives that. */
  protected address: string | undefined;
  protected pause: Pause | undefined;
  private identity = "";
  private name = "";
  private expected = "";
  private readonly runs = new LruMap<string, DelayEstimator>(2);
  private readonly watchdog: Timer;

  /** `stopped` is the cause and the cure for when the batches stop. */
  constructor(
    protected readonly options: RemoteOptions,
    stopped: string,
  ) {
    this.watchdog = new Timer(options.clock, () => this.down(stopped));
  }

  protected abstract traits(): Omit<ScannerInfo, "name" | "room" | "check">;

  /** Why the scanner was not listening when this batch was sent, if it was not. */
  protected abstract problemIn(batch: Batch): string | undefined;

  introduce(
    { name, room, area, address }: Pick<Batch, "name" | "room" | "area" | "address">,
    rssiOffset = 0,
  ): ScannerFeed {
    const identity = `${name}\n${room}\n${area}\n${rssiOffset}`;
    // Under a new name, a scanner is the same one only if its address says so.
    if (name !== this.name && (address === undefined || address !== this.address)) this.feed?.replaced();
    this.address = address;
    if (!this.feed || identity !== this.identity) {
      this.feed = this.options.listener.attach({ name, room, area, rssiOffset, check() {}, ...this.traits() });
      this.identity = identity;
      this.name = name;
      if (!this.watchdog.pending) this.watchdog.set(SILENT_MS);
    }
    return this.feed;
  }

  get introduced(): boolean {
    return this.feed !== undefined;
  }

  protected get isSilent(): boolean {
    return !this.watchdog.pending;
  }

  /** The broker is back, so it is no longer the cause if the batches do not come. */
  expect(): void {
    if (this.feed) this.watchdog.set(SILENT_MS);
  }

  take(batch: Batch): void {
    const delay = this.runs.get(batch.run) ?? new DelayEstimator();
    this.runs.set(batch.run, delay);
    const { clock, listener } = this.options;
    const { late, jumped } = delay.measure(batch.t, clock.uptime());
    const shortest = listener.shortestTimeout();
    if (late > Math.max(LATE_MS, shortest < Infinity ? shortest : 0)) return;

    const feed = this.introduce(batch, batch.rssi_offset);
    this.watchdog.set(SILENT_MS);
    if (jumped || this.expected !== `${batch.run} ${batch.seq}` || (batch.gap && !batch.rest)) this.pause = "gap";
    else if (batch.gap) this.pause ??= "rest";
    this.expected = `${batch.run} ${batch.seq + 1}`;
    const problem = this.problemIn(batch);
    if (problem === undefined) this.relay(batch, late, feed);
    else feed.down(problem);
  }

  protected relay(batch: Batch, late: number, feed: ScannerFeed): void {
    if (this.pause && (batch.proven !== undefined || batch.adverts.length > 0)) {
      feed.resumed(this.pause);
      this.pause = undefined;
    }
    for (const packed of batch.adverts) {
      const heard = unpackAdvert(packed);
      if (heard && heard.ageMs <= LATE_MS) feed.relayed(heard.advert, heard.ageMs + late);
    }
    if (batch.proven !== undefined) feed.alive(batch.proven + late);
  }

  down(problem: string): void {
    this.stop();
    this.feed?.down(problem);
  }

  stop(): void {
    this.watchdog.cancel();
  }
}
