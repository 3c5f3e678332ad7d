import { EventEmitter } from "node:events";
import { type Clock, Timer } from "../../support/clock.ts";
import type { Log } from "../../support/log.ts";
import type { Connection, Qos } from "./connection.ts";
import { Delivery, type Outcome } from "./delivery/delivery.ts";
import { Retries } from "./delivery/retries.ts";
import { Status, type StatusSettings } from "./delivery/status.ts";

const ENTITY_GONE_MS = 500;
/**
 * Unacknowledged messages are sent again after this, because Mosquitto drops even acknowledgements while its queue for
 * a client is full.
 */
const OVERDUE_MS = 10_000;

interface Wanted {
  /** An empty payload is a topic still to be cleared. */
  readonly payload: string;
  readonly qos: Qos;
  /** Counts up with each message that is set. */
  readonly order: number;
  /** What the topic gets while the payload is too large for the broker, so that an older one does not stay. */
  readonly brief: string | undefined;
}

/**
 * The retained messages that should exist. It keeps only the latest for each topic, so nothing piles up while
 * the broker is away, and one routine brings any broker in line.
 */
export class RetainedSet extends EventEmitter<{ synced: [] }> {
  /** Whether the whole set has been sent at least once. */
  announced = false;
  readonly delivery: Delivery;
  private readonly wanted = new Map<string, Wanted>();
  private readonly unsent = new Set<string>();
  private order = 0;
  private unanswered = 0;
  private owesStatus = false;
  private held = true;
  private sendIsDue = false;
  /** Counts up when the unanswered messages are given up on. */
  private round = 0;
  private ackTimeoutMs = OVERDUE_MS;
  private readonly overdue: Timer;
  private readonly status: Status;
  private readonly retries: Retries;

  /** `status` goes out last in each round, so that nothing stale is on the broker when it says `online`. */
  constructor(
    private readonly connection: Connection,
    status: StatusSettings,
    private readonly qos: Qos,
    private readonly clock: Clock,
    log: Log,
  ) {
    super();
    this.status = new Status(status, clock);
    const isVerdict = (topic: string) => this.status.isVerdict(topic);
    this.delivery = new Delivery({ connection, clock, log, rank: (topic) => this.status.rank(topic) });
    this.retries = new Retries({
      refusals: this.delivery.refusals,
      clock,
      isVerdict,
      canResend: (topic) => (this.wanted.has(topic) || topic === status.topic) && !this.delivery.isUnderWay(topic),
      resend: (topics) => this.resend(topics),
    });
    const startOver = () => {
      this.round++;
      this.unanswered = 0;
      this.sync();
    };
    connection.on("connect", () => {
      this.status.connected();
      startOver();
    });
    connection.on("end", () => {
      this.retries.reset();
      this.overdue.cancel();
    });
    this.overdue = new Timer(clock, () => {
      this.ackTimeoutMs *= 2;
      this.status.repeat("refused");
      startOver();
    });
  }

  /** Why messages are not reaching a broker that is connected, and the cure. */
  get problem(): string | undefined {
    return this.delivery.refusals.problem;
  }

  /** Starts sending. Until this is called messages only collect, so that presence can be worked out first. */
  release(): void {
    this.held = false;
    // They go in the order of a sync, so that attributes that changed meanwhile still precede their state.
    for (const topic of this.wanted.keys()) if (this.unsent.delete(topic)) this.unsent.add(topic);
    this.send();
  }

  hold(): void {
    this.held = true;
  }

  has(topic: string): boolean {
    return Boolean(this.payloadOf(topic));
  }

  payloadOf(topic: string): string | undefined {
    return this.wanted.get(topic)?.payload;
  }

  /** Topics go out in the order in which they were set. An unchanged payload is not sent again. */
  set(topic: string, payload: string, qos = this.qos, brief?: string): void {
    if (this.payloadOf(topic) !== payload) this.force(topic, payload, qos, brief);
  }

  force(topic: string, payload: string, qos = this.qos, brief?: string): void {
    this.wanted.set(topic, { payload, qos, brief, order: this.order++ });
    this.unsent.delete(topic);
    this.unsent.add(topic);
    this.send();
  }

