import { packAdvert } from "../../src/scanners/satellites/protocol.ts";
import { AMBIENT } from "./adverts.js";

/** Speaks a satellite's messages into a World, with a clock that is nothing like the hub's. */
export class ScriptedSatellite {
  seq = 0;
  run = "first";

  constructor(world, name) {
    this.world = world;
    this.name = name;
  }

  topic(leaf) {
    return `inrange/satellites/${this.name.toLowerCase()}/${leaf}`;
  }

  /** `heard` maps addresses to signals. */
  batch(heard = {}, more = {}) {
    const adverts = Object.entries(heard).map(([address, rssi]) => packAdvert({ address, rssi, data: Buffer.of() }, 0));
    const { name, run } = this;
    const t = 987_654_321 + this.world.clock.now();
    return { version: 1, name, room: name, rssi_offset: 0, run, seq: this.seq++, t, proven: 0, adverts, ...more };
  }

  report(heard, more) {
    return this.world.publish(this.topic("adverts"), this.batch(heard, more));
  }

  die() {
    this.run += "+";
    return this.world.publish(this.topic("state"), "offline", true);
  }
}

/** Speaks the batches of a proxy that Home Assistant's integration forwards. */
export class ScriptedProxy extends ScriptedSatellite {
  fields = { proxy: "esphome", address: "02:00:5E:00:01:02" };

  topic(leaf) {
    return `inrange/satellites/proxy-${this.name}/${leaf}`;
  }

  batch(heard = {}, more = {}) {
    const now = this.world.clock.now();
    if (Object.keys(heard).length > 0) this.heardAt = now;
    const proven = this.heardAt === undefined ? undefined : now - this.heardAt;
    return super.batch(heard, { proven, ...this.fields, ...more });
  }

  /** Sends a batch each second. `heard` can be a function of the second. */
  forward(seconds, heard, more) {
    return this.world.pass(seconds, (second) => this.report(typeof heard === "function" ? heard(second) : heard, more));
  }
}

/** A proxy as the integration forwards it: its topic comes from its address, and so outlasts a new name. */
export class NamedProxy extends ScriptedProxy {
  /** Without an `area`, its room is its name. */
  constructor(world, number, name, area) {
    super(world, name);
    this.area = area;
    this.fields = { proxy: "esphome", address: `02:00:5E:00:02:${number.toString(16).padStart(2, "0").toUpperCase()}` };
  }

  topic(leaf) {
    return `inrange/satellites/proxy-${this.fields.address.replaceAll(":", "").toLowerCase()}/${leaf}`;
  }

  /** Like a real one, it always hears something. */
  batch(heard = {}, more = {}) {
    return super.batch({ [AMBIENT]: -80, ...heard }, { room: this.area ?? this.name, ...more });
  }
}
