// Tells a radio that has gone deaf from a home that has gone quiet, by the other devices that it always hears.
// Neighbours are addresses that stayed through an earlier departure, or more of them than a family would carry out.

/** A family's phones, watches and earbuds can be this many, and all leave together. */
const MOST_CARRIED = 8;
/** A sample is enough, and keeps the cost of a crowd low. */
const MOST_ADDRESSES = 64;
const MOST_RESIDENTS = 16;
/** An address is steady once it has been heard this often, over this long. */
const STEADY_SIGHTINGS = 3;
const STEADY_MS = 2000;
/** An address that has been silent for this long, while others were heard, has gone. */
const GONE_MS = 30_000;
const PRUNE_MS = 1000;
const SHORTEST_INTERVAL_MS = 250;
/** A Classic probe can keep a radio from scanning for five seconds, which must not make it suspect. */
const SHORTEST_SUSPECT_MS = 8000;
/** A radio that hears again hears its neighbours too. After more single adverts than this, they have really gone. */
const MOST_LONE_ADVERTS = 1;
/** After a restart, what was known before counts until the radio has been hearing for this long. */
const RELEARN_MS = 30_000;

/** After this long, a silence that began with a few steady addresses is more likely their absence than a fault. */
const EXPECTED_MS = 10 * 60_000;

interface Address {
  readonly firstAt: number;
  lastAt: number;
  sightings: number;
  /** Its longest recent time between sightings. */
  interval: number;
}

/** What outlives the process. */
export interface SavedNeighbours {
  /** How often at least one neighbour is heard. It is missing if the radio has no neighbours. */
  readonly interval_ms?: number | undefined;
  readonly residents: readonly string[];
}

/** `doubtful`: its neighbours are overdue, so its answers prove nothing. `suspect`: they have vanished. */
export type Trust = "trusted" | "doubtful" | "suspect";

/** One scanner's neighbours. Its own times leave out the rests and outages, in which nothing could be heard. */
export class NeighbourWatch {
  /** How often the scanner reports an address, if it does not pass on every advert. */
  reportMs = 0;
  private readonly addresses = new Map<string, Address>();
  private residents = new Set<string>();
  private inherited: number | undefined;
  private firstHeardAt: number | undefined;
  private heardAt: number;
  private prunedAt = -Infinity;
  private pausedMs = 0;
  private suspect = false;
  /** How many adverts in a row have each ended a suspicion. */
  private loneAdverts = 0;

  constructor(now: number) {
    this.heardAt = now;
  }

  /** The broker's copy can come late, when the radio has heard a few adverts and then gone deaf. */
  restore({ interval_ms, residents }: SavedNeighbours): void {
    if (this.hasRelearned) return;
    this.inherited ??= interval_ms;
    for (const address of residents) this.residents.add(address);
  }

  save(): SavedNeighbours {
    return { interval_ms: this.interval(), residents: [...this.residents] };
  }

  get isSuspect(): boolean {
    return this.suspect;
  }

  /** Any advert at all shows that the radio works. */
  heard(time: number): void {
    // The time for which it was deaf is no sign that any one address has gone.
    if (this.suspect) this.paused(-Infinity, time);
    this.loneAdverts = this.suspect ? this.loneAdverts + 1 : 0;
    if (this.loneAdverts > MOST_LONE_ADVERTS) this.forget();
    this.suspect = false;
    this.heardAt = Math.max(this.heardAt, time - this.pausedMs);
    this.firstHeardAt ??= this.heardAt;
    if (this.heardAt - this.prunedAt >= PRUNE_MS) this.prune();
  }

  /** The advert that was just heard is no household member's, so its sender may be a neighbour. */
  heardOther(address: string): void {
    const at = this.heardAt;
    const known = this.addresses.get(address);
    if (known) {
      known.interval = Math.max(at - known.lastAt, known.interval - (at - known.lastAt) / 100);
      known.lastAt = at;
      known.sightings++;
    } else if (this.addresses.size < MOST_ADDRESSES || this.residents.has(address)) {
      this.addresses.set(address, { firstAt: at, lastAt: at, sightings: 1, interval: SHORTEST_INTERVAL_MS });
    }
  }

  /** The scanner was not listening between these times. */
  paused(from: number, to: number): void {
    this.pausedMs += Math.max(to - Math.max(from, this.heardAt + this.pausedMs), 0);
  }

  /** How far the scanner's own word that it listens at `time` can be believed. Only an advert ends suspicion. */
  trust(time: number): Trust {
    const silence = time - this.pausedMs - this.heardAt;
    if (this.suspect) return "suspect";
    const interval = silence > SHORTEST_INTERVAL_MS ? this.interval() : undefined;
    if (interval === undefined || silence <= 1.5 * interval) return "trusted";
    this.suspect = silence >= Math.max(3 * interval, SHORTEST_SUSPECT_MS);
    return this.suspect ? "suspect" : "doubtful";
  }

  /** Whether an advert at `time` ends a silence in which even the few addresses that were steady should have come. */
  wereMissed(time: number): boolean {
    const silence = time - this.pausedMs - this.heardAt;
    if (silence < SHORTEST_SUSPECT_MS) return false;
    const intervals = this.steady(this.heardAt).map(([, { interval }]) => interval);
    return silence > 2.5 * Math.min(...intervals, this.inherited ?? Infinity);
  }

  /** Whether it had other devices in range when it last heard anything, so that its silence is no sign of a quiet room. */
  expectsAdverts(time: number): boolean {
    const isRecent = time - this.pausedMs - this.heardAt < EXPECTED_MS;
    return this.interval() !== undefined || (isRecent && this.steady(this.heardAt).length > 0);
  }

  /** The home is proven empty, and has been for `emptyMs`. What was heard all that while has stayed behind. */
  everyoneLeft(time: number, emptyMs: number): void {
    const now = time - this.pausedMs;
    const stayed = this.steady(now).filter(
      ([, { firstAt, lastAt }]) => firstAt <= now - emptyMs && lastAt > now - emptyMs / 2,
    );
    this.residents = new Set(stayed.slice(0, MOST_RESIDENTS).map(([address]) => address));
  }

  private get hasRelearned(): boolean {
    return this.heardAt - (this.firstHeardAt ?? this.heardAt) >= Math.max(RELEARN_MS, 3 * this.reportMs);
  }

  private forget(): void {
    this.addresses.clear();
    this.residents.clear();
    this.inherited = undefined;
  }

  private prune(): void {
    this.prunedAt = this.heardAt;
    if (this.hasRelearned) this.inherited = undefined;
    for (const [address, { lastAt }] of this.addresses) {
      if (this.heardAt - lastAt < Math.max(GONE_MS, 3 * this.reportMs)) continue;
      this.addresses.delete(address);
      this.residents.delete(address);
    }
  }

  private steady(at: number): [string, Address][] {
    return [...this.addresses].filter(
      ([, { firstAt, lastAt, sightings, interval }]) =>
        sightings >= STEADY_SIGHTINGS && lastAt - firstAt >= STEADY_MS && at - lastAt <= 2 * interval + 1000,
    );
  }

  /** How often at least one neighbour was being heard when the latest advert came. It is missing if there were none. */
  private interval(): number | undefined {
    const steady = this.steady(this.heardAt);
    const neighbours =
      steady.length > MOST_CARRIED ? steady : steady.filter(([address]) => this.residents.has(address));
    if (neighbours.length === 0) return this.inherited;
    return Math.max(Math.min(...neighbours.map(([, { interval }]) => interval)), SHORTEST_INTERVAL_MS);
  }
}
