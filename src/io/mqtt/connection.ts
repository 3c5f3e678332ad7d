import { EventEmitter } from "node:events";
import { Socket } from "node:net";
import mqtt, { type IClientOptions, type IConnackPacket, type MqttClient } from "mqtt";
import { backoffMs } from "../../support/backoff.ts";
import { type Cancel, type Clock, Timer, within } from "../../support/clock.ts";
import { codeOf, messageOf } from "../../support/errors.ts";
import type { Log } from "../../support/log.ts";
import { clientOptions, type Qos, type Will } from "./client-options.ts";
import { connectFault, type Refusal, refusalFault, refusesVersion } from "./faults.ts";
import { type Loss, Losses } from "./losses.ts";
import { type Flags, Outgoing } from "./outgoing.ts";
import { Resender } from "./resender.ts";
import { accessOptions, type BrokerAccess, showUrl } from "./settings.ts";
import { SizeLimits } from "./size/limits.ts";
import { type Message, type SubscribeFlag, Subscriptions } from "./subscriptions.ts";

export type { Qos, Will };

/** The `problem` while nothing has gone wrong. */
export const CONNECTING = "Connecting to the broker.";

const RETRY_MS = [250, 1000, 2000, 4000];
const GOODBYE_MS = 1000;
const SESSION_TAKEN_OVER = 0x8e;
const DISCONNECT_WITH_WILL = 0x04;

export interface ConnectionOptions {
  /**
   * Gives the broker's address and login, or rejects with the cause and cure. It is called before each attempt, because
   * the Home Assistant Supervisor's answer can change.
   */
  access(): Promise<BrokerAccess>;
  readonly clientId: string;
  readonly will?: Will;
  readonly clock: Clock;
  readonly log: Log;
  /** Makes the client for one attempt. It defaults to MQTT.js's `connect`, and a simulation passes its own. */
  readonly dial?: (options: IClientOptions) => MqttClient;
}

/**
 * The link to the broker. Each attempt has a client of its own, because MQTT.js would otherwise send
 * old messages again after a reconnection, on top of newer ones. `end` is emitted whenever a connection is over,
 * and `disconnect` only if another will be tried.
 */
export class Connection extends EventEmitter<{ connect: []; disconnect: []; end: [] }> {
  /** Why there is no connection, and the cure. Missing while connected. */
  problem: string | undefined = CONNECTING;
  protocolVersion: 4 | 5 = 5;
  readonly sizes: SizeLimits;
  /** For each topic whose messages go out of date, the seconds after which a broker with MQTT 5 is to drop them. */
  readonly expiries = new Map<string, number>();
  private client: MqttClient | undefined;
  /** Set while connected. */
  private outgoing: Outgoing | undefined;
  private closed = false;
  private failures = 0;
  private limits: IConnackPacket["properties"];
  private readonly retry: Timer;
  private readonly subscriptions: Subscriptions;
  private readonly resender: Resender;
  private readonly losses: Losses;

  constructor(private readonly options: ConnectionOptions) {
    super();
    this.setMaxListeners(0);
    this.retry = new Timer(options.clock, () => this.open());
    this.subscriptions = new Subscriptions(options.log);
    this.resender = new Resender(options.clock);
    this.losses = new Losses(options.clientId);
    // Test messages go beside the will, where the access list is most likely to allow them.
    const topic = (options.will?.topic ?? "inrange/").replace(/[^/]*$/, "size_test");
    this.sizes = new SizeLimits({
      topic,
      clock: options.clock,
      raised: () => this.renew("The broker has raised its size limit"),
    });
  }

  get connected(): boolean {
    return this.outgoing !== undefined;
  }

  /** How many messages may await their acknowledgement. */
  get window(): number {
    return Math.min(this.limits?.receiveMaximum ?? 20, 100);
  }

  /** Whether the broker has stopped taking what we send. */
  get congested(): boolean {
    return this.client?.stream.writableNeedDrain === true;
  }

