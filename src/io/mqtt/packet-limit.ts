import { backoffMs } from "../../support/backoff.ts";
import type { Clock } from "../../support/clock.ts";
import { type PublishRefusal, SMALL_BYTES } from "./faults.ts";

/** A broker that hangs up on a packet for its size does so within this. */
const SURVIVED_MS = 2000;
/**
 * How long packets of a size are held back after each hang-up on that size. The first may be chance, so it holds nothing
 * back. Trying a size again can cost the connection, so that is done ever more rarely.
 */
const HOLD_MS = [0, 60_000, 600_000, 3_600_000, 21_600_000];

/** The size of a PUBLISH packet. It is exact for MQTT 5 at QoS 1 and 2; other packets are up to three bytes smaller. */
export function packetSize(topic: string, payloadBytes: number): number {
  const body = Buffer.byteLength(topic) + 5 + payloadBytes;
  return 2 + body + [128, 128 ** 2, 128 ** 3].filter((step) => body >= step).length;
}

/** A payload of this size fits into a packet of `packetBytes` on the topic. */
export function payloadRoom(topic: string, packetBytes: number): number {
  return packetBytes - (packetSize(topic, packetBytes) - packetBytes);
}

/** The size to try after `bytes` was too large. Small sizes fall slowly, so that there is still room for some content. */
export function smallerThan(bytes: number): number {
  return Math.floor(bytes * (bytes > 512 ? 0.5 : 0.75));
}

/**
 * Holds back the packets that would make the broker hang up. MQTT 5 announces its limit. Under MQTT 3.1.1 the only sign
 * of one is a connection that ends just after its largest packet.
 */
export class PacketLimit {
  private announced: number | undefined;
  /** The smallest packet that the broker has seemed to hang up on, and has not taken since. */
  private suspectBytes = Infinity;
  private hangUps = 0;
  private heldUntil = 0;
  private survivedBytes = SMALL_BYTES;
  /** The largest packet of this connection, until the connection is known to have survived it. */
  private onTrial: { readonly bytes: number; readonly at: number } | undefined;

  constructor(private readonly clock: Clock) {}

  /** After a hang-up, a large packet must be acknowledged before more are sent, so that the next has only one suspect. */
  get awaitsProof(): boolean {
    return this.hangUps > 0 && this.onTrial !== undefined;
  }

  connected(announced: number | undefined): void {
    this.announced = announced;
    this.survivedBytes = SMALL_BYTES;
    this.onTrial = undefined;
    if (announced !== undefined) this.survived(Infinity);
  }

  /** Why a packet of this size must not be sent, if it must not. */
  refusal(bytes: number): PublishRefusal | undefined {
    if (bytes > (this.announced ?? Infinity)) return { cause: "packet limit", limit: this.announced };
    return this.holding && bytes >= this.suspectBytes ? { cause: "hang-up", limit: this.suspectBytes - 1 } : undefined;
  }

  /** The size to which a payload on this topic should be kept. */
  largestPayload(topic: string): number {
    const packetBytes = this.holding ? smallerThan(this.suspectBytes) : this.announced;
    return packetBytes === undefined ? Infinity : payloadRoom(topic, packetBytes);
  }

  sending(bytes: number): void {
    this.endOldTrial();
    if (bytes > (this.onTrial?.bytes ?? this.survivedBytes)) this.onTrial = { bytes, at: this.clock.now() };
  }

  survived(bytes: number): void {
    this.survivedBytes = Math.max(this.survivedBytes, bytes);
    if (this.onTrial && this.onTrial.bytes <= bytes) this.onTrial = undefined;
    if (bytes < this.suspectBytes) return;
    this.suspectBytes = Infinity;
    this.hangUps = 0;
    this.heldUntil = 0;
  }

  /** Call when the connection is lost. Returns whether a packet is blamed for that, and is now held back. */
  lost(): boolean {
    this.endOldTrial();
    if (this.onTrial) {
      this.suspectBytes = Math.min(this.suspectBytes, this.onTrial.bytes);
      this.heldUntil = this.clock.now() + backoffMs(HOLD_MS, this.hangUps++);
    } else {
      // The broker may have been restarted with a higher limit.
      this.heldUntil = 0;
    }
    return this.holding;
  }

  private get holding(): boolean {
    return this.clock.now() < this.heldUntil;
  }

  private endOldTrial(): void {
    if (this.onTrial && this.clock.now() - this.onTrial.at > SURVIVED_MS) this.survived(this.onTrial.bytes);
  }
}
