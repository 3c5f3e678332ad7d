import { seededRandom } from "../../bench/random.js";
import { AMBIENT, M, OTHER, PHONE } from "./adverts.js";
import { ask } from "./api.js";
import { bare } from "./nodes.js";
import { ScriptedProxy, ScriptedSatellite } from "./satellite.js";
import { until } from "./wait.js";
import { World } from "./world.js";

// A home with a scanner of every kind, whose rooms lie in a row. `fixtures/1.1.0/write.js` runs this file in 1.1.0 too.

export const [KEYS, WATCH, ALEX_PHONE, CAR] = [M, OTHER, "C0:00:00:00:00:03", "C0:00:00:00:00:04"];
export const SPOTS = { hall: 0, kitchen: 1, landing: 2, study: 3, bedroom: 4, lounge: 5, buero: 6, garage: 7 };
export const NODE = { name: "hall", room: "Hall" };

export const VILLA = {
  node: NODE,
  presence: {},
  devices: [
    { name: "Keys", mac: KEYS, stale_timeout: 30 },
    { name: "Phone", mac: ALEX_PHONE, classic: PHONE },
  ],
  people: [{ name: "Alex", devices: ["keys", "phone"] }],
  scanners: {
    espresense: true,
    adjust: [
      { name: "pi-kitchen", rssi_offset: 3 },
      { name: "bedroom-proxy", min_rssi: -88 },
    ],
  },
};

/** Someone who moves about a room swings to and fro in it. Nothing is heard below -95 dBm. */
export function signalAt(scannerSpot, spot, second) {
  const distance = Math.abs(SPOTS[scannerSpot] - SPOTS[spot] - 0.35 * Math.sin(second / 3));
  const rssi = Math.round(-50 - 12 * distance - 3 * seededRandom(second * 8 + SPOTS[scannerSpot]).next());
  return rssi < -95 ? undefined : rssi;
}

/** The signal of each address at a scanner. `spots` has each address's spot, and one with none is out. */
export function heardAt(scannerSpot, spots, second = 0) {
  const signals = Object.entries(spots).map(([address, spot]) => [
    address,
    spot && signalAt(scannerSpot, spot, second),
  ]);
  return Object.fromEntries([...signals.filter(([_address, rssi]) => rssi), [AMBIENT, -80]]);
}

/** The topics and messages of the ESPresense node in the Büro. */
export function nodeReports(spots, second) {
  return Object.entries(heardAt("buero", spots, second)).map(([address, rssi]) => {
    const id = bare(address);
    return [`espresense/devices/${id}/b_ro`, { id, mac: id, rssi }];
  });
}

/** As in the integration, its topic is made from its address, and without an area its room is its name. */
export function proxyOf(world, number, name, area) {
  const address = `02:00:5E:00:01:0${number}`;
  const topic = (leaf) => `inrange/satellites/proxy-${bare(address)}/${leaf}`;
  return Object.assign(new ScriptedProxy(world, name), { topic, more: { address, ...(area && { room: area }) } });
}

export const proxiesOf = (world) => ({
  bedroom: proxyOf(world, 1, "bedroom-proxy", "Bedroom"),
  lounge: proxyOf(world, 2, "shelly-plug", "Living room"),
  garage: proxyOf(world, 3, "garage-proxy"),
});

/** Cheap adapters all have one address. */
const satelliteOf = (world, name, room) =>
  Object.assign(new ScriptedSatellite(world, name), { more: { room, address: "00:1A:7D:00:00:01" } });

/** What the API says of everything that is stored, without what changes from one second to the next. */
export async function answersOf(api) {
  const { people, devices, scanners, problems, household } = await api("GET", "overview");
  const detail = async ({ id, name, state, room, person, household, source }) => {
    const { identities, entity_id, settings, timeout } = await api("GET", `devices/${id}`);
    return { id, name, state, room, person, household, source, identities, entity_id, settings, timeout };
  };
  const answers = {
    household,
    problems,
    people: people.map(({ reason, since, ...person }) => person),
    devices: await Promise.all(devices.map(detail)),
    scanners: scanners.map(({ advert_rate, addresses, devices, habits, ...scanner }) => scanner),
    rooms: await api("GET", "rooms"),
  };
  return JSON.parse(JSON.stringify(answers));
}

export class Villa extends World {
  /** The satellites and the proxies, by their spots. */
  senders = {
    kitchen: satelliteOf(this, "pi-kitchen", "Kitchen"),
    study: satelliteOf(this, "pi-study", "Study"),
    ...proxiesOf(this),
  };
  /** The spots whose scanners send nothing. */
  down = new Set();
  spots = { [KEYS]: "landing", [ALEX_PHONE]: "kitchen", [WATCH]: "bedroom" };

  start(settings) {
    this.controller.phones.set(PHONE, "Alex's phone");
    return super.start(settings);
  }

  /** Lets time pass, in which every scanner reports once a second. */
  live(seconds) {
    return this.pass(seconds, async () => {
      const { broker, spots } = this;
      const second = Math.floor(this.seconds);
      for (const [spot, sender] of Object.entries(this.senders))
        if (!this.down.has(spot))
          await broker.publish(sender.topic("adverts"), sender.batch(heardAt(spot, spots, second), sender.more));
      for (const report of nodeReports(spots, second)) await broker.publish(...report);
      const radio = this.gateway.home.scanners.get(this.settings.node.name);
      for (const [address, rssi] of Object.entries(heardAt("hall", spots, second))) {
        const before = radio.adverts;
        if (this.controller.advertise(address, { rssi })) await until(() => radio.adverts > before);
      }
      await this.settle();
    });
  }

  async api(method, path, body) {
    const { status, json, text } = await ask(this, method, `/api/${path}`, body);
    if (status >= 300) throw new Error(`${method} ${path}: ${text}`);
    return json;
  }

  answers() {
    return answersOf((...request) => this.api(...request));
  }

  /** The journal's entries up to a time, newest first. */
  async story(until, id) {
    return (await this.api("GET", `activity?limit=1000&until=${until}${id ? `&id=${id}` : ""}`)).entries;
  }
}
