// An ESPHome Bluetooth proxy without a radio. It speaks ESPHome's native API, unencrypted, on loopback.
import { once } from "node:events";
import { createServer } from "node:net";
import { seededRandom } from "../../../bench/random.js";

// The numbers of messages and their fields are those of ESPHome's api.proto.
const [HELLO, AUTHENTICATE, DISCONNECT, PING, DEVICE_INFO] = [1, 3, 5, 7, 9];
const [LIST_ENTITIES, ENTITIES_DONE] = [11, 19];
const [SUBSCRIBE, PARSED_ADVERT, UNSUBSCRIBE, RAW_ADVERTS, SCANNER_STATE, SET_MODE] = [66, 67, 87, 93, 126, 127];
const [CONNECT, FREE_CONNECTIONS] = [68, 80];
/** The error with which an ESP32 gives up on a device that is out of reach. */
const GATT_ERROR = 133;
const FEATURES = { passiveScan: 1, connections: 2 | 4, rawAdverts: 32, stateAndMode: 64 };
const STATES = ["idle", "starting", "running", "failed", "stopping", "stopped"];
/** The firmware sends what it has heard this often, or once it has this many adverts. */
const [BATCH_MS, BATCH_SIZE] = [100, 16];
const STEP_MS = 200;

const varint = (number) => (number < 128 ? [number] : [(number % 128) + 128, ...varint(Math.floor(number / 128))]);
const signed = (number) => (number < 0 ? -2 * number - 1 : 2 * number);
const addressNumber = (address) => Number.parseInt(address.replaceAll(":", ""), 16);

/** A protocol buffer, from field numbers to numbers, text, bytes or lists of those. */
function encode(fields) {
  const one = (number, value) =>
    typeof value === "number"
      ? [...varint(number * 8), ...varint(value)]
      : [...varint(number * 8 + 2), ...varint(Buffer.byteLength(value)), ...Buffer.from(value)];
  return Buffer.from(
    Object.entries(fields).flatMap(([number, values]) => [values ?? []].flat().flatMap((value) => one(number, value))),
  );
}

/** The first frame of `bytes` and what follows it, unless it is still incomplete. */
function firstFrame(bytes) {
  let at = 1;
  const next = () => {
    const byte = bytes[at++];
    return byte >= 128 ? byte - 128 + 128 * next() : byte;
  };
  const [length, type] = [next(), next()];
  if (at + length <= bytes.length)
    return { type, body: bytes.subarray(at, at + length), rest: bytes.subarray(at + length) };
}

export class VirtualProxy {
  /** Address to `{ rssi, data, everyMs }`. Without the last, it advertises five times a second. */
  inRange = new Map();
  /** For each address in range, when it next advertises, and the dice for whether that is caught. */
  #senders = new Map();
  #connecting = 0;
  #frozen = false;
  #powered = true;
  #state = "running";
  #active = true;
  #clients = new Set();
  #subscriber;
  #batch = [];

  /**
   * `number` gives it its addresses. One that is `parsed` sends fields instead of bytes, as old firmware does. It listens
   * for `duty` of the time. With `connectMs` it takes connections, tries each for that long, and hears nothing meanwhile.
   */
  constructor(name, number, { parsed = false, duty = 1, connectMs } = {}) {
    const prefix = `02:00:5E:00:${number.toString(16).toUpperCase().padStart(2, "0")}`;
    Object.assign(this, { name, parsed, duty, connectMs, mac: `${prefix}:00`, address: `${prefix}:02` });
  }

