import { LruMap } from "../support/lru-map.ts";
import type { Advertisement } from "./advertisement.ts";
import { parseFields } from "./fields.ts";
import {
  type BeaconKind,
  beaconsIn,
  IDENTITY_KINDS,
  type Identities,
  idPrefixes,
  KEY_KINDS,
  type KeyScheme,
  SENT_KINDS,
  type SentKind,
} from "./identity.ts";

/** This is more addresses than a busy street holds at one time. */
const REMEMBERED_ADDRESSES = 8192;
const NOBODY: readonly never[] = [];

type SentBy<Device> = Partial<Record<SentKind, readonly Device[]>>;

/** Finds the devices whose keys of one kind made a token, and remembers the answer. */
class KeyMatcher<Device> {
  readonly keyring;
  private readonly resolved = new LruMap<string, readonly Device[]>(REMEMBERED_ADDRESSES);

  constructor(readonly scheme: KeyScheme) {
    this.keyring = scheme.keyring<readonly Device[]>();
  }

  /** The token in an address, unless the keys have been tried on it. */
  untried(address: string): string | undefined {
    const token = this.scheme.tokenIn(address);
    return token === undefined || this.resolved.get(token) ? undefined : token;
  }

  resolve(tokens: readonly string[]): (readonly Device[] | undefined)[] {
    const owners = tokens.length === 0 ? [] : this.keyring.resolve(tokens);
    for (const [index, token] of tokens.entries()) this.resolved.set(token, owners[index] ?? NOBODY);
    return owners;
  }

  identify({ address, data }: Advertisement): readonly Device[] | undefined {
    const token = this.scheme.tokenIn(address, data);
    return token === undefined ? undefined : (this.resolved.get(token) ?? this.resolve([token])[0]);
  }
}

/** Tells which configured devices sent an advert, at a cost that does not grow with their number. */
export class DeviceMatcher<Device> {
  private readonly byAddress = new Map<string, Device[]>();
  private readonly bySentId = new Map<SentKind, Map<string, Device[]>>();
  /** One for each kind of key that some device has. */
  private readonly byKey: KeyMatcher<Device>[] = [];
  /** The devices whose ids last came from each address. */
  private readonly senders = new LruMap<string, SentBy<Device>>(REMEMBERED_ADDRESSES);

  constructor(devices: Iterable<Device>, identitiesOf: (device: Device) => Identities) {
    const add = (index: Map<string, Device[]>, id: string, device: Device) =>
      index.set(id, [...(index.get(id) ?? []), device]);
    for (const device of devices) {
      const identities = identitiesOf(device);
      for (const address of identities.mac ?? []) add(this.byAddress, address, device);
      for (const kind of KEY_KINDS)
        for (const key of identities[kind] ?? []) this.matcherOf(IDENTITY_KINDS[kind]).keyring.add(key, [device]);
      for (const kind of SENT_KINDS) {
        for (const id of identities[kind] ?? []) {
          this.bySentId.set(kind, add(this.bySentId.get(kind) ?? new Map(), id.normalize(), device));
        }
      }
    }
  }

  /** Whether `identify` would have to try every key on this address. */
  needsKeys(address: string): boolean {
    for (const keys of this.byKey) if (keys.untried(address) !== undefined) return true;
    return false;
  }

  /** Tries the keys on many addresses at once, which makes `identify` cheap for them. */
  prepare(addresses: readonly string[]): void {
    for (const keys of this.byKey)
      keys.resolve(addresses.map((address) => keys.untried(address)).filter((token) => token !== undefined));
  }

  /** The devices that the advert is a sighting of. */
  identify(advert: Advertisement): readonly Device[] {
    const { address } = advert;
    let devices: readonly Device[] = this.byAddress.get(address) ?? NOBODY;
    for (const keys of this.byKey) devices = union(devices, keys.identify(advert));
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

  private matcherOf(scheme: KeyScheme): KeyMatcher<Device> {
    const matcher = this.byKey.find((keys) => keys.scheme === scheme) ?? new KeyMatcher<Device>(scheme);
    if (!this.byKey.includes(matcher)) this.byKey.push(matcher);
    return matcher;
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
