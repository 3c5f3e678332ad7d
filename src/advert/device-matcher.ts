import { LruMap } from "../support/lru-map.ts";
import { isResolvable } from "./address.ts";
import type { Advertisement } from "./advertisement.ts";
import { type BeaconKind, beaconsIn, idPrefixes } from "./beacons.ts";
import { parseFields } from "./fields.ts";
import { type Identities, SENT_KINDS, type SentKind } from "./identity.ts";
import { Keyring } from "./irk.ts";

/** This is more addresses than a busy street holds at one time. */
const REMEMBERED_ADDRESSES = 8192;
const NOBODY: readonly never[] = [];

type SentBy<Device> = Partial<Record<SentKind, readonly Device[]>>;

/** Tells which configured devices sent an advert, at a cost that does not grow with their number. */
export class DeviceMatcher<Device> {
  private readonly byAddress = new Map<string, Device[]>();
  private readonly bySentId = new Map<SentKind, Map<string, Device[]>>();
  private readonly keyring = new Keyring<readonly Device[]>();
  private readonly resolved = new LruMap<string, readonly Device[]>(REMEMBERED_ADDRESSES);
  /** The devices whose ids last came from each address. */
  private readonly senders = new LruMap<string, SentBy<Device>>(REMEMBERED_ADDRESSES);

  constructor(devices: Iterable<Device>, identitiesOf: (device: Device) => Identities) {
    const add = (index: Map<string, Device[]>, id: string, device: Device) =>
      index.set(id, [...(index.get(id) ?? []), device]);
    for (const device of devices) {
      const identities = identitiesOf(device);
      for (const address of identities.mac ?? []) add(this.byAddress, address, device);
      for (const irk of identities.irk ?? []) this.keyring.add(irk, [device]);
      for (const kind of SENT_KINDS) {
        for (const id of identities[kind] ?? []) {
          this.bySentId.set(kind, add(this.bySentId.get(kind) ?? new Map(), id.normalize(), device));
        }
      }
    }
  }

  /** Whether `identify` would have to try every key on this address. */
  needsKeys(address: string): boolean {
    return !this.keyring.empty && isResolvable(address) && this.resolved.get(address) === undefined;
  }

  /** Tries the keys on many addresses at once, which makes `identify` cheap for them. */
  prepare(addresses: readonly string[]): void {
    const unknown = addresses.filter((address) => this.needsKeys(address));
    if (unknown.length === 0) return;
    const owners = this.keyring.resolve(unknown);
    unknown.forEach((address, index) => {
      this.resolved.set(address, owners[index] ?? NOBODY);
    });
  }

  /** The devices that the advert is a sighting of. */
  identify(advert: Advertisement): readonly Device[] {
    const { address } = advert;
    let devices: readonly Device[] = this.byAddress.get(address) ?? NOBODY;
    if (!this.keyring.empty && isResolvable(address))
      devices = union(devices, this.resolved.get(address) ?? this.resolveNow(address));
    return this.bySentId.size === 0 ? devices : union(devices, this.byContent(advert));
  }

  /**
   * Adds to `sighted` the beacons whose id last came from this address. Their other frames bring a name, a battery level
   * or readings, but are no sighting: some tags send their id only while a button is held, or a car is running.
   */
  owners(address: string, sighted: readonly Device[]): readonly Device[] {
    const sender = this.bySentId.size === 0 ? undefined : this.senders.get(address);
    let devices = sighted;
    if (sender) for (const kind of SENT_KINDS) devices = union(devices, sender[kind]);
    return devices;
  }

  private resolveNow(address: string): readonly Device[] | undefined {
    this.prepare([address]);
    return this.resolved.get(address);
  }

  private byContent({ address, data }: Advertisement): readonly Device[] {
    const fields = parseFields(data);
    let sender = this.senders.get(address);
    const note = (kind: SentKind, devices: readonly Device[]) => {
      if (!sender && devices.length > 0) {
        sender = {};
        this.senders.set(address, sender);
      }
      if (sender) sender[kind] = devices;
    };
    let devices: readonly Device[] = NOBODY;
    for (const { kind, id } of beaconsIn(fields)) {
      const owners = this.beaconOwners(kind, id);
      note(kind, owners);
      devices = union(devices, owners);
    }
    if (fields.name)
      note("advertised_name", this.bySentId.get("advertised_name")?.get(fields.name.normalize()) ?? NOBODY);
    // A name often comes only in the scan response, so the address's other packets count too.
    return union(devices, sender?.advertised_name);
  }

  private beaconOwners(kind: BeaconKind, id: string): readonly Device[] {
    const index = this.bySentId.get(kind);
    let devices: readonly Device[] = NOBODY;
    if (index) for (const prefix of idPrefixes(kind, id)) devices = union(devices, index.get(prefix));
    return devices;
  }
}

function union<T>(some: readonly T[], more: readonly T[] = NOBODY): readonly T[] {
  if (more.length === 0 || more === some) return some;
  return some.length === 0 ? more : [...new Set([...some, ...more])];
}
