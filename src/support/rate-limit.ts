import type { Clock } from "./clock.ts";

/** A token bucket: `perSecond` on average, and up to `burst` at once. */
export class RateLimit {
  private tokens: number;
  private at: number;

  constructor(
    private readonly clock: Clock,
    private readonly perSecond: number,
    private readonly burst: number,
  ) {
    this.tokens = burst;
    this.at = clock.now();
  }

  take(): boolean {
    const now = this.clock.now();
    this.tokens = Math.min(this.tokens + ((now - this.at) / 1000) * this.perSecond, this.burst);
    this.at = now;
    if (this.tokens < 1) return false;
    this.tokens--;
    return true;
  }
}
