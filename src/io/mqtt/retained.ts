import { EventEmitter } from "node:events";
import { type Clock, Timer } from "../../support/clock.ts";
import type { Log } from "../../support/log.ts";
import type { Connection, Qos } from "./connection.ts";
import type { PublishRefusal } from "./faults.ts";
import { ReadBack } from "./read-back.ts";
import { Refusals } from "./refusals.ts";
import { Resender } from "./resender.ts";
import { type StatusSettings, StatusTopic } from "./status.ts";

/** A busy Home Assistant takes over half a second to remove a device with dozens of entities. */
const ENTITY_GONE_MS = 2000;
/**
 * Unacknowledged messages are sent again after this, because Mosquitto drops even acknowledgements while its queue for
 * a client is full.
 */
const OVERDUE_MS = 10_000;
/**
 * The broker must answer a ping after this many messages. At QoS 0 nothing else would make a large set pause, and the
 * radio would not be read until all of it was sent.
 */
const SLICE = 200;

interface Sending {
  /** What the topic gets while the payload is too large for the broker, so that an older one does not stay. */
  readonly brief?: string | undefined;
  /** A topic that this one must not overtake, even if that is set again while both are waiting. */
  readonly after?: string | undefined;
}

interface Wanted extends Sending {
  /** An empty payload is a topic still to be cleared. */
  readonly payload: string;
  readonly qos: Qos;
  /** Counts up with each message that is set. */
  readonly order: number;
}

interface SentMessage {
  readonly topic: string;
  readonly payload: string;
  readonly isVerdict: boolean;
}

/**
 * The retained messages that should exist. It keeps only the latest for each topic, so nothing piles up while
 * the broker is away, and one routine brings any broker in line.
 */
export class RetainedSet extends EventEmitter<{ synced: [] }> {
  /** Whether the whole set has been sent at least once. */
  announced = false;
  readonly refusals: Refusals;
  private readonly wanted = new Map<string, Wanted>();
  /** The topics whose new payload is still to be sent. They go first, so that an arrival never waits behind a sync. */
  private readonly changed = new Set<string>();
  /** The topics to send again, for a sync or after a refusal. */
  private readonly repeated = new Set<string>();
  /** These topics did not come back at QoS 0. They are sent at QoS 1, where MQTT 5 tells the outcome. */
  private readonly askedAbout = new Set<string>();
  private order = 0;
  private unanswered = 0;
  private leftInSlice = SLICE;
  private owesStatus = false;
  private held = true;
  private sendIsDue = false;
  /** Counts up when the unanswered messages are given up on. */
  private round = 0;
  private ackTimeoutMs = OVERDUE_MS;
  private readonly overdue: Timer;
  private readonly status: StatusTopic;
  private readonly readBack: ReadBack;
  private readonly resender: Resender<SentMessage>;

  /** `status` goes out last in each round, so that nothing stale is on the broker when it says `online`. */
  constructor(
    private readonly connection: Connection,
    status: StatusSettings,
    private readonly qos: Qos,
    private readonly clock: Clock,
    log: Log,
  ) {
    super();
    this.status = new StatusTopic(status, clock);
    this.refusals = new Refusals(clock, log);
    this.readBack = new ReadBack(connection, clock);
    this.resender = new Resender(clock, (messages) => this.resend(messages));
    connection.on("connect", () => {
      this.status.connected();
      this.startOver();
    });
    connection.on("end", () => {
      this.round++;
      for (const part of [this.resender, this.refusals, this.askedAbout]) part.clear();
      this.overdue.cancel();
    });
    this.overdue = new Timer(clock, () => {
      this.ackTimeoutMs *= 2;
      this.status.repeat("refused");
      this.startOver();
    });
  }

  /** Why messages are not reaching a broker that is connected, and the cure. */
  get problem(): string | undefined {
    return this.refusals.problem;
  }

  /** Whether the broker has been brought in line on this connection, and told so. */
  get isOnline(): boolean {
    return this.connection.connected && !this.held && this.status.isOnline;
  }

  /** Whether a payload that has been set is still waiting for its turn. */
  get isBehind(): boolean {
    return this.changed.size > 0;
  }

