// Checks that our messages reach the broker, by subscribing to them. Under MQTT 3.1.1, and at QoS 0, a publish that the
// broker refuses looks like a success, so nothing else would show it.

import { type Cancel, type Clock, Timer } from "../../support/clock.ts";
import type { Connection } from "./connection.ts";
import type { PublishRefusal } from "./faults.ts";

const MOST_AT_ONCE = 100;
/**
 * How long each look waits after the broker has answered a ping. Some brokers store and forward messages after they have
 * answered later packets, so one look is not proof.
 */
const LOOKS_MS = [400, 100];
/** Mosquitto drops even the answer to a ping while its queue for a client is full. */
const PING_LOST_MS = 10_000;

interface AwaitedMessage {
  readonly payload: string;
  readonly done: (refusal?: PublishRefusal) => void;
  readonly retained: boolean;
  /** Whether the broker has another payload in its place. If nothing comes, it has none or does not let us read it. */
  foundOther?: boolean;
  stopPeeking?: Cancel;
}

/** Reads messages back, a batch at a time. */
export class ReadBack {
  private readonly waiting = new Map<string, AwaitedMessage>();
  private readonly batch = new Map<string, AwaitedMessage>();
  private readonly timer: Timer;
  private looks = 0;
  /** The ping that is awaited, so that the late answer to an earlier one is ignored. */
  private ping: object | undefined;

  constructor(
    private readonly connection: Connection,
    clock: Clock,
  ) {
    this.timer = new Timer(clock, () => (this.looks < LOOKS_MS.length ? this.look() : this.conclude()));
    connection.on("end", () => this.clear());
  }

  /** Call after a retained message has been sent. */
  check(topic: string, payload: string, done: AwaitedMessage["done"]): void {
    this.waiting.set(topic, { payload, done, retained: true });
    // The messages that were sent together are checked together.
    if (this.waiting.size === 1) queueMicrotask(() => this.nextBatch());
  }

  /** Call before a message that is not retained is sent. It ends the other checks, since an echo cannot wait. */
  awaitEcho(topic: string, payload: string, done: AwaitedMessage["done"]): void {
    this.clear();
    this.waiting.set(topic, { payload, done, retained: false });
    this.nextBatch();
  }

  /** Ends the check of a topic without an outcome, as when a newer message is sent there. */
  forget(topic: string): void {
    this.waiting.delete(topic);
    this.batch.get(topic)?.stopPeeking?.();
    if (!this.batch.delete(topic) || this.batch.size > 0) return;
    this.timer.cancel();
    this.ping = undefined;
    queueMicrotask(() => this.nextBatch());
  }

  private clear(): void {
    for (const topic of [...this.waiting.keys(), ...this.batch.keys()]) this.forget(topic);
  }

  private nextBatch(): void {
    if (this.batch.size > 0) return;
    for (const [topic, check] of this.waiting) {
      if (this.batch.size === MOST_AT_ONCE) break;
      this.waiting.delete(topic);
      this.batch.set(topic, check);
    }
    this.looks = 0;
    if (this.batch.size > 0) this.look();
  }

  private look(): void {
    const ping = {};
    this.ping = ping;
    this.timer.set(PING_LOST_MS);
    for (const [topic, check] of this.batch) {
      check.stopPeeking = this.connection.peek(topic, ({ payload }) => {
        if (payload === check.payload) this.finish(topic, check);
        else check.foundOther = check.retained;
      });
    }
    this.connection.ping((answered) => {
      if (!answered || ping !== this.ping) return;
      this.timer.set(LOOKS_MS[this.looks++] ?? 0);
      for (const [topic, check] of this.batch) {
        // A topic that was to be cleared is right when nothing comes.
        if (check.payload === "" && !check.foundOther) this.finish(topic, check);
      }
    });
  }

  private conclude(): void {
    // The batch is copied, because an outcome can start the next one.
    for (const [topic, check] of [...this.batch]) {
      const cause = check.foundOther ? "denied" : "unconfirmed";
      this.finish(topic, check, { cause, limit: Buffer.byteLength(check.payload) - 1 });
    }
  }

  private finish(topic: string, { done }: AwaitedMessage, refusal?: PublishRefusal): void {
    this.forget(topic);
    done(refusal);
  }
}