  /** Whether the broker says so when it refuses a message at this QoS. */
  reportsRefusals(qos: Qos): boolean {
    return this.protocolVersion === 5 && qos > 0 && this.limits?.maximumQoS !== 0;
  }

  /**
   * Finds out whether the broker answers. It unsubscribes from a topic that we never subscribed to, which no ACL
   * forbids.
   */
  ping(done: (answered: boolean) => void): void {
    if (this.client && this.connected) this.client.unsubscribe("inrange/ping", (error) => done(!error));
    else done(false);
  }

  open(): void {
    this.options
      .access()
      .then((access) => this.attempt(access, 5))
      .catch((error) => this.failed(messageOf(error)));
  }

  subscribe(filter: string, handler: (message: Message) => void, flag?: SubscribeFlag): Cancel {
    return this.subscriptions.add(filter, handler, flag);
  }

  peek(topic: string, handler: (message: Message) => void): Cancel {
    return this.subscriptions.peek(topic, handler);
  }

  /**
   * Does nothing while offline. `done` is called once the broker has answered, if this connection lasts. A refusal is
   * logged, and a retained message is then sent again, unless there is a `done` to deal with it.
   */
  publish(topic: string, payload: string, flags: Flags, done?: (accepted: boolean) => void): void {
    // A rule can make a topic from one that it received, which may contain a key.
    const shown = topic.replace(/\/.*/s, "/#");
    const send = (answered?: (accepted: boolean) => void) =>
      this.offer(topic, payload, { ...flags, shown }, (refusal) => {
        const limit = refusal && this.sizes.exceededBy(topic, Buffer.byteLength(payload));
        if (refusal) this.options.log.error(refusalFault(refusal, shown, limit));
        answered?.(!refusal);
      });
    if (flags.retain && !done && this.connected) this.resender.keep(topic, send);
    else send(done);
  }

  /** Like `publish`, but a refusal is left to the caller. Problems name the topic as `shown`, or else in full. */
  offer(topic: string, payload: string, flags: Flags & { shown?: string }, done: (refusal?: Refusal) => void): void {
    const { outgoing } = this;
    const qos = Math.min(flags.qos, this.limits?.maximumQoS ?? 2) as Qos;
    const expiry = this.expiries.get(topic);
    const sent = { qos, retain: flags.retain, ...(expiry && { properties: { messageExpiryInterval: expiry } }) };
    outgoing?.send(topic, flags.shown ?? topic, payload, sent, (refusal) => {
      if (outgoing === this.outgoing) done(refusal);
    });
  }

  /** Puts what has been published on the wire now. MQTT.js would hold it until the caller's other work is done. */
  flush(): void {
    const stream = this.client?.stream;
    while (stream?.writableCorked) stream.uncork();
  }

  /**
   * Publishes `offline`, at once or through the delayed will, and disconnects. It gives up on a broker that does not
   * answer.
   */
  async close(): Promise<void> {
    this.closed = true;
    this.retry.cancel();
    this.sizes.stop();
    const { client, connected } = this;
    this.ended();
    if (client && connected)
      await within(
        this.options.clock,
        GOODBYE_MS,
        this.goodbye(client).catch(() => {}),
        () => {},
      );
    this.client = undefined;
    client?.stream.destroy();
    client?.end(true);
  }

  private async goodbye(client: MqttClient): Promise<void> {
    const { will } = this.options;
    if (will && will.delayMs > 0 && this.protocolVersion === 5) {
      await client.endAsync(false, { reasonCode: DISCONNECT_WITH_WILL });
      return;
    }
    if (will) await client.publishAsync(will.topic, will.payload, { qos: will.qos, retain: will.retain ?? true });
    await client.endAsync();
  }

  /** Leaves the broker, with a last `offline`, for the one that `access` gives now. */
  redial(): void {
    this.failures = 0;
    if (this.connected) {
      this.renew("The broker has been changed", (client) => this.goodbye(client));
    } else if (this.client || this.retry.pending) {
      const { client } = this;
      this.client = undefined;
      client?.end(true);
      this.retry.set(0);
    }
  }

