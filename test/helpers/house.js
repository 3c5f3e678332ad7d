import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { stringify } from "yaml";
import { loadConfig } from "../../src/extensions/config.ts";
import { startSatellite } from "../../src/gateway/satellite.ts";
import { SILENT_LOG } from "../../src/support/log.ts";
import { M } from "./adverts.js";
import { idle } from "./wait.js";
import { World } from "./world.js";

export const TIMEOUT = 20;
export const HOLD = 60;
export const PRESENCE = { stale_timeout: TIMEOUT, scanner_hold: HOLD };

/** A real satellite on the world's clock and broker, with a simulated radio. */
class Satellite {
  /** While set, the radio answers commands and hears nothing. */
  deaf = false;
  resets = 0;
  /** How long the network holds back each batch. */
  lagMs = 0;

  constructor(world, name, settings) {
    this.world = world;
    this.file = join(world.folder, `${name}.yaml`);
    const node = { role: "satellite", name, room: name };
    writeFileSync(this.file, stringify({ mqtt: { url: world.broker.url }, node, ...settings }));
  }

  async start() {
    const { config } = loadConfig(this.file, {});
    const broker = { access: async () => config.mqtt, dial: (options) => this.dial(options), close: async () => {} };
    const driver = { kind: "simulated", why: "this is a test", create: (events) => this.radio(events) };
    this.node = await startSatellite(config, { clock: this.world.clock, log: SILENT_LOG, broker, driver, http: false });
    await this.world.settle();
  }

  /** It says no goodbye, so the broker sends its will. */
  async kill() {
    const { node } = this;
    if (!node) return;
    this.node = undefined;
    this.client.stream.destroy();
    await idle();
    await node.stop();
    await this.world.settle();
  }

  radio(events) {
    this.events = events;
    const scans = (scanning) => async () => {
      this.scanning = scanning;
    };
    return { scan: scans(true), pause: scans(false), close: scans(false), async ping() {}, reset: () => this.resets++ };
  }

  hear(address, rssi) {
    if (this.scanning && !this.deaf) this.events.advert({ address, rssi, data: Buffer.of(2, 1, 6) });
  }

  dial(options) {
    const client = this.world.broker.dial(options);
    const publish = client.publish.bind(client);
    const { clock } = this.world;
    let arrival = 0;
    client.publish = (topic, ...rest) => {
      if (!topic.endsWith("/adverts") || (this.lagMs === 0 && arrival < clock.now())) return publish(topic, ...rest);
      // TCP keeps the order.
      arrival = Math.max(arrival, clock.now() + this.lagMs);
      clock.after(arrival - clock.now(), () => publish(topic, ...rest));
    };
    this.client = client;
    return client;
  }
}

/** A hub in the hall, and satellites that each hear only their own room. */
export class House extends World {
  satellites = new Map();
  /** Address to the scanners that hear it. */
  places = new Map();

  /** M starts in the last satellite's room, and has been heard there. */
  static async with(names, settings, satelliteSettings) {
    const house = await House.create();
    await house.start({ presence: PRESENCE, ...settings });
    for (const name of names) await house.addSatellite(name, satelliteSettings);
    await house.move(M, names.at(-1) ?? "hall").live(3);
    return house;
  }

  async addSatellite(name, settings) {
    const satellite = new Satellite(this, name, settings);
    this.satellites.set(name, satellite);
    onTestFinished(() => satellite.kill());
    await satellite.start();
    return satellite;
  }

  satellite(name) {
    return this.satellites.get(name);
  }

  /** With no scanner, it has left. */
  move(address, ...scanners) {
    this.places.set(address, scanners);
    return this;
  }

  /** Lets time pass, in which everything advertises once a second. */
  live(seconds) {
    return this.pass(seconds, async () => {
      for (const [address, scanners] of this.places) {
        for (const name of scanners) this.satellite(name)?.hear(address, -60);
        if (scanners.includes("hall")) await this.hear(address);
      }
      await this.settle();
    });
  }

  async stopBroker() {
    this.stored = new Map(this.broker.retained);
    await this.broker.stop();
    await this.settle();
  }

  /** With `stored`, it has kept its retained messages. */
  async startBroker(stored) {
    await this.broker.start();
    for (const [topic, payload] of stored ? this.stored : []) await this.broker.publish(topic, payload, true);
  }

  async request(name, payload) {
    await this.publish(`inrange/bridge/request/${name}`, payload);
    await this.pass(0);
    return JSON.parse(this.broker.on(`inrange/bridge/response/${name}`).at(-1).payload);
  }

  /** The seconds at which the household turned `not_home`. */
  alarms() {
    const messages = this.broker.on("inrange/household/state");
    return messages
      .filter(({ payload }, index) => payload === "not_home" && messages[index - 1]?.payload !== payload)
      .map(({ at }) => at);
  }

  get household() {
    const state = this.broker.retained.get("inrange/household/state");
    return { state, ...this.broker.json("inrange/household/attributes") };
  }
}
