// Records when one scanner is known to have listened. All times are monotonic milliseconds.

/** An interruption up to this long is a gap, such as a reconnection, and nobody is told of it. */
export const LONGEST_GAP_MS = 10_000;
/** Weak Wi-Fi is ordinary. A scanner has an outage only once it has missed two minutes in ten. */
export const OUTAGE_MS = 120_000;
const OUTAGE_WINDOW_MS = 600_000;
/** Beyond this many, every other old stretch is forgotten. That can only make a scanner seem to have listened less. */
const MOST_STRETCHES = 512;

/** A `rest` is planned, as between the scans of `scan_cycle`. A `gap` is not, and an advert may have been lost in it. */
export type Pause = "rest" | "gap";

interface Stretch {
  readonly start: number;
  end: number;
  /** For how long the scanner had listened before this stretch. */
  readonly before: number;
  /** The end of the latest interruption, at the time when this stretch began. */
  readonly unbrokenSince: number;
}

export class ListeningRecord {
  listening = false;
  /** The end of its latest outage. */
  upSince: number;
  /** When the interruption that it is in becomes an outage. It is Infinity while it listens. */
  outageAt: number;
  /** When its latest interruption is known to have begun. */
  lostAt: number;
  /** Its recent interruptions, but for the gaps. */
  private interruptions: { readonly from: number; readonly to: number }[] = [];
  /** The start of the first of its latest outages, each of which followed soon after the one before. */
  private outagesSince: number | undefined;
  private relapsed = false;
  private stretches: Stretch[] = [];
  private latest: Stretch;

  /** It starts out as not listening, and as not having listened since `since`. */
  constructor(since: number) {
    this.upSince = since;
    this.lostAt = since;
    this.outageAt = since + OUTAGE_MS;
    this.latest = { start: since, end: since, before: 0, unbrokenSince: since };
  }

  /** Silence counts only up to here, because a radio can go deaf without saying so. */
  get provenAt(): number {
    return this.latest.end;
  }

  /** The end of its latest interruption that was longer than a gap. */
  get steadySince(): number {
    return this.interruptions.at(-1)?.to ?? this.upSince;
  }

  get hasListened(): boolean {
    return this.stretches.length > 0;
  }

  /** The end of its latest interruption. */
  get unbrokenSince(): number {
    return this.latest.unbrokenSince;
  }

  /** Since when it has been down, or has worked only between outages. It is Infinity for a scanner that is sound. */
  failingSince(now: number): number {
    const lastFault = this.listening ? now : this.lostAt;
    if (this.outagesSince !== undefined && lastFault - this.upSince < OUTAGE_WINDOW_MS) return this.outagesSince;
    return this.listening ? Infinity : this.provenAt;
  }

  /** Up to when it counts as working only now and then, having had one outage soon after another. */
  get unsteadyUntil(): number {
    return this.relapsed ? this.upSince + OUTAGE_WINDOW_MS / 2 : -Infinity;
  }

  /** It has listened from its last proof up to `at`. This has no effect while it is down. */
  prove(at: number): void {
    if (this.listening && at > this.latest.end) this.latest.end = at;
  }

  /** It has failed. The time since its last proof does not count, but it is known to have been missed only from `at`. */
  lose(at = this.provenAt): void {
    if (!this.listening) return;
    const windowStart = at - OUTAGE_WINDOW_MS;
    this.interruptions = this.interruptions.filter(({ to }) => to > windowStart);
    const missed = this.interruptions.reduce((sum, { from, to }) => sum + to - Math.max(from, windowStart), 0);
    this.listening = false;
    this.lostAt = at;
    this.outageAt = at + Math.max(OUTAGE_MS - missed, LONGEST_GAP_MS);
  }

  /** The interruption that it is in does not become an outage, if it ends by `at`. */
  excuse(at: number): void {
    this.outageAt = Math.max(this.outageAt, at);
  }

  /** It listens from `at` on, but did not since its last proof. */
  resume(at: number, pause: Pause): void {
    if (pause === "gap") this.lose();
    const { latest } = this;
    const start = Math.max(at, latest.end);
    if (!this.listening && start - this.lostAt > LONGEST_GAP_MS)
      this.interruptions.push({ from: this.lostAt, to: start });
    if (start > this.outageAt) {
      const failingSince = this.failingSince(start);
      this.relapsed = failingSince === this.outagesSince;
      this.outagesSince = Math.min(failingSince, this.interruptions[0]?.from ?? Infinity);
      this.upSince = start;
    }
    const unbrokenSince = this.listening ? latest.unbrokenSince : start;
    this.listening = true;
    this.outageAt = Infinity;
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

  /** Whether it has listened for `ms` in one piece since `time`. Rests do not break a piece. */
  hasPiece(time: number, ms: number): boolean {
    let piece = { since: Infinity, ms: 0 };
    for (let index = this.stretches.length; index >= 0 && piece.ms < ms; index--) {
      const { start, end, unbrokenSince } = this.stretches[index] ?? this.latest;
      if (end <= time) break;
      piece = {
        since: unbrokenSince,
        ms: (unbrokenSince === piece.since ? piece.ms : 0) + end - Math.max(start, time),
      };
    }
    return piece.ms >= ms;
  }

  /** When each of its interruptions since `time` ended. */
  interruptionsSince(time: number): number[] {
    if (this.unbrokenSince <= time) return [];
    const ends = [...this.stretches, this.latest].map(({ unbrokenSince }) => unbrokenSince);
    return [...new Set(ends)].filter((end) => end > time);
  }
}
