import { seededRandom } from "../../bench/random.js";
import { ConfigSource } from "../../src/config/source.ts";
import { resolveSettings } from "../../src/engine/settings/resolve.ts";
import { buildConfig } from "../../src/extensions/config.ts";
import { Replay } from "../../src/gateway/replay.ts";
import { M } from "./adverts.js";
import { area, ScriptedHomeAssistant } from "./home-assistant.js";
import { Flat, PLACES, SCANNERS, signalAt } from "./walks.js";

// Life in the flat of walks.js, whose hall has a motion sensor and no scanner.

export const FRONT_DOOR = "binary_sensor.front_door";
export const sensorOf = (room) => `binary_sensor.${room.toLowerCase()}_motion`;
export const motionLine = (t, room, on) => ({ t, sensor: sensorOf(room), kind: "motion", room, on });
export const doorLine = (t, on, sensor = FRONT_DOOR) => ({ t, sensor, kind: "door", on });

const ROOMS = Object.keys(PLACES);
const HOLD_S = 30;

/** `count` stays as [room, seconds], each in another room than the one before. */
export function stays(count, seed = 1) {
  const random = seededRandom(seed);
  let room;
  return Array.from({ length: count }, () => {
    room = random.pick(ROOMS.filter((other) => other !== room));
    return [room, Math.round(random.between(35, 80))];
  });
}

/** The sensors' lines for someone who moves about all through these stays. */
export function motionLines(visits, { from = 0, rooms = ROOMS } = {}) {
  const seconds = visits.flatMap(([room, length]) => Array(length).fill(room));
  const isOn = (room, t) => t >= 0 && seconds.slice(Math.max(t - HOLD_S, 0), t + 1).includes(room);
  return seconds.flatMap((_room, t) =>
    rooms.flatMap((room) =>
      t === 0 || isOn(room, t) !== isOn(room, t - 1) ? motionLine(from + t, room, isOn(room, t)) : [],
    ),
  );
}

/** `adjust` changes what a scanner hears. */
export function advertLines(visits, { from = 0, address = M, adjust = (rssi) => rssi, ...how } = {}) {
  return visits
    .flatMap(([room, length]) => Array(length).fill(room))
    .flatMap((room, t) =>
      SCANNERS.flatMap((scanner) => {
        const rssi = adjust(signalAt(scanner, room, t, how), scanner, room);
        return rssi ? { t: from + t, scanner, address, rssi } : [];
      }),
    );
}

export const merged = (...lists) => lists.flat().sort((a, b) => a.t - b.t);
export const living = (visits, options) => merged(motionLines(visits, options), advertLines(visits, options));

/** A replay with M as `keys`. Its `changes` are those of devices, and `household` has [seconds, state]. */
export class Player extends Replay {
  constructor(settings = {}, { walks = [], ...memory } = {}) {
    const text = JSON.parse(JSON.stringify({ devices: [{ name: "Keys", mac: M }], ...settings }), (_key, value) =>
      typeof value === "object" ? value : String(value),
    );
    const changes = [];
    const resolved = resolveSettings(buildConfig(new ConfigSource("test", text), ".").config);
    super({ ...resolved, walks }, (change) => changes.push(change), [], memory);
    Object.assign(this, { changes, household: [] });
    this.home.on(
      "household",
      ({ before, after }) => after.state !== before && this.household.push([this.time, after.state]),
    );
  }

  play(lines) {
    super.play(lines.map((line) => (line.sensor ? line : { data: Buffer.alloc(0), ...line })));
    return this;
  }

  wait(seconds) {
    this.clock.advanceTo(this.clock.now() + 1000 * seconds);
    return this;
  }

  /** The rooms that have been shown, from the `from`th second on. */
  rooms(from = -Infinity) {
    return this.changes.flatMap(({ device, t, state, room }) =>
      device && t >= from && state === "home" ? [room] : [],
    );
  }

  get learned() {
    return this.home.motionLessons.rooms.flatMap(({ name, isKnown }) => (isKnown ? name : [])).sort();
  }
}

/** The flat with Home Assistant, which has a motion sensor in each room and a front door. */
export class SensedFlat extends Flat {
  sensors = new Map([...ROOMS.map(sensorOf), FRONT_DOOR].map((id) => [id, false]));
  number = 0;

  static async open(settings, prepare) {
    const flat = await SensedFlat.create();
    prepare?.(flat);
    flat.homeAssistant = new ScriptedHomeAssistant(flat);
    await flat.start({ bluetooth: { driver: "none", port: undefined }, ...settings });
    await flat.homeAssistant.tell({
      areas: ROOMS.map((name) => area(name.toLowerCase(), name)),
      sensors: [
        ...ROOMS.map((room) => ({
          id: sensorOf(room),
          kind: "motion",
          name: `${room} motion`,
          area: room.toLowerCase(),
        })),
        { id: FRONT_DOOR, kind: "door", name: "Front door" },
      ],
    });
    await flat.stay("Kitchen", 3);
    return flat;
  }

  /** Sends the states of the sensors that the hub has asked for, as the integration does. */
  async send() {
    const wanted = this.broker.json("inrange/bridge/integration").sensors ?? [];
    const having = (state) => wanted.filter((id) => this.sensors.get(id) === state);
    const message = { version: 1, run: "run", number: ++this.number, on: having(true), off: having(false) };
    if (this.homeAssistant.isConnected) await this.publish("inrange/home_assistant/sensors", message);
  }

  async set(id, on) {
    this.sensors.set(id, on);
    await this.send();
  }

  async stay(room, seconds, how) {
    for (let left = seconds; left > 0; left -= 10) {
      await this.send();
      await super.stay(room, Math.min(left, 10), how);
    }
  }

  /** A sensor stays on for ten seconds after its room has been left. */
  async live(visits) {
    for (const [room, seconds] of visits) {
      await this.set(sensorOf(room), true);
      await this.stay(room, 10);
      for (const other of ROOMS) this.sensors.set(sensorOf(other), other === room);
      await this.stay(room, seconds - 10);
    }
  }

  async useDoor() {
    await this.set(FRONT_DOOR, true);
    await this.set(FRONT_DOOR, false);
  }

  get household() {
    return this.broker.retained.get("inrange/household/state");
  }

  async problems() {
    return (await this.api("GET", "problems")).map(({ code }) => code);
  }
}
