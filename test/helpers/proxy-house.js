import { seededRandom } from "../../bench/random.js";
import { scannerProblems } from "../../src/engine/problems.ts";
import { resolveSettings } from "../../src/engine/settings/resolve.ts";
import { Home } from "../../src/gateway/home.ts";
import { isAvailable } from "../../src/presence/reducer.ts";
import { ProxyLink } from "../../src/scanners/satellites/proxy-link.ts";
import { SILENT_LOG } from "../../src/support/log.ts";
import { SimulatedClock } from "../../src/support/simulated-clock.ts";
import { M, nthAddress } from "./adverts.js";
import { load } from "./config.js";

export const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];

/** A device that advertises every `gap` seconds, which may be a function of the time. */
export function sender(address, gap, rssi = -60) {
  let nextAt = 0;
  return {
    address,
    rssi,
    sends(now) {
      if (now < nextAt) return false;
      nextAt = Math.max(nextAt, now - 1) + (typeof gap === "function" ? gap(now) : gap);
      return true;
    },
  };
}

export const thermometer = (n = 0) => sender(nthAddress(n, 0xd0), 2.5, -80);
export const crowd = () => Array.from({ length: 6 }, (_none, n) => sender(nthAddress(100 + n, 0xd0), 2, -80));

/** One of Home Assistant's proxies. `fields` go into its batches, and it hears nothing while it is `frozen` or has those. */
class ForwardedProxy {
  duty = 1;
  frozen = false;
  fields;
  seq = 0;
  run = 0;

  constructor(house, name, strangers) {
    Object.assign(this, { house, name, strangers });
    this.link = new ProxyLink({ clock: house.clock, listener: house.home, log: SILENT_LOG });
  }

  forward(now, members) {
    const { house, name, duty, fields } = this;
    const sent = [...this.strangers.filter((one) => one.sends(now)), ...members];
    const heard = this.frozen || fields ? [] : sent.filter(() => house.random.chance(duty));
    if (heard.length > 0) this.heardAt = now;
    this.link.take({
      ...{ version: 1, proxy: "esphome", name, room: name, rssi_offset: 0, run: `${this.run}`, seq: this.seq++ },
      t: now * 1000,
      proven: this.heardAt === undefined ? undefined : (now - this.heardAt) * 1000,
      adverts: heard.map(({ address, rssi }) => [address, "random", rssi, 0, ""]),
      ...fields,
    });
  }
}

/**
 * The real engine behind real links to proxies, with no broker between them, so that days pass in seconds. It has default
 * settings and tracks M as `m`. All times are in seconds.
 */
export class ProxyHouse {
  clock = new SimulatedClock();
  home = new Home(this.clock);
  proxies = [];
  /** Each device that is at home, with the proxies in range of it. */
  places = new Map();
  /** Each change of what is shown, as `{ at, of, state }`. */
  changes = [];

  constructor(settings = {}, seed = 1) {
    this.random = seededRandom(seed);
    const show = (of, state) => {
      if (state !== this.state(of)) this.changes.push({ at: this.now, of, state });
    };
    this.home.on("household", ({ after }) => show("household", after.state));
    this.home.on("device", ({ device, after }) => show(device.id, isAvailable(after) ? after.state : "unknown"));
    this.home.on(["device", "scanner", "outage"], () => {
      for (const { id, occupied } of this.home.roomReports()) show(`room ${id}`, occupied ?? "unknown");
    });
    const config = load(JSON.stringify({ devices: [{ name: "M", mac: M }], ...settings })).config;
    this.home.configure(resolveSettings(config));
  }

  get now() {
    return this.clock.now() / 1000;
  }

  addProxy(name, strangers, fields) {
    const proxy = Object.assign(new ForwardedProxy(this, name, strangers), fields);
    this.proxies.push(proxy);
    return proxy;
  }

  /** With no proxy, it has left. */
  place(device, ...proxies) {
    this.places.set(device, proxies);
    return this;
  }

  /** `eachStep` is called with the time before each batch. */
  live(seconds, eachStep, step = 1) {
    for (const end = this.now + seconds; this.now < end; ) {
      this.clock.advanceTo((this.now + step) * 1000);
      const { now } = this;
      eachStep?.(now);
      const sending = [...this.places].filter(([device]) => device.sends(now));
      for (const proxy of this.proxies)
        proxy.forward(
          now,
          sending.flatMap(([device, inRange]) => (inRange.includes(proxy) ? device : [])),
        );
    }
    return this;
  }

  /** Lives until `of` shows `state`, and returns how long that took. It is Infinity if that is over `limit`. */
  until(of, state, limit, eachStep) {
    const from = this.now;
    while (this.state(of) !== state && this.now - from < limit) this.live(1, eachStep);
    return this.state(of) === state ? this.now - from : Infinity;
  }

  state(of) {
    return this.changes.findLast((change) => change.of === of)?.state ?? "unknown";
  }

  /** The states that `of` has turned to after `since`. */
  states(of, since = 0) {
    return this.changes.flatMap((change) => (change.of === of && change.at > since ? change.state : []));
  }

  get problems() {
    return scannerProblems(this.home, undefined);
  }
}
