import type { IPublishPacket, MqttClient } from "mqtt";
import type { Cancel } from "../../support/clock.ts";
import { codeOf, messageOf } from "../../support/errors.ts";
import type { Log } from "../../support/log.ts";
import { matches } from "./topic.ts";

export interface Message {
  readonly topic: string;
  readonly payload: string;
  /** Whether the message was stored on the broker before we subscribed, so that it may be of any age. */
  readonly retained: boolean;
}

/** Larger messages are ignored. The largest useful one is a satellite's batch, at a tenth of this. */
const LARGEST_MESSAGE = 1024 * 1024;
/** After this many, timers and other sockets get their turn, so that a flood of messages does not block the process. */
const MESSAGES_IN_A_TURN = 5;
/** The subscription id of every peek. No lasting subscription has it, so their handlers get no second copy. */
const PEEK_ID = 1;

/**
 * `as published`: on MQTT 5, a live message that was sent with the retain flag also counts as retained. `optional`: the
 * owner has not asked for it, so a refusal is not worth a warning.
 */
export type SubscribeFlag = "as published" | "optional";

interface Subscription {
  readonly id: number;
  readonly filter: string;
  optional: boolean;
  asPublished: boolean;
  readonly handlers: Set<(message: Message) => void>;
}

/** The subscriptions that should exist, made again on every connection. */
export class Subscriptions {
  private readonly byFilter = new Map<string, Subscription>();
  private readonly peeks = new Map<string, (message: Message) => void>();
  private nextId = PEEK_ID + 1;
  private client: MqttClient | undefined;
  private numbered = false;

  constructor(private readonly log: Log) {}

  add(filter: string, handler: (message: Message) => void, flag?: SubscribeFlag): Cancel {
    const subscription = this.byFilter.get(filter) ?? {
      id: this.nextId++,
      filter,
      asPublished: false,
      optional: true,
      handlers: new Set(),
    };
    subscription.handlers.add(handler);
    this.byFilter.set(filter, subscription);
    subscription.asPublished ||= flag === "as published";
    subscription.optional &&= flag === "optional";
    this.send(subscription);
    return () => {
      if (!subscription.handlers.delete(handler) || subscription.handlers.size > 0) return;
      this.byFilter.delete(filter);
      this.client?.unsubscribe(filter, () => {});
    };
  }

  /**
   * Subscribes to one topic for a moment, to see what the broker has there. It ends with the connection, and replaces
   * an earlier peek at the same topic.
   */
  peek(topic: string, handler: (message: Message) => void): Cancel {
    this.peeks.set(topic, handler);
    const lasting = this.byFilter.get(topic);
    const properties = this.numbered ? { subscriptionIdentifier: PEEK_ID } : undefined;
    if (lasting) this.send(lasting);
    else this.client?.subscribe(topic, { qos: 0, properties }, () => {});
    return () => {
      if (this.peeks.get(topic) !== handler) return;
      this.peeks.delete(topic);
      if (!this.byFilter.has(topic)) this.client?.unsubscribe(topic, () => {});
    };
  }

  /** `numbered` says that the broker marks each copy of a message with the id of the subscription that it is for. */
  attach(client: MqttClient, numbered: boolean): void {
    this.client = client;
    this.numbered = numbered;
    client.on("message", (topic, payload, packet) => this.deliver(topic, payload, packet));
    let handled = 0;
    client.handleMessage = (_packet, next) => (++handled % MESSAGES_IN_A_TURN === 0 ? setImmediate(next) : next());
    for (const subscription of this.byFilter.values()) this.send(subscription);
  }

  detach(): void {
    this.client = undefined;
    this.peeks.clear();
  }

  /** Subscribes at QoS 0, so that a session that is kept for `offline_delay` queues no requests. */
  private send({ id, filter, asPublished, optional }: Subscription): void {
    const properties = this.numbered ? { subscriptionIdentifier: id } : undefined;
    const { client } = this;
    client?.subscribe(filter, { qos: 0, rap: asPublished, properties }, (error) => {
      if (error && !optional && (client.connected || codeOf(error) !== undefined)) {
        this.log.warn(
          `The broker refused a subscription to ${filter}. Its access list must allow this user to read it.`,
        );
      }
    });
  }

  private deliver(topic: string, payload: Buffer, packet: IPublishPacket): void {
    if (payload.length > LARGEST_MESSAGE) {
      this.log.warn("An MQTT message was ignored for being over the limit of 1 MB.");
      return;
    }
    const message = { topic, payload: payload.toString(), retained: packet.retain };
    const marks = packet.properties?.subscriptionIdentifier;
    const peek = this.peeks.get(topic);
    peek?.(message);
    // The broker sent this stored message because of the peek, so it is no news to anyone else.
    if (peek && message.retained && marks === undefined) return;
    const ids = marks === undefined ? undefined : [marks].flat();
    for (const subscription of [...this.byFilter.values()]) {
      if (ids?.includes(subscription.id) === false || !matches(subscription.filter, topic)) continue;
      for (const handler of subscription.handlers) {
        try {
          handler(message);
        } catch (error) {
          // The log names the filter and not the topic, because a topic can contain a key.
          this.log.error(`A message for ${subscription.filter} could not be handled: ${messageOf(error)}`);
        }
      }
    }
  }
}
