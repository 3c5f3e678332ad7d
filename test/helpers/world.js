import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { stringify } from "yaml";
import { loadConfig } from "../../src/extensions/config.ts";
import { EXTENSIONS } from "../../src/extensions/index.ts";
import { startHub } from "../../src/gateway/hub.ts";
import { COMMAND_TIMEOUT_MS } from "../../src/scanners/radio/hci/link.ts";
import { createLog } from "../../src/support/log.ts";
import { SimulatedClock } from "../../src/support/simulated-clock.ts";
import { M } from "./adverts.js";
import { TestBroker } from "./broker.js";
import { VirtualController } from "./controller.js";
import { scratch } from "./scratch.js";
import { idle, until } from "./wait.js";

export const KEYS = { name: "Keys", mac: M };

/** A gateway with real noble and a real broker. Only the controller, the clock and the wire to the broker are simulated. */
export class World {
  clock = new SimulatedClock(Date.UTC(2026, 0, 1));
  folder = scratch();
  broker = new TestBroker(() => this.seconds);
  logs = [];
  ignoredUntil = 0;
  /** Set while a probe may be waiting for the clock or a satellite, and not just for the controller. */
  probesWait = false;
  /** Stands in for the real disk, from the next start. */
  disk = undefined;
  /** Stands in for BlueZ's side of pairing, from the next start. */
  pairingDriver = undefined;

  static async create(controllerOptions) {
    const world = new this();
    await world.broker.start();
    world.controller = new VirtualController(join(world.folder, "radio"), controllerOptions);
    world.controller.onIgnored = () => {
      world.ignoredUntil = world.clock.now() + COMMAND_TIMEOUT_MS;
    };
    onTestFinished(async () => {
      await world.stop();
      world.controller.unplug();
      await world.broker.stop();
    });
    return world;
  }

  /** By default it tracks M as `keys`, with a timeout of 60 s. */
  static async start(settings, controllerOptions) {
    const world = await World.create(controllerOptions);
    await world.start(settings);
    return world;
  }

  get seconds() {
    return this.clock.now() / 1000;
  }

  config({ mqtt, bluetooth, ...rest } = {}) {
    const file = join(this.folder, "config.yaml");
    const settings = {
      mqtt: { url: this.broker.url, ...mqtt },
      bluetooth: { driver: "uart", port: this.controller.path, ...bluetooth },
      node: { name: "hall", room: "Hall" },
      http: { port: 0 },
      presence: { stale_timeout: 60 },
      devices: [KEYS],
      ...rest,
    };
    writeFileSync(file, stringify(settings));
    return loadConfig(file, {}).config;
  }

  async start(settings = this.settings) {
    this.settings = settings;
    const log = createLog({ level: "info" }, this.clock, { write: (line) => this.logs.push(JSON.parse(line)) });
    const config = this.config(settings);
    this.gateway = await startHub(config, {
      broker: { access: async () => config.mqtt, dial: (options) => this.broker.dial(options), close: async () => {} },
      clock: this.clock,
      log,
      extensions: EXTENSIONS,
      disk: this.disk,
      pairingDriver: this.pairingDriver,
    });
    await this.settle();
    await this.pass(0);
  }

  async stop() {
    const { gateway } = this;
    if (!gateway) return;
    this.gateway = undefined;
    this.controller.muted = false;
    let stopped = false;
    gateway.stop().finally(() => {
      stopped = true;
    });
    await until(() => {
      if (this.clock.now() < this.ignoredUntil) this.clock.advanceTo(this.clock.nextDue);
      return stopped;
    });
  }

  /** Waits until the radio and the broker have answered all that they were sent, so that simulated time can move on. */
  async settle() {
    await idle();
    while (this.awaitsRadio()) {
      await until(() => !this.awaitsRadio(), { describe: () => this.logged().join("\n") });
      await idle();
    }
  }

  awaitsRadio() {
    if (!this.gateway || this.clock.now() < this.ignoredUntil) return false;
    const { scanners, prober } = this.gateway;
    const paging = prober.running && !this.controller.pagesHang && !this.probesWait;
    return paging || scanners.some((scanner) => scanner.busy);
  }

  /** Lets time pass, and calls `eachSecond` at the start of every second of it. */
  async pass(seconds, eachSecond) {
    if (eachSecond) {
      for (let second = 0; second < seconds; second++) {
        await eachSecond(second);
        await this.pass(1);
      }
      return;
    }
    const end = this.clock.now() + seconds * 1000;
    while (this.clock.nextDue <= end) {
      this.clock.advanceTo(this.clock.nextDue);
      await this.settle();
    }
    this.clock.advanceTo(end);
  }

  /** Sends an advert, and waits until the gateway has dealt with it. */
  async hear(address, options) {
    const scanner = this.gateway?.home.scanners.get("hall");
    const before = scanner?.adverts;
    if (this.controller.advertise(address, options) && scanner?.listening) await until(() => scanner.adverts > before);
    await this.settle();
  }

  async publish(topic, payload, retain) {
    await this.broker.publish(topic, payload, retain);
    await this.settle();
  }

  states(id = "keys") {
    return this.broker.changes(`inrange/devices/${id}/state`);
  }

  availability(id = "keys") {
    return this.broker.changes(`inrange/devices/${id}/availability`);
  }

  attributes(id = "keys") {
    return this.broker.json(`inrange/devices/${id}/attributes`);
  }

  /** The seconds at which a device turned `not_home`. */
  departures(id = "keys") {
    const messages = this.broker.on(`inrange/devices/${id}/state`);
    return messages
      .filter(({ payload }, index) => payload === "not_home" && messages[index - 1]?.payload !== payload)
      .map(({ at }) => at);
  }

  logged(...levels) {
    return this.logs.filter(({ level }) => levels.length === 0 || levels.includes(level)).map(({ msg }) => msg);
  }
}