  /** Switches it on, or restarts it. */
  async start() {
    this.#powered = true;
    this.#frozen = false;
    this.#hangUp();
    if (this.server) return this;
    this.server = createServer({ noDelay: true }, (client) => this.#serve(client));
    await once(this.server.listen(this.port ?? 0, "127.0.0.1"), "listening");
    this.port = this.server.address().port;
    this.timers = [setInterval(() => this.#flush(), BATCH_MS), setInterval(() => this.#listen(), STEP_MS)];
    return this;
  }

  /** Closes its connections, and takes no more until it is started again. */
  kill() {
    this.timers?.forEach(clearInterval);
    this.server?.close();
    this.server = undefined;
    this.#hangUp();
  }

  /** Falls silent until it is started again. Nothing tells the other end of a connection. */
  cutPower() {
    this.#powered = false;
  }

  /** Its scan hangs until it is started again: it hears nothing, tells nobody, and still answers pings. */
  freeze() {
    this.#frozen = true;
  }

  /** Tells Home Assistant of a new state of its scan. It hears only while that is "running". */
  report(state = this.#state) {
    this.#state = state;
    if (this.parsed) return;
    this.#send(this.#subscriber, SCANNER_STATE, { 1: STATES.indexOf(state), 2: Number(this.#active), 3: 1 });
  }

  get subscribed() {
    return this.#subscriber !== undefined;
  }

  /** `data` is hex. A parsed proxy takes `name`, `uuids`, and `services` and `companies` from UUID to hex, instead. */
  hear(address, { rssi = -60, type = "random", data = "020106", name, uuids, services = {}, companies = {} } = {}) {
    if (!this.#subscriber || this.#frozen || this.#connecting > 0 || this.#state !== "running") return;
    const [number, random] = [addressNumber(address), Number(type === "random")];
    if (this.parsed) {
      const list = (table) => Object.entries(table).map(([id, hex]) => encode({ 1: id, 3: Buffer.from(hex, "hex") }));
      const fields = {
        1: number,
        2: name,
        3: signed(rssi),
        4: uuids,
        5: list(services),
        6: list(companies),
        7: random,
      };
      this.#send(this.#subscriber, PARSED_ADVERT, fields);
      return;
    }
    this.#batch.push(encode({ 1: number, 2: signed(rssi), 3: random, 4: Buffer.from(data, "hex") }));
    if (this.#batch.length >= BATCH_SIZE) this.#flush();
  }

  #listen() {
    for (const [address, advert] of this.inRange) {
      const sender = this.#senders.get(address) ?? { dueMs: 0, random: seededRandom(addressNumber(address)) };
      this.#senders.set(address, sender);
      sender.dueMs -= STEP_MS;
      if (sender.dueMs > 0) continue;
      sender.dueMs += advert.everyMs ?? STEP_MS;
      if (sender.random.chance(this.duty)) this.hear(address, advert);
    }
  }

  /** The answer names the device by the request's first field. */
  #failToConnect(client, request) {
    const address = request.subarray(0, 2 + request.subarray(1).findIndex((byte) => byte < 128));
    this.#connecting++;
    setTimeout(() => {
      this.#connecting--;
      this.#sendBody(client, CONNECT + 1, Buffer.concat([address, encode({ 4: GATT_ERROR })]));
    }, this.connectMs).unref();
  }

  #flush() {
    if (this.#batch.length) this.#send(this.#subscriber, RAW_ADVERTS, { 1: this.#batch.splice(0) });
  }

  #send(client, type, fields = {}) {
    this.#sendBody(client, type, encode(fields));
  }

  #sendBody(client, type, body) {
    if (this.#powered) client?.write(Buffer.concat([Buffer.of(0, ...varint(body.length), ...varint(type)), body]));
  }

  #hangUp() {
    for (const client of this.#clients) client.destroy();
    this.#subscriber = undefined;
    this.#batch = [];
  }

  #serve(client) {
    let unread = Buffer.alloc(0);
    this.#clients.add(client);
    // Home Assistant resets its connections when it is killed.
    client.on("error", () => {});
    client.on("close", () => {
      this.#clients.delete(client);
      if (this.#subscriber === client) this.#subscriber = undefined;
    });
    client.on("data", (chunk) => {
      unread = Buffer.concat([unread, chunk]);
      for (let frame = firstFrame(unread); frame; frame = firstFrame(unread)) {
        unread = frame.rest;
        this.#answer(client, frame);
      }
    });
  }

  /** Most requests are answered by the message with the next number. */
  #answer(client, { type, body }) {
    const reply = (fields) => this.#send(client, type + 1, fields);
    const features =
      FEATURES.passiveScan |
      (this.connectMs ? FEATURES.connections : 0) |
      (this.parsed ? 0 : FEATURES.rawAdverts | FEATURES.stateAndMode);
    switch (type) {
      case HELLO:
        return reply({ 1: 1, 2: 14, 3: "virtual-proxy", 4: this.name });
      case DEVICE_INFO:
        return reply({ 2: this.name, 3: this.mac, 4: "2026.7.0", 6: "esp32dev", 15: features, 18: this.address });
      case AUTHENTICATE:
      case PING:
      case DISCONNECT:
        return reply();
      case LIST_ENTITIES:
        return this.#send(client, ENTITIES_DONE);
      case SUBSCRIBE:
        this.#subscriber = client;
        return this.report();
      case UNSUBSCRIBE:
        if (this.#subscriber === client) this.#subscriber = undefined;
        return;
      case FREE_CONNECTIONS:
        return reply({ 1: 3, 2: 3 });
      case CONNECT:
        return this.#failToConnect(client, body);
      case SET_MODE:
        this.#active = body.equals(encode({ 1: 1 }));
        return this.report();
    }
  }
}
