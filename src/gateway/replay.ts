import type { Memory } from "../engine/engine.ts";
import { type ResolvedSettings, withoutProbes } from "../engine/settings/resolve.ts";
import type { KnownScanner } from "../presence/known-scanners.ts";
import { FIRST_REPORTS_MS } from "../presence/nearest.ts";
import { whyThere } from "../presence/room-words.ts";
import type { PresenceState } from "../presence/state.ts";
import {
  isAdvert,
  type RecordedAdvert,
  type RecordedLine,
  type RecordedSensor,
} from "../scanners/recordings/format.ts";
import type { ScannerFeed } from "../scanners/scanner.ts";
import { InputError } from "../support/errors.ts";
import { SimulatedClock } from "../support/simulated-clock.ts";
import { Home } from "./home.ts";

export type ReplayedChange = ({ readonly device: string } | { readonly person: string }) & {
  /** Seconds, from the recording's own origin. */
  readonly t: number;
  readonly state: PresenceState;
  readonly room: string | null;
  readonly reason: string;
};

const MOST_SCANNERS = 1000;

/** Plays a recording to a home in simulated time. Its scanners count as healthy throughout. */
export class Replay {
  readonly clock = new SimulatedClock();
  readonly home: Home;
  private readonly feeds = new Map<string, ScannerFeed>();
  /** The adverts that are being played, and the indexes of the next one and of the first that is not due soon. */
  private soon = { adverts: [] as readonly RecordedAdvert[], from: 0, to: 0 };
  private origin: number | undefined;

  /** A recording names its scanners, and the `known` ones give the ids that walks and adjustments have for them. */
  constructor(
    private readonly settings: ResolvedSettings,
    changed: (change: ReplayedChange, was: PresenceState) => void,
    private readonly known: readonly KnownScanner[] = [],
    memory?: Memory,
  ) {
    this.home = new Home(this.clock);
    this.home.on("device", ({ device: { id }, before, after, roomBefore }) => {
      const { state, room, reason, rssi } = this.home.report(id);
      const moved = state === before.state;
      if (moved && room === roomBefore) return;
      const why = moved ? whyThere(after, rssi) : reason;
      changed({ t: this.time, device: id, state, room: room ?? null, reason: why }, before.state);
    });
    this.home.on("person", ({ before, after: { id, state, room, reason, carrying } }) => {
      const moved = state === before.state;
      if (moved && room === before.room) return;
      const why = moved && room ? `following ${this.home.devices.get(carrying ?? "")?.settings.name}` : reason;
      changed({ t: this.time, person: id, state, room: room ?? null, reason: why }, before.state);
    });
    this.home.configure(withoutProbes(settings), memory);
  }

  /** Seconds, from the recording's own origin. */
  get time(): number {
    return Math.round((this.origin ?? 0) * 1000 + this.clock.now()) / 1000;
  }

  play(lines: readonly RecordedLine[]): void {
    const adverts = lines.filter(isAdvert);
    this.home.take({ kind: "upcoming", adverts });
    const soon = { adverts, from: 0, to: 0 };
    this.soon = soon;
    for (const line of lines) {
      this.origin ??= line.t;
      // For rules that ask the time of day, if the recording is in Unix time.
      this.clock.epoch = this.origin * 1000;
      // Whole microseconds, so that the origin's rounding cannot decide a silence of exactly one timeout.
      const at = Math.round((line.t - this.origin) * 1e6) / 1000;
      // An advert at the very moment of a timeout is in time.
      this.clock.advanceTo(at, "before timers due then");
      // A hub knows its scanners before they report, and waits for them before it names an arrival's room.
      for (let next = adverts[soon.to]; next && next.t <= line.t + FIRST_REPORTS_MS / 1000; next = adverts[++soon.to])
        this.feedOf(next);
      soon.from += Number(isAdvert(line));
      if (isAdvert(line)) this.feedOf(line).advert(line);
      else this.sense(line);
    }
  }

  /** Runs the clock on until every device is away, and nothing else is `pending`. */
  finish(pending = () => false): void {
    const anyLeft = () => [...this.home.devices.values()].some(({ presence }) => presence.state !== "not_home");
    while ((anyLeft() || pending()) && this.clock.nextDue < Infinity) this.clock.advanceTo(this.clock.nextDue);
  }

  private sense({ sensor: id, kind, room, on }: RecordedSensor): void {
    this.home.take({ kind: "sensors", sensors: [{ id, kind, room }], isWhole: false });
    this.home.take({ kind: "sensor", id, on });
  }

  private feedOf({ scanner: name = this.settings.config.node.name }: RecordedAdvert): ScannerFeed {
    const known = this.feeds.get(name);
    if (known) return known;
    if (this.feeds.size >= MOST_SCANNERS) {
      throw new InputError(
        `The recording names more scanners than the limit of ${MOST_SCANNERS}. Check its "scanner" values.`,
      );
    }
    const { id } = this.known.find((one) => one.name === name && !one.retired) ?? {};
    const feed: ScannerFeed = this.home.attach({
      id,
      name,
      room: name,
      kind: "recording",
      infallible: true,
      isAboutToHear: (address) => {
        const { adverts, from, to } = this.soon;
        return adverts.slice(from, to).some((one) => one.address === address && this.feedOf(one) === feed);
      },
      check() {},
    });
    this.feeds.set(name, feed);
    return feed;
  }
}
