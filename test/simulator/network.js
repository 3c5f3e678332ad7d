// A simulated MQTT broker, the links to it, and a client with as much of MQTT.js's interface as inrange uses.

import { EventEmitter } from "node:events";
import { matches } from "../../dist/io/mqtt/topic.js";

/** Both ends give up on a silent connection after one and a half keep-alive periods. */
const KEEPALIVE_MS = 22_500;
const CONNECT_TIMEOUT_MS = 5000;
const NOT_AUTHORISED = 135;

/** One machine's way to the broker. Each counter is the number of faults of that kind that are on. */
export class Link {
  cut = 0;
  silent = 0;
  slow = 0;
  clients = new Set();

  constructor(broker, random) {
    this.broker = broker;
    this.random = random;
  }

  get delayMs() {
    return this.slow > 0 ? this.random.between(3000, 4500) : 2;
  }

  dropAll() {
    for (const client of this.clients) client.drop();
  }

  /** Sends what a silence has held back. */
  flush() {
    for (const client of this.clients) client.flush();
  }
}

/** Messages keep their order in each direction, as over TCP. */
class Client extends EventEmitter {
  connected = false;
  closed = false;
  filters = new Set();
  /** Whether a filter matches, for each topic so far. That spares most of the cost of a message. */
  wanted = new Map();
  held = [];
  deliveredAt = { up: 0, down: 0 };
  silentSince;

  constructor(link, process, options, watcher) {
    super();
    Object.assign(this, { link, process, options, watcher, broker: link.broker, time: link.broker.time });
    this.stream = Object.assign(new EventEmitter(), { destroy: () => this.drop(), writableNeedDrain: false });
    link.clients.add(this);
    const refuse = (code) => {
      if (this.connected || this.closed) return;
      process.run(() => this.emit("error", Object.assign(new Error(code), { code })));
      this.drop();
    };
    if (link.cut > 0 || !this.broker.running) this.time.after(1, () => refuse("ECONNREFUSED"));
    else this.send("up", () => this.broker.accept(this));
    this.time.after(CONNECT_TIMEOUT_MS, () => refuse("ETIMEDOUT"));
  }

  send(direction, action) {
    if (this.closed) return;
    if (this.link.silent > 0 || this.broker.frozen > 0 || this.held.length > 0) {
      this.held.push([direction, action]);
      return;
    }
    const at = Math.max(this.time.now() + this.link.delayMs, this.deliveredAt[direction]);
    this.deliveredAt[direction] = at;
    this.time.after(at - this.time.now(), () => {
      if (direction === "up" && !this.closed) action();
      else if (!this.closed) this.process.run(action);
    });
  }

  flush() {
    for (const [direction, action] of this.held.splice(0)) this.send(direction, action);
  }

  /** Call every second. */
  watchSilence() {
    const { link, broker, process, time } = this;
    const isSilent = link.silent > 0 || broker.frozen > 0 || process.pausedAt !== undefined || !process.alive;
    this.silentSince = isSilent ? (this.silentSince ?? time.now()) : undefined;
    if (time.now() - this.silentSince >= KEEPALIVE_MS) this.drop();
  }

  publish(topic, payload, { qos = 0, retain = false } = {}, done = () => {}) {
    if (!this.process.alive) return;
    this.watcher?.(topic, payload);
    if (qos === 0) done();
    this.send("up", () => {
      const refused = this.broker.refusing > 0;
      if (!refused) this.broker.publish(topic, payload, retain);
      const error = refused ? Object.assign(new Error("Not authorized"), { code: NOT_AUTHORISED }) : undefined;
      if (qos > 0) this.send("down", () => done(error));
    });
  }

  subscribe(filter, _options, done = () => {}) {
    this.send("up", () => {
      this.filters.add(filter);
      this.wanted.clear();
      this.send("down", () => done());
      for (const [topic, payload] of this.broker.retained)
        if (matches(filter, topic)) this.receive(topic, payload, true);
    });
  }

  unsubscribe(filter, done) {
    this.send("up", () => {
      this.filters.delete(filter);
      this.wanted.clear();
      this.send("down", () => done());
    });
  }

  wants(topic) {
    if (!this.wanted.has(topic))
      this.wanted.set(
        topic,
        [...this.filters].some((filter) => matches(filter, topic)),
      );
    return this.wanted.get(topic);
  }

  receive(topic, payload, retain) {
    this.send("down", () => this.emit("message", topic, payload, { retain }));
  }

  publishAsync(topic, payload, options) {
    return new Promise((resolve, reject) =>
      this.publish(topic, payload, options, (error) => (error ? reject(error) : resolve())),
    );
  }

  endAsync() {
    return new Promise((resolve) => {
      this.once("close", resolve);
      this.send("up", () => this.drop("no will"));
    });
  }

  end() {
    this.drop();
  }

  drop(noWill) {
    if (this.closed) return;
    this.closed = true;
    this.connected = false;
    this.link.clients.delete(this);
    const { will } = this.options;
    if (this.broker.clients.delete(this) && will && !noWill && this.broker.running && this.broker.refusing === 0)
      this.broker.publish(will.topic, String(will.payload), will.retain);
    this.time.after(1, () => this.process.run(() => this.emit("close")));
  }
}

export class Broker {
  running = true;
  frozen = 0;
  refusing = 0;
  retained = new Map();
  clients = new Set();
  links = [];

  constructor(time, random) {
    this.time = time;
    this.random = random;
    const watch = () => {
      for (const link of this.links) for (const client of link.clients) client.watchSilence();
      time.after(1000, watch);
    };
    watch();
  }

  newLink() {
    const link = new Link(this, this.random);
    this.links.push(link);
    return link;
  }

  /** `watcher` sees each message at the moment when the client sends it. */
  dial(link, process, options, watcher) {
    return new Client(link, process, options, watcher);
  }

  accept(client) {
    if (!this.running) return client.drop();
    for (const other of this.clients) if (other.options.clientId === client.options.clientId) other.drop();
    this.clients.add(client);
    client.send("down", () => {
      client.connected = true;
      client.emit("connect", { properties: { subscriptionIdentifiersAvailable: false } });
    });
  }

  publish(topic, payload, retain) {
    if (retain && payload === "") this.retained.delete(topic);
    else if (retain) this.retained.set(topic, payload);
    for (const client of this.clients) if (client.wants(topic)) client.receive(topic, payload, false);
  }

  /** No will is sent, as in a power cut. */
  crash() {
    this.running = false;
    for (const link of this.links) link.dropAll();
  }
}
