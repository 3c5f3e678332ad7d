// Gathers what each address has sent, and which addresses have sent each id. Its cost for an advert is constant.

import { LruMap } from "../../support/lru-map.ts";
import type { Advertisement } from "../advertisement.ts";
import { parseFields } from "../fields.ts";
import { beaconsIn, idPrefixes, type SentKind } from "../identity.ts";
import { mayHoldReadings } from "../readings/decoder.ts";
import { type AddressFacts, addressLife } from "./addresses.ts";
import { type Family, familyOf, stricter } from "./families.ts";

export interface Sender extends AddressFacts {
  /** Its ids, by their kind and first part. */
  readonly series: Map<string, Series>;
  /** Set while its latest packets have had no beacon id: when that began, and how many there have been. */
  bare: { readonly since: number; count: number } | undefined;
  /** It has gone on advertising without its beacon id, as a tag does that sends the id for a button or for motion. */
  intermittent: boolean;
}

/** The ids that one address has sent under one UUID, namespace or name. */
export interface Series {
  readonly kind: SentKind;
  /** The latest id, and then each shorter form of it. */
  ids: readonly string[];
  /** When the address has sent each of `ids`, in the same order. */
  uses: readonly Use[];
  /** The latest few different ids. */
  readonly values: string[];
  /** How many of the last parts have changed. */
  varying: number;
}

interface Use {
  readonly sender: Sender;
  readonly series: Series;
  readonly firstAt: number;
  lastAt: number;
  /** Missing once more than one scanner has heard it. */
  scanner: string | undefined;
}

/** Two addresses were sending one id at the same time. */
interface Sharing {
  readonly uses: readonly [Use, Use];
  /** It is forgotten once the id has been heard beyond this time. */
  readonly until: number;
}

interface SentId {
  /** The address that sent it last. */
  latest: Use;
  lastAt: number;
  sharing: Sharing | undefined;
  /** Two addresses were sending one whole id, of which this id is the start. */
  twins: Sharing | undefined;
  /** How many times in a row a new private address has come with new last parts. */
  renewals: number;
}

interface PacketFacts {
  readonly family: Family | undefined;
  readonly hasBeacon: boolean;
  readonly hasReadings: boolean;
  readonly sent: readonly { kind: SentKind; ids: string[]; keys: string[]; root: string }[];
}

const MOST_SERIES = 6;
const MOST_VALUES = 4;
const PARSED_PACKETS = 256;
/** Scanners report late by up to this, so a device that has changed its address can seem to use both for so long. */
const LATE_MS = 15_000;
/** Private addresses change all day, so an overlap of two counts only when no delay could explain it. */
const PRIVATE_OVERLAP_MS = 180_000;
/** One scanner reports in order, give or take a batch. */
const ONE_SCANNER_OVERLAP_MS = 3000;
/** One of two tags may be out all day. */
const REMEMBERED_MS = 86_400_000;
/** A beacon that sends its frames in turn gets round to each within this time, and this many packets. */
const LONG_MS = 60_000;
const LONG_RUN = 10;
/** A beacon that sends several fixed ids in turn comes back to each within this. */
const REPLACED_MS = 30_000;

const keyOf = (kind: SentKind, id: string) => `${kind} ${id}`;

function readPacket(data: Buffer): PacketFacts {
  const fields = parseFields(data);
  const beacons = beaconsIn(fields);
  const found: [SentKind, string[]][] = beacons.map(({ kind, id }) => [kind, idPrefixes(kind, id)]);
  if (fields.name) found.push(["advertised_name", [fields.name.normalize()]]);
  const sent = found.map(([kind, ids]) => ({
    kind,
    ids,
    keys: ids.map((id) => keyOf(kind, id)),
    // A new name replaces the old, while a beacon may send several UUIDs in turn.
    root: kind === "advertised_name" ? kind : keyOf(kind, ids.at(-1) ?? ""),
  }));
  return { family: familyOf(fields), hasBeacon: beacons.length > 0, hasReadings: mayHoldReadings(data), sent };
}

export class Evidence {
  /** Grows when something is heard that may change a verdict at once. */
  revision = 0;
  private readonly senders: LruMap<string, Sender>;
  private readonly ids: LruMap<string, SentId>;
  private readonly packets = new LruMap<string, PacketFacts>(PARSED_PACKETS);

  /** It remembers at least `capacity` addresses. */
  constructor(capacity: number) {
    this.senders = new LruMap(capacity);
    this.ids = new LruMap(4 * capacity);
  }

  sender(address: string): Sender | undefined {
    return this.senders.get(address);
  }

  id(kind: SentKind, id: string): SentId | undefined {
    return this.ids.get(keyOf(kind, id.normalize()));
  }

  /** `at` is in milliseconds. */
  note({ address, addressType, data, decoded }: Advertisement, at: number, scanner = ""): Sender {
    const packet = this.parsed(data);
    const sender = this.senders.get(address) ?? this.add(address, at);
    const type = addressType ?? sender.type;
    const family = stricter(sender.family, packet.family);
    if (type !== sender.type || family !== sender.family) this.revision++;
    sender.type = type;
    sender.family = family;
    sender.sendsReadings ||= packet.hasReadings || decoded !== undefined;
    sender.lastAt = Math.max(sender.lastAt, at);
    if (packet.hasBeacon) {
      sender.bare = undefined;
    } else {
      sender.bare ??= { since: at, count: 0 };
      sender.intermittent ||= ++sender.bare.count >= LONG_RUN && at - sender.bare.since >= LONG_MS;
    }
    for (const sent of packet.sent) this.noteIds(sender, sent, at, scanner);
    return sender;
  }

