import { type Advertisement, hasSignal, NO_RSSI } from "../../advert/advertisement.ts";
import { type DeviceInfo, describeDevice } from "../../advert/describe.ts";
import { parseFields } from "../../advert/fields.ts";
import { SHARED_DEFAULTS } from "../../config/devices.ts";
import type { DeviceView, ScannerView } from "../../engine/views.ts";
import type { ExtensionContext } from "../../gateway/extension.ts";
import { initialPresence } from "../../presence/reducer.ts";
import { isStrongest, type SignalSample } from "../../presence/signal.ts";
import { type PresenceEntry, PresenceTracker, type TrackerSettings } from "../../presence/tracker.ts";
import { type Clock, Timer } from "../../support/clock.ts";

export const MOST_ADDRESSES = 10_000;
/** In a crowd addresses are lost all the time, so they are looked for together at this interval. */
const REVIEW_MS = 1000;
/** `appears` waits this long for a name, which mostly comes in the scan response just after the first advert. */
const NAME_WAIT_MS = 300;

/** An address that is being heard, whether or not it is a tracked device's. */
export interface HeardAddress extends PresenceEntry {
  readonly address: string;
  device: DeviceView | undefined;
  info: DeviceInfo;
  /** The signal of the latest advert, at the scanner that hears the address best. */
  signal: SignalSample | undefined;
  announced: boolean;
  /** Classic discovery has found it, and has not missed it yet, so its silence does not make it lost. */
  held?: boolean;
}

interface HeardAddressOptions {
  readonly home: ExtensionContext["home"];
  readonly clock: Clock;
  /** The silence after which an address is lost. Only time in which a scanner was listening counts. */
  readonly lostAfterMs: number;
  appeared(heard: HeardAddress): void;
  lost(heard: HeardAddress): void;
}

/** Tells when an address appears, and when it is lost. The presence tracker times the silence, as it does a device's. */
export class HeardAddresses {
  private readonly byAddress = new Map<string, HeardAddress>();
  private readonly tracker: PresenceTracker<HeardAddress, ScannerView>;
  private readonly settings: TrackerSettings;
  private readonly timer: Timer;

  constructor(private readonly options: HeardAddressOptions) {
    this.settings = { ...SHARED_DEFAULTS, stale_timeout: options.lostAfterMs };
    this.tracker = new PresenceTracker(
      options.home.scannersById,
      (heard) => heard.presence.state === "not_home" && !heard.held && this.lose(heard),
    );
    this.timer = new Timer(options.clock, () => this.review());
  }

  get size(): number {
    return this.byAddress.size;
  }

  get(address: string): HeardAddress | undefined {
    return this.byAddress.get(address);
  }

  /**
   * Records an advert. Returns nothing for a new address past the limit, because evicting an old one instead would make
   * that one appear again.
   */
  note(
    advert: Advertisement,
    scanner: string,
    device: DeviceView | undefined,
    at: number,
    name?: string,
  ): HeardAddress | undefined {
    const known = this.byAddress.get(advert.address);
    if (!known && !device && this.size >= MOST_ADDRESSES) return undefined;
    const heard = known ?? this.add(advert.address, at);
    const sample = { scanner, at, rssi: advert.rssi };
    heard.device = device ?? heard.device;
    heard.info = describeDevice(name ? { ...heard.info, name } : heard.info, parseFields(advert.data));
    if (hasSignal(sample.rssi) && isStrongest(sample, heard.signal)) heard.signal = sample;
    this.tracker.sighted(heard, sample);

    if (!this.timer.pending) this.timer.set(REVIEW_MS);
    if (heard.info.name !== undefined || device) this.announce(heard);
    else if (!known) this.options.clock.after(NAME_WAIT_MS, () => this.announce(heard));
    return heard;
  }

  /** Records a device that Classic discovery has found. */
  hold(address: string, name: string | undefined, scanner: string, device: DeviceView | undefined): void {
    const advert = { address, addressType: "public", rssi: NO_RSSI, data: Buffer.alloc(0) } as const;
    const heard = this.note(advert, scanner, device, this.options.clock.now(), name);
    if (heard) heard.held = true;
  }

  release(address: string): void {
    const heard = this.byAddress.get(address);
    if (heard) heard.held = false;
    if (heard?.presence.state === "not_home") this.lose(heard);
  }

  stop(): void {
    this.timer.cancel();
    this.byAddress.clear();
    this.tracker.devices.clear();
  }

  private add(address: string, at: number): HeardAddress {
    const { settings } = this;
    const presence = initialPresence(at);
    const heard = { address, settings, presence, device: undefined, info: {}, signal: undefined, announced: false };
    this.byAddress.set(address, heard);
    this.tracker.devices.add(heard);
    return heard;
  }

  private announce(heard: HeardAddress): void {
    if (heard.announced || this.byAddress.get(heard.address) !== heard) return;
    heard.announced = true;
    this.options.appeared(heard);
  }

  private lose(heard: HeardAddress): void {
    this.byAddress.delete(heard.address);
    this.tracker.devices.delete(heard);
    heard.signal = undefined;
    this.options.lost(heard);
  }

  private review(): void {
    const { home, clock } = this.options;
    const lagging = this.tracker.review(clock.now());
    for (const scanner of home.scanners.values()) if (lagging.has(scanner.id)) home.link(scanner)?.check();
    if (this.size > 0) this.timer.set(REVIEW_MS);
  }
}
