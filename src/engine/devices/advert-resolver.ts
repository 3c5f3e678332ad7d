import type { Advertisement } from "../../advert/advertisement.ts";
import { DeviceMatcher } from "../../advert/device-matcher.ts";
import type { Agenda, Deadline } from "../agenda.ts";
import type { ScannerEntry } from "../scanners/scanner.ts";
import type { Device } from "./device.ts";
import type { Lookups } from "./lookups.ts";

/** In a flood of new private addresses, those that come within this time are tried against the keys together. */
const BATCH_MS = 20;
const LARGEST_BATCH = 2048;

/** `lookup` is set while Home Assistant has yet to say whose the address is. */
type Deliver = (
  advert: Advertisement,
  scanner: ScannerEntry,
  at: number,
  devices: readonly Device[],
  lookup?: "new" | "waiting",
) => void;

/** Finds whose each advert is. A lone new address is resolved at once; only a flood of them waits. */
export class AdvertResolver {
  private matcher = new DeviceMatcher<Device>([], (device) => device.settings);
  private waiting: { advert: Advertisement; scanner: ScannerEntry; at: number }[] = [];
  private keysTriedAt = -Infinity;
  private readonly batchEnd: Deadline;

  constructor(
    private readonly agenda: Agenda,
    private readonly lookups: Lookups,
    private readonly deliver: Deliver,
  ) {
    this.batchEnd = agenda.deadline(() => this.flush());
  }

  setDevices(devices: Iterable<Device>): void {
    this.matcher = new DeviceMatcher(devices, (device) => device.settings);
  }

  /** For a caller that has many adverts in hand: none of these will then have to wait. */
  prepare(adverts: readonly Advertisement[]): void {
    this.matcher.prepare(adverts.map((advert) => advert.address));
  }

  take(advert: Advertisement, scanner: ScannerEntry, at: number): void {
    if (this.matcher.needsKeys(advert.address)) {
      const flood = this.waiting.length > 0 || at - this.keysTriedAt < BATCH_MS;
      this.keysTriedAt = at;
      if (flood) {
        if (this.waiting.push({ advert, scanner, at }) >= LARGEST_BATCH) this.flush();
        else this.batchEnd.by(this.agenda.now + BATCH_MS);
        return;
      }
    }
    this.identify(advert, scanner, at);
  }

  /** The devices that an advert tells about: those that it is a sighting of, and beacons that use its address. */
  owners(advert: Advertisement, sighted: readonly Device[]): readonly Device[] {
    return this.matcher.owners(advert.address, sighted);
  }

  flush(): void {
    const { waiting } = this;
    if (waiting.length === 0) return;
    this.waiting = [];
    this.batchEnd.cancel();
    this.prepare(waiting.map(({ advert }) => advert));
    for (const { advert, scanner, at } of waiting) this.identify(advert, scanner, at);
  }

  private identify(advert: Advertisement, scanner: ScannerEntry, at: number): void {
    const devices = this.matcher.identify(advert);
    const found = this.lookups.identify(advert, scanner, at);
    if (typeof found === "string") this.deliver(advert, scanner, at, devices, found);
    else this.deliver(advert, scanner, at, found.length > 0 ? [...new Set([...devices, ...found])] : devices);
  }
}
