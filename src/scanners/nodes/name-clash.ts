// Notices that two nodes have one name. They then pass for one scanner, which goes on working when either has died.

/** A node's last reports can follow its will this closely. */
const STRAGGLER_MS = 5000;
/** Two nodes with one client id keep throwing each other off the broker. Weak Wi-Fi does that far less often. */
const [RECONNECTIONS, RECONNECTING_MS] = [6, 120_000];
/** Once one of the two has died, nothing shows the clash any more, so it is remembered for this long. */
const REMEMBERED_MS = 24 * 3_600_000;

export class NameClash {
  private willAt = Infinity;
  private connections: number[] = [];
  private shownAt = -Infinity;

  /** The node has just published its status. */
  status(online: boolean, now: number): void {
    this.willAt = online ? Infinity : now;
    if (online) this.connections = [...this.connections.slice(1 - RECONNECTIONS), now];
    const [first = -Infinity] = this.connections;
    if (this.connections.length === RECONNECTIONS && now - first < RECONNECTING_MS) this.shownAt = now;
  }

  reported(now: number): void {
    if (now - this.willAt > STRAGGLER_MS) this.shownAt = now;
  }

  /** The node may come back unseen while the broker cannot be heard. */
  brokerLost(): void {
    this.willAt = Infinity;
  }

  isLikely(now: number): boolean {
    return now - this.shownAt < REMEMBERED_MS;
  }
}
