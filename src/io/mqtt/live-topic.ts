import { type Clock, Timer } from "../../support/clock.ts";
import type { Connection } from "./connection.ts";
import type { PublishRefusal } from "./faults.ts";
import { smallerThan } from "./packet-limit.ts";
import { ReadBack } from "./read-back.ts";
import type { Refusals } from "./refusals.ts";

export const LIVE = { qos: 0, retain: false } as const;
const CHECK_EVERY_MS = 10_000;
/** Smaller messages that get through end the problem only after this, since size may be its cause. */
const CALM_MS = 5000;
/** A broker whose queue for us is full can lose its answer. */
const ANSWER_MS = 10_000;

/**
 * A stream of messages at QoS 0 that are not worth sending twice, such as a satellite's batches. A broker would drop
 * them without a word, so one is checked now and then, and so is each that is larger than those before it.
 */
export class LiveTopic {
  /** Pending while a message is being checked. */
  private readonly checking: Timer;
  private readonly readBack: ReadBack;
  private dueAt = 0;
  private provenBytes = 0;
  private refused = { bytes: 0, at: -Infinity };
  private room = Infinity;

  constructor(
    private readonly topic: string,
    private readonly connection: Connection,
    private readonly refusals: Refusals,
    private readonly clock: Clock,
  ) {
    this.checking = new Timer(clock, () => refusals.note(topic, { cause: "failed" }));
    this.readBack = new ReadBack(connection, clock);
    connection.on("end", () => {
      this.checking.cancel();
      this.dueAt = 0;
      this.room = Infinity;
    });
  }

  /** The size to which the sender should keep its messages. It falls each time that one is refused for its size. */
  get largestPayload(): number {
    return Math.min(this.room, this.connection.packetLimit.largestPayload(this.topic));
  }

  /** Sends messages in this order. Only the largest of them is checked. Does nothing while offline. */
  send(payloads: readonly string[]): void {
    if (!this.connection.connected) return;
    const largest = payloads.reduce((most, payload) => Math.max(most, Buffer.byteLength(payload)), 0);
    const isDue = this.clock.now() >= this.dueAt || largest > this.provenBytes;
    for (const payload of payloads) {
      const bytes = Buffer.byteLength(payload);
      if (isDue && bytes === largest && !this.checking.pending) this.check(payload, bytes);
      else this.connection.offer(this.topic, payload, LIVE, (refusal) => refusal && this.settle(bytes, refusal));
    }
  }

  private check(payload: string, bytes: number): void {
    const { topic } = this;
    this.checking.set(ANSWER_MS);
    this.confirm(topic, payload, (refusal) => {
      this.settle(bytes, refusal);
      if (refusal?.cause === "payload limit") this.room = smallerThan(bytes);
      if (refusal?.cause !== "unconfirmed") return this.checking.cancel();
      // MQTT 3.1.1 gives no reason. If a tiny message comes back where this one did not, its size was the reason.
      this.confirm(topic.replace(/[^/]*$/, "size_test"), ".", (tinyRefusal) => {
        if (!tinyRefusal) this.room = smallerThan(bytes);
        this.checking.cancel();
      });
    });
  }

  /** Sends a message, and learns its outcome from the broker's answer, or else from its echo. */
  private confirm(topic: string, payload: string, done: (refusal?: PublishRefusal) => void): void {
    const answers = this.connection.reportsRefusals(1);
    if (!answers) this.readBack.awaitEcho(topic, payload, done);
    this.connection.offer(topic, payload, { qos: answers ? 1 : 0, retain: false }, (refusal) => {
      if (!refusal && !answers) return;
      this.readBack.forget(topic);
      done(refusal);
    });
  }

  private settle(bytes: number, refusal: PublishRefusal | undefined): void {
    const now = this.clock.now();
    if (refusal) this.refused = { bytes, at: now };
    else this.provenBytes = bytes;
    const sound = !refusal && (bytes >= this.refused.bytes || now - this.refused.at > CALM_MS);
    this.dueAt = sound ? now + CHECK_EVERY_MS : 0;
    if (refusal || sound) this.refusals.note(this.topic, refusal);
  }
}
