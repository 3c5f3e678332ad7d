// Keeps the time for a home's reviews: when the next one is due, and whether the process was paused since the last.

import type { Review } from "../presence/tracker.ts";
import { type Clock, Timer } from "../support/clock.ts";

/** How often a departure asks again for a scanner's word that it was listening. */
const ASK_AGAIN_MS = 500;

export class ReviewSchedule {
  dueAt = Infinity;
  private latest: Review = { next: Infinity, lagging: new Set(), laggingSince: Infinity };
  private pausedMs: number;
  private readonly timer: Timer;

  constructor(
    private readonly clock: Clock,
    review: () => void,
  ) {
    this.pausedMs = clock.uptime() - clock.now();
    this.timer = new Timer(clock, review);
  }

  /** Replaces the schedule with what a review has found. */
  reviewed(review: Review, now: number): void {
    this.latest = review;
    this.timer.cancel();
    this.dueAt = Infinity;
    this.reviewBy(review.next);
    if (review.lagging.size > 0) this.askAgain(now);
  }

  /** Sightings mostly move a departure later, so one timer at the earliest serves all devices. */
  reviewBy(at: number): void {
    if (at >= this.dueAt) return;
    this.dueAt = at;
    this.timer.set(at - this.clock.now());
  }

  askAgain(now: number): void {
    this.reviewBy(now + ASK_AGAIN_MS);
  }

  /** Whether a departure has been waiting for this scanner's word that it listened up to `at`. */
  awaitsProof(scanner: string, at: number): boolean {
    return at >= this.latest.laggingSince && this.latest.lagging.has(scanner);
  }

  /** For how long the process has been paused since this was last called, if that was long enough to matter. */
  takePause(): number | undefined {
    const pausedMs = this.clock.uptime() - this.clock.now();
    const length = pausedMs - this.pausedMs;
    this.pausedMs = pausedMs;
    return length > ASK_AGAIN_MS ? length : undefined;
  }

  stop(): void {
    this.timer.cancel();
  }
}
