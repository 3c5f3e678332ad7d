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

  /** A caller that has the time at hand can pass it. One that is out of order earns no tokens. */
  take(now = this.clock.now()): boolean {
    if (now > this.at) {
      this.tokens = Math.min(this.tokens + ((now - this.at) / 1000) * this.perSecond, this.burst);
      this.at = now;
    }
    if (this.tokens < 1) return false;
    this.tokens--;
    return true;
  }
}