  /** Starts sending. Until this is called messages only collect, so that presence can be worked out first. */
  release(): void {
    if (!this.held) return;
    this.held = false;
    // All go in the order of a sync, so that attributes that changed meanwhile still precede their state.
    this.changed.clear();
    this.sync();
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
  set(topic: string, payload: string, qos = this.qos, sending?: Sending): void {
    if (this.payloadOf(topic) !== payload) this.force(topic, payload, qos, sending);
  }

  force(topic: string, payload: string, qos = this.qos, sending?: Sending): void {
    this.wanted.set(topic, { payload, qos, brief: sending?.brief, after: sending?.after, order: this.order++ });
    this.changed.delete(topic);
    this.changed.add(topic);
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
    this.repeated.clear();
    for (const topic of this.wanted.keys()) this.repeated.add(topic);
    this.owesStatus = true;
    this.status.repeat();
    this.send();
  }

  /** Gives up on the answers that are awaited, and sends everything again. */
  private startOver(): void {
    this.round++;
    this.unanswered = 0;
    this.leftInSlice = SLICE;
    this.changed.clear();
    this.sync();
  }

  private resend(messages: readonly SentMessage[]): void {
    const orderOf = ({ topic }: SentMessage) => this.wanted.get(topic)?.order ?? 0;
    for (const { topic } of messages.toSorted((a, b) => orderOf(a) - orderOf(b))) {
      if (topic === this.status.topic) this.status.repeat("refused");
      else this.repeated.add(topic);
    }
    this.sendSoon();
  }

  /** An answer at QoS 0 comes from within `publish`, so sending at once would recurse once for each topic. */
  private sendSoon(): void {
    if (this.sendIsDue) return;
    this.sendIsDue = true;
    queueMicrotask(() => {
      this.sendIsDue = false;
      this.send();
    });
  }

  /** Messages in flight are limited: brokers queue only so many for each client, and a frozen one must not fill our memory. */
  private get maySend(): boolean {
    return !this.held && this.connection.connected && this.unanswered < this.connection.window && this.leftInSlice > 0;
  }

  private isQueued(topic: string): boolean {
    return this.changed.has(topic) || this.repeated.has(topic);
  }

  private sendQueued(topic: string): void {
    this.changed.delete(topic);
    this.repeated.delete(topic);
    const message = this.wanted.get(topic);
    if (message) this.publish(topic, message.payload, message.qos);
  }

  private send(): void {
    for (const queue of [this.changed, this.repeated]) {
      // This is asked first, because finding the start of a large set that has been drained takes a while.
      if (!this.maySend) return;
      for (const topic of queue) {
        const after = this.wanted.get(topic)?.after;
        if (after !== undefined && this.isQueued(after)) {
          this.sendQueued(after);
          if (!this.maySend) return;
        }
        this.sendQueued(topic);
        if (!this.maySend) return;
      }
    }
    if (this.unanswered > 0 || this.status.waiting) return;
    const status = this.status.next();
    if (status !== undefined) this.publish(this.status.topic, status, this.qos);
    if (!this.owesStatus) return;
    this.owesStatus = false;
    this.announced = true;
    this.emit("synced");
  }

  /** Sends a message, and learns its outcome from the broker's answer, or else by reading it back. */
  private publish(topic: string, payload: string, wantedQos: Qos): void {
    const { connection, resender, readBack } = this;
    const qos = wantedQos === 0 && this.askedAbout.has(topic) ? 1 : wantedQos;
    const message = { topic, payload, isVerdict: this.status.sent(topic) };
    resender.sent(message);
    readBack.forget(topic);
    const answered = this.awaitAnswer();
    connection.offer(topic, payload, { qos, retain: true }, (refusal) => {
      answered();
      if (!resender.isLatest(message)) return;
      if (refusal || connection.reportsRefusals(qos)) return this.settled(message, refusal);
      readBack.check(topic, payload, (doubt) => {
        if (!doubt || !connection.reportsRefusals(1)) return this.settled(message, doubt);
        this.askedAbout.add(topic);
        this.resend([message]);
      });
    });
    if (--this.leftInSlice === 0) connection.ping(this.awaitAnswer(() => (this.leftInSlice = SLICE)));
  }

  /** Returns the function to call when the answer has come. */
  private awaitAnswer(then?: () => void): () => void {
    const { round } = this;
    if (this.unanswered++ === 0) this.overdue.set(this.ackTimeoutMs);
    return () => {
      if (round !== this.round) return;
      then?.();
      this.ackTimeoutMs = OVERDUE_MS;
      if (--this.unanswered === 0) this.overdue.cancel();
      else this.overdue.set(this.ackTimeoutMs);
      this.sendSoon();
    };
  }

  private settled(message: SentMessage, refusal: PublishRefusal | undefined): void {
    const { topic, payload } = message;
    const wanted = this.wanted.get(topic);
    this.status.settled(topic, payload, refusal);
    this.refusals.note(topic, refusal, refusal && this.status.rank(topic));
    this.resender.settled(message, refusal);
    if (!refusal && payload === "" && wanted?.payload === "" && !this.isQueued(topic)) this.wanted.delete(topic);
    // An unconfirmed payload has probably arrived, and the brief one would replace it.
    if (wanted?.brief !== undefined && refusal?.limit !== undefined && refusal.cause !== "unconfirmed")
      this.connection.offer(topic, wanted.brief, { qos: wanted.qos, retain: true }, () => {});
    this.sendSoon();
  }
}