  clear(topic: string): void {
    this.set(topic, "");
  }

  /**
   * Clears a topic that an entity reads, after a delay: Home Assistant logs an error if it is emptied before the entity
   * has gone.
   */
  clearLater(topic: string): void {
    this.wanted.delete(topic);
    this.clock.after(ENTITY_GONE_MS, () => this.wanted.has(topic) || this.clear(topic));
  }

  /** Sends everything again. */
  sync(): void {
    this.unsent.clear();
    for (const topic of this.wanted.keys()) this.unsent.add(topic);
    this.owesStatus = true;
    this.status.repeat();
    this.send();
  }

  private resend(topics: readonly string[]): void {
    const orderOf = (topic: string) => this.wanted.get(topic)?.order ?? 0;
    for (const topic of topics.toSorted((a, b) => orderOf(a) - orderOf(b))) {
      if (topic === this.status.topic) this.status.repeat("refused");
      else this.unsent.add(topic);
    }
    this.sendSoon();
  }

  /** Many answers come in one chunk, and finding the first of a large set that has been drained takes a while. */
  private sendSoon(): void {
    if (this.sendIsDue) return;
    this.sendIsDue = true;
    queueMicrotask(() => {
      this.sendIsDue = false;
      this.send();
    });
  }

  private send(): void {
    if (this.held || !this.connection.connected) return;
    for (const topic of this.unsent) {
      // Messages in flight are limited: brokers queue only so many for each client, and a frozen broker must not fill
      // our memory.
      if (this.unanswered >= this.connection.window) return;
      this.unsent.delete(topic);
      const message = this.wanted.get(topic);
      if (message) this.publish(topic, message.payload, message.qos);
    }
    if (this.unanswered > 0 || this.status.waiting) return;
    const status = this.status.next();
    if (status !== undefined) this.publish(this.status.topic, status, this.qos);
    if (!this.owesStatus) return;
    this.owesStatus = false;
    this.announced = true;
    this.emit("synced");
  }

  private publish(topic: string, payload: string, qos: Qos): void {
    const { round } = this;
    const wasRefused = this.delivery.refusals.has(topic);
    if (this.unanswered++ === 0) this.overdue.set(this.ackTimeoutMs);
    this.status.sent(topic);
    const answered = () => {
      if (round !== this.round) return;
      this.ackTimeoutMs = OVERDUE_MS;
      if (--this.unanswered === 0) this.overdue.cancel();
      else this.overdue.set(this.ackTimeoutMs);
      // At QoS 0 this is called from within `publish`, so sending here would recurse once for each topic.
      this.sendSoon();
    };
    this.delivery.retain(topic, payload, qos, answered, (outcome) => this.settled(topic, payload, outcome, wasRefused));
  }

  private settled(topic: string, payload: string, outcome: Outcome, wasRefused: boolean): void {
    this.status.settled(topic, payload, outcome);
    if (outcome === "again") this.resend([topic]);
    else if (outcome !== "taken") {
      this.retries.refused();
      this.sendBrief(topic, outcome);
    } else {
      if (payload === "" && !this.has(topic) && !this.unsent.has(topic)) this.wanted.delete(topic);
      if (wasRefused) this.retries.recovered();
    }
    this.sendSoon();
  }

  /** The topic still counts as refused, so its problem is shown and the whole payload is tried again. */
  private sendBrief(topic: string, outcome: Outcome): void {
    const { connection } = this;
    const message = this.wanted.get(topic);
    if (message?.brief === undefined) return;
    if (outcome === "too large" || connection.sizes.exceededBy(topic, Buffer.byteLength(message.payload)))
      connection.offer(topic, message.brief, { qos: message.qos, retain: true }, () => {});
  }
}

/** A set of retained messages that is replaced as a whole: topics that drop out of it are cleared. */
export class RetainedGroup {
  private topics = new Set<string>();

  constructor(private readonly retained: RetainedSet) {}

  replace(messages: Iterable<readonly [topic: string, payload: string]>): void {
    const next = new Map(messages);
    for (const topic of this.topics) if (!next.has(topic)) this.retained.clear(topic);
    for (const [topic, payload] of next) this.retained.set(topic, payload);
    this.topics = new Set(next.keys());
  }
}
