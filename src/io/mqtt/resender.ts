import { backoffMs } from "../../support/backoff.ts";
import { type Clock, Timer } from "../../support/clock.ts";
import type { PublishRefusal } from "./faults.ts";

/** The last of these bounds how long a message is late once the broker allows it again. */
const RESEND_MS = [500, 1000, 2000, 3000];
/** How many messages are tried in each round for one cause. Verdicts are counted apart, so that they never wait. */
const A_ROUND = 5;
/** An unconfirmed message has probably arrived and would arrive again, so those are tried one at a time. */
const UNCONFIRMED_A_ROUND = 1;

/** Sends refused retained messages again: a few in each round, and all of them once the broker has taken one. */
export class Resender<Sent extends { readonly topic: string; readonly isVerdict?: boolean }> {
  /** The latest message on each topic whose outcome is not known yet. */
  private readonly underWay = new Map<string, Sent>();
  /** The one that was refused longest ago comes first, so that all get their turn. */
  private readonly refused = new Map<string, { readonly message: Sent; readonly cause: PublishRefusal["cause"] }>();
  private readonly timer: Timer;
  private rounds = 0;
  private triedAll = false;

  constructor(
    clock: Clock,
    private readonly resend: (messages: Sent[]) => void,
  ) {
    this.timer = new Timer(clock, () => this.tryFew());
  }

  sent(message: Sent): void {
    this.underWay.set(message.topic, message);
  }

  isLatest(message: Sent): boolean {
    return this.underWay.get(message.topic) === message;
  }

  /** Takes the outcome of a message. It is ignored if a newer one has been sent on the topic. */
  settled(message: Sent, refusal: PublishRefusal | undefined): void {
    if (!this.isLatest(message)) return;
    this.underWay.delete(message.topic);
    const wasRefused = this.refused.delete(message.topic);
    if (refusal) this.refused.set(message.topic, { message, cause: refusal.cause });
    // All are tried once a round at most, or a broker that takes only a few messages a second would get all for each.
    else if (wasRefused && !this.triedAll) this.tryAll();
    if (this.refused.size === 0) this.startOver();
    else if (!this.timer.pending) this.timer.set(backoffMs(RESEND_MS, this.rounds));
  }

  clear(): void {
    this.underWay.clear();
    this.refused.clear();
    this.startOver();
  }

  private startOver(): void {
    this.timer.cancel();
    this.rounds = 0;
    this.triedAll = false;
  }

  private due() {
    return [...this.refused.values()].filter(({ message }) => !this.underWay.has(message.topic));
  }

  private tryAll(): void {
    this.startOver();
    this.triedAll = true;
    this.resend(this.due().map(({ message }) => message));
  }

  private tryFew(): void {
    this.triedAll = false;
    this.timer.set(backoffMs(RESEND_MS, ++this.rounds));
    const counts = new Map<string, number>();
    const few = this.due().filter(({ message, cause }) => {
      const kind = `${cause} ${message.isVerdict}`;
      const count = (counts.get(kind) ?? 0) + 1;
      counts.set(kind, count);
      return count <= (cause === "unconfirmed" ? UNCONFIRMED_A_ROUND : A_ROUND);
    });
    this.resend(few.map(({ message }) => message));
  }
}