  /** Replaces a sound connection with a new one. By default the will is not fired. */
  private renew(why: string, leave = (client: MqttClient) => client.endAsync()): void {
    const { client } = this;
    if (!client || !this.connected) return;
    this.options.log.info(`${why}, so inrange connects again`);
    this.client = undefined;
    this.problem = CONNECTING;
    this.ended();
    this.emit("disconnect");
    void within(
      this.options.clock,
      GOODBYE_MS,
      leave(client).catch(() => {}),
      () => {},
    ).then(() => {
      client.stream.destroy();
      this.open();
    });
  }

  private attempt(access: BrokerAccess, version: 4 | 5): void {
    if (this.closed) return;
    const { clock, clientId, will, dial = mqtt.connect } = this.options;
    const broker = showUrl(access.url);
    const client = dial({ ...accessOptions(access), ...clientOptions(clientId, version, will) });
    this.client = client;
    let fault: unknown;
    let since: number | undefined;
    let takenOver = false;

    const noteFault = (error: unknown) => {
      fault ??= error;
      client.stream.destroy();
    };
    // MQTT.js passes on only some of its stream's errors.
    client.on("error", noteFault).stream.on("error", noteFault);
    client.on("disconnect", ({ reasonCode }) => {
      takenOver = reasonCode === SESSION_TAKEN_OVER;
    });
    client.once("connect", ({ properties }) => {
      since = clock.now();
      this.limits = properties;
      this.protocolVersion = version;
      const dialScout = () => dial({ ...accessOptions(access), ...clientOptions(`${clientId}-scout`, version) });
      this.sizes.connected(properties?.maximumPacketSize, dialScout);
      this.established(client, broker);
    });
    client.once("close", () => {
      if (this.closed || client !== this.client) return;
      this.client = undefined;
      client.end(true);
      if (since !== undefined) {
        this.lost({ broker, livedMs: clock.now() - since, takenOver, topic: this.outgoing?.suspectTopic });
      } else if (version === 5 && (fault === undefined || codeOf(fault) === "ECONNRESET" || refusesVersion(fault))) {
        // Some old brokers hang up on MQTT 5 without a word.
        this.attempt(access, 4);
      } else {
        this.failed(connectFault(fault, broker));
      }
    });
  }

  private established(client: MqttClient, broker: string): void {
    const { log, will, clock } = this.options;
    // With Nagle's algorithm on, a state would wait 40 ms behind its attributes.
    if (client.stream instanceof Socket) client.stream.setNoDelay(true);
    const version = this.protocolVersion === 5 ? "5" : "3.1.1";
    log[this.losses.looping ? "debug" : "info"](`Connected to the broker at ${broker} (MQTT ${version})`);
    if (will?.delayMs && this.protocolVersion !== 5) {
      log.warn("mqtt.offline_delay has no effect, because this broker lacks MQTT 5.");
    }
    this.outgoing = new Outgoing(client, this.sizes, clock);
    this.problem = undefined;
    this.subscriptions.attach(
      client,
      this.protocolVersion === 5 && this.limits?.subscriptionIdentifiersAvailable !== false,
    );
    this.emit("connect");
  }

  private lost(loss: Loss): void {
    const problem = this.losses.explain(loss);
    this.failures = this.losses.shortLives;
    const suspect = loss.takenOver ? undefined : this.outgoing?.suspectSize;
    void this.sizes.lost(suspect).then((explained) => explained && this.losses.forget());
    this.ended();
    this.failed(problem);
    this.emit("disconnect");
  }

  private ended(): void {
    this.outgoing = undefined;
    this.subscriptions.detach();
    this.resender.clear();
    this.emit("end");
  }

  private failed(problem: string): void {
    if (this.closed) return;
    this.problem = problem;
    this.options.log.warn(`${problem} inrange keeps trying.`);
    this.retry.set(backoffMs(RETRY_MS, this.failures++));
  }
}
