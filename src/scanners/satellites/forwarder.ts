// The satellite's end of the link to a hub. It forwards what the radio hears in batches, and knows no devices.

import { randomBytes } from "node:crypto";
import { type Advertisement, hasSignal } from "../../advert/advertisement.ts";
import type { Pause } from "../../presence/listening.ts";
import { type Cancel, type Clock, every } from "../../support/clock.ts";
import { LruMap } from "../../support/lru-map.ts";
import { RateLimit } from "../../support/rate-limit.ts";
import type { ScannerFeed, ScannerInfo, ScannerListener } from "../scanner.ts";
import { type Batch, PROTOCOL_VERSION, packAdvert } from "./protocol.ts";
import { splitBatch } from "./split-batch.ts";

const BATCH_MS = 1000;
/** An address that has been silent for this long may be someone coming home, so its advert is sent at once. */
const NEW_AFTER_MS = 10_000;
/** At most this many new addresses a second are sent at once. In a crowd, the others wait for the batch. */
const NEW_A_SECOND = 10;
/** The most bytes of advertising data and overhead in a batch, which keeps it well under the hub's limit of 1 MB. */
const LARGEST_BATCH = 300_000;
/** A satellite does not know the hub's stale timeouts, so it restarts a silent scan in time for these common ones. */
const LIKELY_TIMEOUTS_MS = [9000, 15_000, 30_000, 60_000];

interface Waiting {
  readonly advert: Advertisement;
  at: number;
  rssiSum: number;
  readings: number;
}

export interface ForwarderOptions {
  readonly node: { readonly name: string; readonly room: string; readonly rssi_offset: number };
  readonly clock: Clock;
  send(...parts: Batch[]): void;
  /** A batch that is larger than this is split into parts. */
  largestPayload?(): number;
  /** Whether messages are queueing. A batch is then dropped, because it would be late before it left. */
  congested?(): boolean;
  /** The radio has started or stopped listening. */
  changed(): void;
}

export class Forwarder implements ScannerListener {
  radio: ScannerInfo | undefined;
  listening = false;
  problem: string | undefined;
  adverts = 0;
  readonly stop: Cancel;
  private readonly run = randomBytes(6).toString("hex");
  private readonly heardAt = new LruMap<string, number>(8192);
  private readonly newAddressLimit: RateLimit;
  private waiting = new Map<string, Waiting>();
  private size = 0;
  private seq = 0;
  private pause: Pause | undefined;
  private provenAt = 0;
  private lastAdvertAt = 0;
  private pausedFor = 0;

  constructor(private readonly options: ForwarderOptions) {
    const { clock } = options;
    this.newAddressLimit = new RateLimit(clock, NEW_A_SECOND, 2 * NEW_A_SECOND);
    this.stop = every(clock, BATCH_MS, () => this.flush());
  }

  attach(radio: ScannerInfo): ScannerFeed {
    this.radio = radio;
    const advert = (heard: Advertisement) => {
      this.alive();
      this.take(heard);
    };
    return {
      advert,
      relayed: advert,
      alive: () => this.alive(),
      replaced() {},
      connected() {},
      quiet() {},
      resumed: (pause = "gap") => {
        if (this.pause !== "gap") this.pause = pause;
        this.alive();
        // The hub counts a scan from when it hears of it, so waiting for the batch would lose a part of each.
        if (pause === "rest") this.flush();
      },
      down: (problem) => {
        if (problem === this.problem) return;
        this.listening = false;
        this.problem = problem;
        this.pause = "gap";
        this.options.changed();
      },
    };
  }

  shortestTimeout(): number {
    return Math.min(...LIKELY_TIMEOUTS_MS);
  }

  nextDeparture(): number {
    const now = this.options.clock.now();
    return this.lastAdvertAt + (LIKELY_TIMEOUTS_MS.find((timeout) => this.lastAdvertAt + timeout > now) ?? Infinity);
  }

  private alive(): void {
    this.provenAt = this.options.clock.uptime();
    if (this.listening) return;
    this.listening = true;
    this.problem = undefined;
    this.options.changed();
  }

  private take(advert: Advertisement): void {
    const { clock } = this.options;
    const at = clock.uptime();
    const isNew = at - (this.heardAt.get(advert.address) ?? -Infinity) > NEW_AFTER_MS;
    this.adverts++;
    this.lastAdvertAt = clock.now();
    this.heardAt.set(advert.address, at);
    // An advert that is read just after the process was paused is dropped, since it may be as old as the pause.
    if (this.wasPaused()) return;
    if (isNew && this.newAddressLimit.take()) this.send({ adverts: [packAdvert(advert, 0)] });
    else this.collect(advert, at);
  }

  /** Repeats of one packet are sent as one advert, with their mean RSSI. */
  private collect(advert: Advertisement, at: number): void {
    const key = advert.address + advert.data.toString("latin1");
    let entry = this.waiting.get(key);
    if (!entry) {
      this.size += advert.data.length + 25;
      if (this.size > LARGEST_BATCH) {
        this.pause = "gap";
        return;
      }
      entry = { advert, at, rssiSum: 0, readings: 0 };
      this.waiting.set(key, entry);
    }
    entry.at = at;
    if (!hasSignal(advert.rssi)) return;
    entry.rssiSum += advert.rssi;
    entry.readings++;
  }

  /** Whether the process has been paused since the last batch. */
  private wasPaused(): boolean {
    const { clock } = this.options;
    return -(clock.now() - clock.uptime()) - this.pausedFor > 100;
  }

  private flush(): void {
    const { clock } = this.options;
    const pause = this.wasPaused() ? "gap" : this.pause;
    const now = clock.uptime();
    const adverts = [...this.waiting.values()].map(({ advert, at, rssiSum, readings }) =>
      packAdvert(readings ? { ...advert, rssi: rssiSum / readings } : advert, now - at),
    );
    this.waiting = new Map();
    this.size = 0;
    this.pause = undefined;
    this.pausedFor = -(clock.now() - clock.uptime());
    this.send({
      adverts,
      gap: pause && true,
      rest: pause === "rest" || undefined,
      proven: this.listening ? Math.round(now - this.provenAt) : undefined,
    });
    // Checking the radio now lets the next batch prove that it listened, even if nothing is heard.
    if (now - this.provenAt > BATCH_MS / 2) this.radio?.check();
  }

  private send(content: Pick<Batch, "adverts" | "gap" | "rest" | "proven">): void {
    const { node, clock, send, largestPayload, congested } = this.options;
    const { name, room, rssi_offset } = node;
    const t = Math.round(clock.uptime());
    const batch: Batch = {
      version: PROTOCOL_VERSION,
      name,
      room,
      rssi_offset,
      run: this.run,
      seq: this.seq,
      t,
      problem: this.problem,
      address: this.radio?.address?.(),
      ...content,
    };
    const parts = splitBatch(batch, largestPayload?.() ?? Infinity);
    this.seq += parts.length;
    if (!congested?.()) send(...parts);
  }
}
