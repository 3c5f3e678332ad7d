// Follows the phones whose keys stay in Home Assistant, which must be asked whose each new private address is.

import { isResolvable } from "../../advert/address.ts";
import { type Advertisement, ownCopy } from "../../advert/advertisement.ts";
import type { KeyAccess } from "../../presence/tracker.ts";
import { LruMap } from "../../support/lru-map.ts";
import type { Agenda, Deadline } from "../agenda.ts";
import type { LookupAnswer } from "../evidence.ts";
import type { ScannerEntry } from "../scanners/scanner.ts";
import type { Device } from "./device.ts";

/** Home Assistant is asked every second. With no later answer than this, one of the unresolved addresses may be the phone. */
const CURRENT_MS = 2000;
/** A reload of MQTT takes a few seconds, and the verdicts hold through that. */
const UNREACHABLE_MS = 15_000;
/** This is more addresses than a busy street holds at one time. */
const MOST_ADDRESSES = 4096;
const MOST_IN_A_QUESTION = 100;
const NOBODY: readonly Device[] = [];

export interface HeldAdvert {
  readonly advert: Advertisement;
  readonly scanner: ScannerEntry;
  readonly at: number;
}

export class Lookups {
  private byKey = new Map<string, Device>();
  /** The key of each address that has been asked about. It is empty for a stranger's. */
  private resolved = new LruMap<string, string>(MOST_ADDRESSES);
  /** The addresses that have yet to be resolved, oldest first, each with its latest advert. */
  private readonly waiting = new Map<string, { readonly since: number; latest: HeldAdvert }>();
  /** The keys that Home Assistant has, once it has said. */
  private keys: readonly string[] | undefined;
  /** Every address that was heard before this has been resolved. */
  private provenAt = -Infinity;
  private readonly giveUp: Deadline;
  private isUnreachable = false;

  /** `changed` is told the devices whose access has changed. With `lapsed`, some of their adverts may have been missed. */
  constructor(
    private readonly agenda: Agenda,
    private readonly changed: (devices: readonly Device[], lapsed: boolean) => void,
  ) {
    this.giveUp = agenda.deadline(() => {
      this.isUnreachable = true;
      this.changed(this.devices, false);
    });
  }

  /** The addresses to ask about next. They are missing while no device needs that. */
  get unresolved(): string[] | undefined {
    // The newest go first, since after an outage those are the ones that can still be a sighting.
    return this.byKey.size === 0 ? undefined : [...this.waiting.keys()].slice(-MOST_IN_A_QUESTION);
  }

  setDevices(devices: Iterable<Device>): void {
    const before = this.byKey;
    this.byKey = new Map([...devices].flatMap((one) => one.settings.home_assistant?.map((key) => [key, one]) ?? []));
    if (before.size === 0 && this.byKey.size > 0) this.giveUp.by(this.agenda.now + UNREACHABLE_MS);
    if (this.byKey.size > 0) return;
    this.waiting.clear();
    this.giveUp.cancel();
    this.isUnreachable = false;
  }

  accessTo({ settings: { home_assistant: keys } }: Pick<Device, "settings">): KeyAccess | undefined {
    if (!keys?.length) return undefined;
    if (this.isUnreachable) return "unreachable";
    if (keys.some((key) => this.keys?.includes(key) === false)) return "missing";
    return this.agenda.now - this.provenAt > CURRENT_MS ? "awaited" : undefined;
  }

  /** Returns the devices that an advert is a sighting of, or else whether its address is new or has been waiting. */
  identify(advert: Advertisement, scanner: ScannerEntry, at: number): readonly Device[] | "new" | "waiting" {
    const { address } = advert;
    if (this.byKey.size === 0 || !isResolvable(address)) return NOBODY;
    const key = this.resolved.get(address);
    const owner = key ? this.byKey.get(key) : undefined;
    if (key !== undefined) return owner ? [owner] : NOBODY;
    const latest = { advert: { ...advert, data: ownCopy(advert.data) }, scanner, at };
    const known = this.waiting.get(address);
    if (known) {
      known.latest = latest;
      return "waiting";
    }
    if (this.waiting.size >= MOST_ADDRESSES) {
      this.waiting.clear();
      this.changed(this.devices, true);
    }
    this.waiting.set(address, { since: at, latest });
    return "new";
  }

  /** Returns the adverts that have turned out to be sightings. */
  answered({ addresses, askedAt, keys, owners }: LookupAnswer): HeldAdvert[] {
    if (this.byKey.size === 0) return [];
    const { now } = this.agenda;
    const { devices } = this;
    const before = devices.map((device) => this.accessTo(device));
    const found: HeldAdvert[] = [];
    // An address that was taken for a stranger's may have been made by a key that is new.
    const gained = keys.filter((key) => this.keys?.includes(key) === false);
    if (gained.length > 0) this.resolved = new LruMap(MOST_ADDRESSES);
    this.changed(
      gained.flatMap((key) => this.byKey.get(key) ?? []),
      true,
    );
    this.keys = keys;
    for (const address of addresses) {
      const [key = "", held] = [owners.get(address), this.waiting.get(address)?.latest];
      const owner = this.byKey.get(key);
      this.resolved.set(address, key);
      this.waiting.delete(address);
      if (!owner || !held) continue;
      // An old advert says where the phone was, and so only that its silence did not begin when it seemed to.
      if (now - held.at < UNREACHABLE_MS) found.push(held);
      else this.changed([owner], true);
    }
    const [oldest] = this.waiting.values();
    this.provenAt = Math.max(this.provenAt, Math.min(askedAt, oldest?.since ?? Infinity));
    if (now - this.provenAt < UNREACHABLE_MS) {
      this.isUnreachable = false;
      this.giveUp.cancel();
      this.giveUp.by(this.provenAt + UNREACHABLE_MS);
    }
    const affected = devices.filter((device, index) => this.accessTo(device) !== before[index]);
    this.changed(affected, false);
    return found;
  }

  private get devices(): Device[] {
    return [...new Set(this.byKey.values())];
  }
}
