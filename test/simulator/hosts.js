// The simulated hosts that run the real hub and satellite code, and their simulated radios.

import { readAddress } from "../../dist/advert/address.js";
import { sourceFromObject } from "../../dist/config/from-object.js";
import { configReader } from "../../dist/config/load.js";
import { startHub } from "../../dist/gateway/hub.js";
import { startSatellite } from "../../dist/gateway/satellite.js";
import { Machine, Process } from "./machine.js";

export const DATA = "/data";
const { buildConfig } = configReader([]);
const URL = { protocol: "mqtt", host: "broker", port: 1883, path: "" };
const COMMAND_TIMEOUT_MS = 2000;
const [NAME_REQUEST, NAME_REQUEST_COMPLETE, PAGE_TIMEOUT, UNKNOWN_COMMAND] = [0x0419, 0x07, 0x04, 0x01];

/** A Bluetooth adapter. Each counter is the number of faults of that kind that are on. */
export class Adapter {
  unplugged = 0;
  hung = 0;
  deaf = 0;
  scanning = false;
  paging = false;
  /** Says whether a Classic address answers, and how long that takes. An adapter without this has no Classic Bluetooth. */
  pages;

  hear(advert) {
    if (this.scanning && !this.paging && this.unplugged + this.hung + this.deaf === 0)
      this.process.run(() => this.events.advert(advert));
  }

  unplug() {
    this.scanning = false;
    this.process?.run(() => this.events?.lost("It was unplugged."));
  }

  /** As much of an `HciLink` as a name request needs. `command` runs a command, as far as the adapter works. */
  classicLink(process, command) {
    const listeners = new Set();
    const page = (target) => {
      const { answered, ms } = this.pages(readAddress(target, 0));
      const event = Buffer.of(4, NAME_REQUEST_COMPLETE, 255, answered ? 0 : PAGE_TIMEOUT, ...target, 0);
      this.paging = true;
      process.time.after(ms, () => {
        this.paging = false;
        if (this.unplugged + this.hung === 0) for (const listener of listeners) process.run(() => listener(event));
      });
    };
    return {
      listen(listener) {
        listeners.add(listener);
        return () => listeners.delete(listener);
      },
      command: async (opcode, parameters) => {
        await command(() => opcode === NAME_REQUEST && this.pages && page(parameters.subarray(0, 6)));
        return { status: this.pages ? 0 : UNKNOWN_COMMAND };
      },
    };
  }

  /** The `RadioDriver` of one process. */
  driverOf(process) {
    const command = (effect) =>
      new Promise((resolve, reject) => {
        if (this.unplugged > 0) return reject(new Error("It is unplugged."));
        if (this.hung > 0) return process.after(COMMAND_TIMEOUT_MS, () => reject(new Error("It does not answer.")));
        if (process.alive) effect();
        resolve();
      });
    const setScanning = (on) => () => command(() => Object.assign(this, { scanning: on }));
    const create = (events) => {
      Object.assign(this, { events, process, scanning: false });
      return {
        scan: setScanning(true),
        pause: setScanning(false),
        ping: () => command(() => {}),
        classicLink: async () => this.classicLink(process, command),
        close: async () => {},
      };
    };
    return { kind: "uart", why: "it is simulated", create };
  }
}

/** A machine that runs inrange. It runs whenever no fault keeps it stopped. */
export class Host {
  stopped = 0;
  paused = 0;
  adapter = new Adapter();

  constructor(house, name, settings) {
    Object.assign(this, { house, name, machine: new Machine(house.time), link: house.broker.newLink() });
    this.configure(settings);
  }

  get isHub() {
    return this.config.node.role === "hub";
  }

  configure(settings) {
    this.settings = settings;
    const whole = { data_dir: DATA, mqtt: { url: "mqtt://broker" }, ...settings };
    this.config = buildConfig(sourceFromObject(whole, this.name), "/").config;
  }

  hear(advert) {
    this.adapter.hear(advert);
  }

  start() {
    const { house, link, config } = this;
    const process = new Process(this.machine);
    this.process = process;
    const note = (message) => house.note(`${this.name}: ${message}`);
    const log = { debug() {}, info: note, warn: note, error: note, say() {}, part: () => log };
    const watcher = this.isHub ? (topic, payload) => house.oracle.published(topic, payload) : undefined;
    const options = {
      clock: process,
      log,
      http: false,
      extensions: [],
      disk: this.machine.diskOf(process),
      driver: config.bluetooth.driver === "none" ? undefined : this.adapter.driverOf(process),
      broker: {
        access: async () => ({ url: URL }),
        dial: (clientOptions) => house.broker.dial(link, process, clientOptions, watcher),
        close: async () => {},
      },
    };
    (this.isHub ? startHub : startSatellite)(config, options).then(
      (gateway) => {
        if (!process.alive) return;
        this.gateway = gateway;
        if (this.isHub) house.oracle.started?.(gateway, process);
      },
      (error) => house.oracle.violation(`${this.name} did not start: ${error.stack}`),
    );
    if (this.paused > 0) process.pause();
  }

  /** `how` is `stop`, `kill` or `power`. A machine without power does not close its connections. */
  end(how) {
    const { process, gateway, link } = this;
    const clients = [...link.clients].filter((client) => client.process === process);
    const die = () => {
      process.alive = false;
      if (how !== "power") for (const client of clients) client.drop();
    };
    this.gateway = undefined;
    if (how === "power") this.machine.losePower();
    if (how !== "stop" || !gateway || process.pausedAt !== undefined) return die();
    // A service manager kills what has not stopped in time, and starts nothing before that.
    this.stopped++;
    const limit = new Promise((resolve) => this.house.time.after(2500, resolve));
    void Promise.race([gateway.stop(), limit]).then(() => {
      die();
      this.release();
    });
  }

  hold(how) {
    if (this.stopped++ === 0) this.end(how);
    else if (how === "power") this.machine.losePower();
  }

  release() {
    if (--this.stopped === 0) this.start();
  }
}