  private parsed(data: Buffer): PacketFacts {
    const bytes = data.toString("latin1");
    let packet = this.packets.get(bytes);
    if (!packet) {
      packet = readPacket(data);
      this.packets.set(bytes, packet);
    }
    return packet;
  }

  private add(address: string, at: number): Sender {
    const sender: Sender = {
      address,
      type: undefined,
      family: undefined,
      sendsReadings: false,
      firstAt: at,
      lastAt: at,
      series: new Map(),
      bare: undefined,
      intermittent: false,
    };
    this.senders.set(address, sender);
    this.revision++;
    return sender;
  }

  private noteIds(
    sender: Sender,
    { kind, ids, keys, root }: PacketFacts["sent"][number],
    at: number,
    scanner: string,
  ): void {
    const series = sender.series.get(root) ?? { kind, ids: [], uses: [], values: [], varying: 0 };
    if (series.ids[0] !== ids[0]) {
      if (!sender.series.has(root) && sender.series.size >= MOST_SERIES) return;
      sender.series.set(root, series);
      this.change(sender, series, ids, at, scanner);
    }
    let whole: SentId | undefined;
    for (const [level, use] of series.uses.entries()) {
      const key = keys[level] ?? "";
      use.lastAt = Math.max(use.lastAt, at);
      if (use.scanner !== scanner) use.scanner = undefined;
      let id = this.ids.get(key);
      if (!id) {
        id = { latest: use, lastAt: at, sharing: undefined, twins: undefined, renewals: 0 };
        this.ids.set(key, id);
      }
      whole ??= id;
      id.lastAt = Math.max(id.lastAt, at);
      if (id.latest.sender !== sender) {
        if (use.firstAt === at) id.renewals = isRenewal(use, id.latest) ? id.renewals + 1 : 0;
        this.compare(id, use);
      }
      id.latest = use;
      if (whole.sharing && whole.sharing.until >= (id.twins?.until ?? -Infinity)) id.twins = whole.sharing;
    }
  }

  private change(sender: Sender, series: Series, ids: readonly string[], at: number, scanner: string): void {
    const [id = ""] = ids;
    const changed = ids.filter((part, level) => part !== series.ids[level]).length;
    if (series.ids.length > 0 && series.kind !== "advertised_name") series.varying = Math.max(series.varying, changed);
    series.uses = ids.map(
      (_part, level) =>
        (level >= changed && series.uses[level]) || { sender, series, firstAt: at, lastAt: at, scanner },
    );
    series.ids = ids;
    if (series.values.includes(id)) return;
    if (series.values.push(id) > MOST_VALUES) series.values.shift();
    this.revision++;
  }

  /** Tells a device that has moved to a new address, and never returns to the old, from two that send one id. */
  private compare(id: SentId, use: Use): void {
    const other = id.latest;
    const overlap = Math.min(use.lastAt, other.lastAt) - Math.max(use.firstAt, other.firstAt);
    if (overlap > LATE_MS) id.renewals = 0;
    if (overlap < overlapNeeded(use, other)) return;
    const known = current(id, id.sharing);
    if (!known) this.revision++;
    const until = Math.min(use.lastAt, other.lastAt) + (overlap > LATE_MS ? REMEMBERED_MS : 2 * LATE_MS);
    if (until >= (known?.until ?? -Infinity)) id.sharing = { uses: [other, use], until };
  }
}

const bothFixed = (one: Use, other: Use) => [one, other].every(({ sender }) => addressLife(sender) === "fixed");

/** For how long two addresses must both have sent an id to be taken for two devices. Below zero, it allows a gap. */
function overlapNeeded(use: Use, other: Use): number {
  // Two slow tags may each be heard just once in a short scan.
  if (bothFixed(use, other)) return other.lastAt - other.firstAt < LATE_MS ? -LATE_MS : 0;
  return use.scanner !== undefined && use.scanner === other.scanner ? ONE_SCANNER_OVERLAP_MS : PRIVATE_OVERLAP_MS;
}

/** Whether a new private address has taken over from one that lasted, and has come with new last parts of the id. */
function isRenewal(use: Use, other: Use): boolean {
  const tookOver = use.firstAt > other.lastAt && other.lastAt - other.firstAt >= LONG_MS;
  return tookOver && !bothFixed(use, other) && !other.series.values.includes(use.series.ids[0] ?? "");
}

/** Whether the address has gone over to another id of this kind. */
export function isReplaced({ sender, series: { kind }, lastAt }: Use): boolean {
  return [...sender.series.values()].some(
    (series) => series.kind === kind && series.uses.some((use) => use.lastAt - lastAt >= REPLACED_MS),
  );
}

/** The sharing, unless the id has been heard for long enough since without it, or one of the two has a new id. */
export function current(id: SentId, sharing: Sharing | undefined): Sharing | undefined {
  return sharing && sharing.until > id.lastAt && !sharing.uses.some(isReplaced) ? sharing : undefined;
}
