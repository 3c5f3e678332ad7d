// A simulated Home Assistant, which forwards its simulated ESPHome proxies as the inrange integration does.

import { Machine, Process } from "./machine.js";

const RECONNECT_MS = 2000;
/** Home Assistant goes on listing a proxy that has lost power, until its keep-alive fails. */
const KEEP_ALIVE_MS = 124_000;
/** The integration reports a scan that has stood still for this long. */
const FAILED_MS = 2000;

export class HomeAssistant {
  name = "Home Assistant";
  stopped = 0;
  proxies = [];
  runs = 0;
  batchMs = 1000;
  /** The integration of 1.1.0 does not say when a proxy is connecting. */
  isOld = false;

  constructor(house) {
    this.house = house;
    this.machine = new Machine(house.time);
    this.link = house.broker.newLink();
  }

  get sending() {
    return this.process.alive && this.client.connected && this.hubOnline;
  }

  start() {
    const process = new Process(this.machine);
    const connect = () => {
      this.hubOnline = false;
      this.client = this.house.broker.dial(this.link, process, { clientId: this.name }).on("error", () => {});
      this.client.once("connect", () => this.client.subscribe("inrange/bridge/state", {}, () => {}));
      this.client.on("message", (topic, payload) => {
        if (topic === "inrange/bridge/state") this.hubOnline = payload.toString() === "online";
      });
      this.client.once("close", () => process.after(RECONNECT_MS, connect));
    };
    const tick = () => {
      process.after(this.batchMs, tick);
      for (const proxy of this.proxies) proxy.forward();
    };
    this.process = process;
    for (const proxy of this.proxies) proxy.stream = undefined;
    connect();
    process.after(this.batchMs, tick);
  }

  hold(how) {
    if (this.stopped++ > 0) return;
    this.process.alive = false;
    if (how !== "power") this.client.drop();
  }

  release() {
    if (--this.stopped === 0) this.start();
  }
}

export class BluetoothProxy {
  stopped = 0;
  scanHung = 0;
  frozen = 0;
  /** It stops its scan while it connects to a device. */
  connecting = 0;
  canHang = true;
  listedUntil = Infinity;

  constructor(house, room) {
    Object.assign(this, { house, name: room, machine: new Machine(house.time), link: house.broker.newLink() });
    house.homeAssistant ??= new HomeAssistant(house);
    house.homeAssistant.proxies.push(this);
  }

  start() {
    Object.assign(this, { listedUntil: Infinity, stream: undefined });
  }

  hear({ address, addressType, rssi }) {
    const { stream, link, house } = this;
    if (!stream || this.stopped + this.scanHung + this.frozen + this.connecting + link.cut + link.silent > 0) return;
    stream.heardAt = house.time.now();
    stream.waiting.set(address, { addressType, rssi, at: stream.heardAt });
  }

  forward() {
    const { homeAssistant, time } = this.house;
    if (!homeAssistant.sending) {
      this.stream = undefined;
      return;
    }
    this.stream ??= { run: `run ${homeAssistant.runs++}`, seq: 0, waiting: new Map() };
    const { stream, name } = this;
    const now = time.now();
    if (this.connecting === 0) this.scanningAt = now;
    const isGone = now >= this.listedUntil || this.link.cut > 0;
    const batch = {
      version: 1,
      proxy: "esphome",
      name,
      room: name,
      rssi_offset: 0,
      run: stream.run,
      seq: stream.seq++,
      t: homeAssistant.process.uptime(),
      proven: stream.heardAt === undefined ? undefined : now - stream.heardAt,
      fault: isGone ? "disconnected" : now - this.scanningAt > FAILED_MS ? "failed" : undefined,
      connecting: (this.connecting > 0 && !isGone && !homeAssistant.isOld) || undefined,
      adverts: [...stream.waiting].map(([address, { addressType, rssi, at }]) => [
        address,
        addressType,
        rssi,
        now - at,
        "",
      ]),
    };
    stream.waiting.clear();
    homeAssistant.client.publish(`inrange/satellites/proxy-${name}/adverts`, JSON.stringify(batch));
  }

  hold(how) {
    if (this.stopped++ === 0) this.listedUntil = this.house.time.now() + (how === "power" ? KEEP_ALIVE_MS : 0);
  }

  release() {
    if (--this.stopped === 0) this.start();
  }
}
