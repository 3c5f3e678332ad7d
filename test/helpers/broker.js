import { once } from "node:events";
import { createServer } from "node:net";
import { Duplex } from "node:stream";
import { Aedes } from "aedes";
import { MqttClient } from "mqtt";

/** The two ends of a link in memory. As over TCP, what is written arrives in order, in a later turn of the event loop. */
function link() {
  const ends = [1, 0].map(
    (far) =>
      new Duplex({
        allowHalfOpen: false,
        read() {},
        writev(chunks, done) {
          deliver(far, Buffer.concat(chunks.map(({ chunk }) => chunk)));
          done();
        },
        final(done) {
          deliver(far, null);
          done();
        },
        destroy(error, done) {
          deliver(far, null);
          done(error);
        },
      }),
  );
  const deliver = (to, bytes) => setImmediate(() => ends[to].destroyed || ends[to].push(bytes));
  return ends;
}

/** A real broker in the test's process, which records what it is sent. */
export class TestBroker {
  /** `{ topic, payload, retain, qos, at }`, in order. */
  messages = [];
  retained = new Map();
  port = 0;

  constructor(now = () => performance.now()) {
    this.now = now;
  }

  get url() {
    return `mqtt://127.0.0.1:${this.port}`;
  }

  /** Starts empty each time, on the same port. */
  async start(options = {}) {
    this.retained.clear();
    this.aedes = await Aedes.createBroker({
      authorizePublish: (_client, packet, done) => {
        this.note(packet);
        done(null);
      },
      ...options,
    });
    this.sockets = new Set();
    this.server = createServer({ noDelay: true }, (socket) => this.accept(socket));
    await once(this.server.listen(this.port, "127.0.0.1"), "listening");
    this.port = this.server.address().port;
    return this;
  }

  accept(socket) {
    this.sockets.add(socket);
    this.aedes.handle(socket);
  }

  /** Connects a real client without a socket, so that all is delivered once the process is `idle`. */
  dial(options) {
    const [near, far] = link();
    const refused = Object.assign(new Error("connect ECONNREFUSED"), { code: "ECONNREFUSED" });
    if (this.server.listening) this.accept(far);
    else setImmediate(() => near.destroy(refused));
    return new MqttClient(() => near, options);
  }

  /** Stops reading from its clients. Returns the function that goes on. */
  stall() {
    const sockets = [...this.sockets];
    for (const socket of sockets) socket.read = () => null;
    return () => {
      for (const socket of sockets) {
        delete socket.read;
        socket.emit("readable");
      }
    };
  }

  async stop() {
    if (!this.server.listening) return;
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
    await new Promise((resolve) => this.aedes.close(resolve));
  }

  note({ topic, payload, retain, qos }) {
    if (topic.startsWith("test/")) return;
    const text = payload.toString();
    this.messages.push({ topic, payload: text, retain, qos, at: this.now() });
    if (retain && text) this.retained.set(topic, text);
    else if (retain) this.retained.delete(topic);
  }

  async publish(topic, payload, retain = false) {
    const packet = {
      topic,
      payload: Buffer.from(typeof payload === "string" ? payload : JSON.stringify(payload)),
      retain,
      qos: 0,
    };
    this.note(packet);
    await new Promise((resolve) => this.aedes.publish(packet, resolve));
  }

  on(topic) {
    return this.messages.filter((message) => message.topic === topic);
  }

  /** The payloads on a topic, without repeats. */
  changes(topic) {
    return withoutRepeats(this.on(topic).map((message) => message.payload));
  }

  json(topic) {
    return JSON.parse(this.retained.get(topic) ?? "null");
  }
}

export function withoutRepeats(values) {
  return values.filter((value, index) => value !== values[index - 1]);
}
