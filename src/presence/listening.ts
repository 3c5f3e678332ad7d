// Records when one scanner is known to have listened. All times are monotonic milliseconds.

/** An interruption up to this long is a gap, such as a reconnection. A longer one is an outage. */
export const LONGEST_GAP_MS = 10_000;
/** Beyond this many, every other old stretch is forgotten. That can only make a scanner seem to have listened less. */
const MOST_STRETCHES = 512;

/** A `rest` is planned, as between the scans of `scan_cycle`. A `gap` is not, and an advert may have been lost in it. */
export type Pause = "rest" | "gap";

interface Stretch {
  readonly start: number;
  end: number;
  /** For how long the scanner had listened before this stretch. */
  readonly before: number;
  /** The end of the latest gap or outage, at the time when this stretch began. */
  readonly unbrokenSince: number;
}

export class ListeningRecord {
  listening = false;
  /** The end of its latest outage. */
  upSince: number;
  private stretches: Stretch[] = [];
  private latest: Stretch;

  /** It starts out as not listening, and as not having listened since `since`. */
  constructor(since: number) {
    this.upSince = since;
    this.latest = { start: since, end: since, before: 0, unbrokenSince: since };
  }

  /** Silence counts only up to here, because a radio can go deaf without saying so. */
  get provenAt(): number {
    return this.latest.end;
  }

  /** The end of its latest gap or outage. */
  get unbrokenSince(): number {
    return this.latest.unbrokenSince;
  }

  /** It has listened from its last proof up to `at`. This has no effect while it is down. */
  prove(at: number): void {
    if (this.listening && at > this.latest.end) this.latest.end = at;
  }

  /** It has failed, at some time since its last proof. */
  lose(): void {
    this.listening = false;
  }

  /** It listens from `at` on, but did not since its last proof. */
  resume(at: number, pause: Pause): void {
    const { latest } = this;
    const start = Math.max(at, latest.end);
    if (!this.listening && start - latest.end > LONGEST_GAP_MS) this.upSince = start;
    const unbrokenSince = this.listening && pause === "rest" ? latest.unbrokenSince : start;
    this.listening = true;
    this.latest = { start, end: start, before: latest.before + latest.end - latest.start, unbrokenSince };
    if (this.stretches.push(latest) > MOST_STRETCHES)
      this.stretches = this.stretches.filter((_stretch, index) => index % 2 === 0 || index > MOST_STRETCHES / 2);
  }

  /** For how long it has been shown to listen since `time`. */
  listenedSince(time: number): number {
    const { latest } = this;
    if (time >= latest.start) return Math.max(latest.end - time, 0);
    const first = this.stretches[this.stretches.findLastIndex(({ end }) => end <= time) + 1] ?? latest;
    return latest.before + latest.end - latest.start - first.before - Math.max(time - first.start, 0);
  }

  /** For how long it rested or was down between `time` and its last proof. */
  pausedSince(time: number): number {
    return time >= this.latest.start ? 0 : this.latest.end - time - this.listenedSince(time);
  }

  /** When each of its gaps and outages since `time` ended. */
  interruptionsSince(time: number): number[] {
    if (this.unbrokenSince <= time) return [];
    const ends = [...this.stretches, this.latest].map(({ unbrokenSince }) => unbrokenSince);
    return [...new Set(ends)].filter((end) => end > time);
  }
}
