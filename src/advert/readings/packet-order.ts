/** The slowest nodes pass a packet on about a minute after a radio has delivered it. */
const LATEST_MS = 90_000;
const REMEMBERED = 6;

/**
 * `repeat`: it has been taken before. `late`: it is new, but a later one has overtaken it, so its events count and its
 * values do not.
 */
type Arrival = "next" | "repeat" | "late";

/** Puts one device's numbered packets in order, when several scanners deliver them with different delays. */
export class PacketOrder {
  /** The newest packet comes first. */
  private recent: { readonly id: number; readonly content: string; at: number }[] = [];

  /** Ids count up, and start again after `period` of them. Packets are the same only if their `content` is too. */
  take(id: number, period: number, content: string, at: number): Arrival {
    const [newest] = this.recent;
    this.recent = this.recent.filter((packet) => packet === newest || at - packet.at < LATEST_MS);
    // A device that never counts up may well say again what it said before its latest packet.
    const candidates = newest?.id === id ? [newest] : this.recent;
    if (candidates.some((packet) => packet.id === id && packet.content === content)) return "repeat";

    const behind = newest && at - newest.at < LATEST_MS ? (newest.id - id + period) % period : 0;
    const isLate = behind > 0 && behind < REMEMBERED && !this.recent.some((packet) => packet.id === id);
    this.recent.splice(isLate ? 1 : 0, 0, { id, content, at });
    this.recent.length = Math.min(this.recent.length, REMEMBERED);
    return isLate ? "late" : "next";
  }
}
