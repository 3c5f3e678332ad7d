import { seededRandom } from "../../bench/random.js";
import { M } from "./adverts.js";
import { ask } from "./api.js";
import { ScriptedSatellite } from "./satellite.js";
import { World } from "./world.js";

// A flat whose rooms lie in a row, each one unit long. The hall has no scanner.

export const PLACES = { Kitchen: 0, Hall: 1, Study: 2, Bedroom: 3 };
export const SCANNERS = ["Kitchen", "Study", "Bedroom"];

/** Someone who moves about a room swings to and fro in it. */
export function signalAt(scanner, room, second, { moving = true, db = 0 } = {}) {
  const place = PLACES[room] + (moving ? 0.35 * Math.sin(second / 3) : 0);
  const noise = 3 * seededRandom(second * 7 + PLACES[scanner]).next();
  return Math.round(-52 + db - 12 * Math.abs(PLACES[scanner] - place) - noise);
}

export const placed = (names = SCANNERS) => names.map((name) => ({ id: name, name, room: name, working: true }));

/** A stored walk. `as` is the room whose signals it has, if that is another. */
export function walkOf(room, { as = room, scanners = SCANNERS, seconds = 60, ...rest } = {}) {
  const readings = Array.from({ length: seconds }, (_none, second) =>
    scanners.map((name, index) => [1000 * second, index, signalAt(name, as, second)]),
  ).flat();
  return { room, source: "walk", at: 0, scanners: scanners.map((name) => ({ name, room: name })), readings, ...rest };
}

export const allWalks = () => Object.keys(PLACES).map((room) => walkOf(room));

/** A recording's lines: `seconds` in each of these rooms. */
export const labelledLines = (rooms, { seconds = 60, address = M, scanners = SCANNERS } = {}) =>
  rooms.flatMap((truth, n) =>
    Array.from({ length: seconds }, (_none, second) =>
      scanners.map((scanner) => ({
        t: n * seconds + second,
        scanner,
        address,
        rssi: signalAt(scanner, truth, second),
        truth,
      })),
    ).flat(),
  );

/** A hub with no radio of its own in that flat, and a satellite for each scanner. */
export class Flat extends World {
  satellites = new Map(SCANNERS.map((name) => [name, new ScriptedSatellite(this, name)]));
  /** The scanners that send nothing. */
  down = new Set();

  static async open(settings, prepare) {
    const flat = await Flat.create();
    prepare?.(flat);
    await flat.start({ bluetooth: { driver: "none", port: undefined }, ...settings });
    await flat.stay("Kitchen", 3);
    return flat;
  }

  /** With no room, the device is out. `adjust` changes what a scanner hears. */
  stay(room, seconds, { address = M, adjust = (rssi) => rssi, ...how } = {}) {
    return this.pass(seconds, async () => {
      for (const [name, satellite] of this.satellites) {
        const rssi = room && adjust(signalAt(name, room, Math.floor(this.seconds), how), name);
        if (!this.down.has(name)) await satellite.report(rssi ? { [address]: rssi } : {});
      }
    });
  }

  kill(name) {
    this.down.add(name);
    return this.satellites.get(name).die();
  }

  async api(method, path, body) {
    const { status, json } = await ask(this, method, `/api/${path}`, body);
    return status < 300 ? json : { status, ...json };
  }

  get room() {
    return this.broker.retained.get("inrange/devices/keys/room");
  }

  /** What Home Assistant would show. */
  occupancy(id) {
    const leaf = (name) => this.broker.retained.get(`inrange/rooms/${id}/${name}`);
    return leaf("availability") === "offline" ? "unavailable" : leaf("state");
  }
}
