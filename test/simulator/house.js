// A simulated house: a room for each scanner, the people who move between them, and what each scanner hears.

import { seededRandom } from "../../bench/random.js";
import { nthAddress } from "../helpers/adverts.js";
import { DATA, Host } from "./hosts.js";
import { Time } from "./machine.js";
import { Broker } from "./network.js";
import { FIRMWARES, Node } from "./nodes.js";
import { Oracle } from "./oracle.js";
import { BluetoothProxy } from "./proxies.js";

export const ROOMS = ["hall", "kitchen", "lounge", "bedroom", "study", "attic", "garage", "cellar"];
export const PEOPLE = ["alex", "sam", "kim"];
/** At home, nobody is silent for more than this share of the timeout, dead spots included. */
const LONGEST_SILENCE = 0.7;
/** Proxies and other projects' nodes are judged by what they pass on, so a hang of a few seconds cannot be seen. */
const WITH_NODES = { shortestTimeout: 60, longestSilence: 0.5, longestInterval: 0.15 };
/** A proxy that listens for a tenth of the time needs a long timeout, and devices that advertise often. */
const WITH_SPARSE = { shortestTimeout: 300, longestSilence: 0.15, longestInterval: 0.003 };
/** A learned timeout starts at this, and the household's never gets shorter. */
const STARTING_TIMEOUT = 235;
const WITH_AUTO = { longestSilence: 0.5, longestInterval: 0.15 };
const [ANSWER_MS, MISS_MS] = [1280, 5120];
const NEIGHBOURS = 10;
const NEIGHBOUR_MS = 2000;
const SIGNALS = { own: -55, good: -75, weak: -93 };
export const CYCLE = { scan_cycle: 4, scan_duration: 2 };
const NO_DATA = Buffer.alloc(0);
const LOG_LINES = 40;

export class House {
  time = new Time();
  lines = [];
  faultyRooms = [];
  stalledUntil = 0;

  /** `plan` comes from `scenario.js`. */
  constructor(plan) {
    this.plan = plan;
    this.hasNodes = plan.scanners.some(({ kind }) => kind in FIRMWARES);
    this.hasSparse = plan.scanners.some((_scanner, index) => this.dutyOf(index) < 1);
    const limits = {
      ...(plan.auto && WITH_AUTO),
      ...((this.hasNodes || plan.scanners.some(({ kind }) => kind === "proxy")) && WITH_NODES),
      ...(this.hasSparse && WITH_SPARSE),
    };
    this.timeoutMs = (plan.auto ? STARTING_TIMEOUT : Math.max(plan.timeout, limits.shortestTimeout ?? 0)) * 1000;
    /** With a long timeout everything happens more slowly, or no fault would meet a departure. */
    this.pace = Math.max(this.timeoutMs / 100_000, 1);
    this.longestSilenceMs = (limits.longestSilence ?? LONGEST_SILENCE) * this.timeoutMs;
    this.random = seededRandom(plan.seed);
    this.broker = new Broker(this.time, this.random);
    this.oracle = new Oracle(this);
    this.rests = plan.scanners.some((scanner, index) => scanner.rests && this.kindOf(index).match(/radio|satellite/));
    this.people = plan.people.map((share, index) => ({
      name: PEOPLE[index],
      id: PEOPLE[index],
      address: nthAddress(index, 0xc0),
      // A slow advertiser could fall into the rests of a scan every time, which is the owner's mistake.
      intervalMs: this.rests ? 700 : Math.max(Math.min(share, limits.longestInterval ?? 1) * this.timeoutMs, 700),
      room: undefined,
      silentUntil: 0,
      sentAt: -Infinity,
    }));
    // A phone that only answers probes needs a scanner that makes them in every room.
    const probing = plan.scanners.map(({ classic }, index) => classic && /radio|satellite/.test(this.kindOf(index)));
    if (plan.probed) this.people[0].probed = probing.every(Boolean) ? plan.probed : "also";
    const hasRadio = this.kindOf(0) === "radio";
    this.hub = new Host(this, hasRadio ? ROOMS[0] : "hub", this.hubSettings());
    this.scanners = plan.scanners.map((scanner, index) =>
      Object.assign(index === 0 && hasRadio ? this.hub : this.remoteScanner(index), {
        needed: scanner.needed,
        hasNeighbours: scanner.neighbours,
      }),
    );
    for (const [index, { adapter }] of this.scanners.entries())
      if (plan.probed && probing[index]) adapter.pages = () => this.page(index);
    this.hosts = [...new Set([this.hub, ...this.scanners, this.homeAssistant ?? this.hub])];
  }

  /** Only the first scanner can be the hub's own radio. */
  kindOf(index) {
    const { kind } = this.plan.scanners[index];
    return kind === "radio" && index > 0 ? "satellite" : kind;
  }

  dutyOf(index) {
    const { kind, duty } = this.plan.scanners[index];
    return kind === "proxy" ? duty : 1;
  }

  nameOf(index) {
    const kind = this.kindOf(index);
    return kind in FIRMWARES ? `${FIRMWARES[kind].scanner}/${ROOMS[index]}` : ROOMS[index];
  }

  remoteScanner(index) {
    if (this.kindOf(index) === "proxy") return new BluetoothProxy(this, ROOMS[index]);
    if (this.kindOf(index) !== "satellite") return new Node(this, this.kindOf(index), ROOMS[index]);
    const bluetooth = { driver: "uart", port: "radio", ...(this.plan.scanners[index].rests && CYCLE) };
    return new Host(this, ROOMS[index], { node: { name: ROOMS[index], role: "satellite" }, bluetooth });
  }

  hubSettings() {
    const { hold, scanners } = this.plan;
    const radio = { driver: "uart", port: "radio", ...(scanners[0].rests && CYCLE) };
    const hasRadio = this.kindOf(0) === "radio";
    return {
      node: { name: hasRadio ? ROOMS[0] : "hub" },
      bluetooth: hasRadio ? radio : { driver: "none" },
      presence: { stale_timeout: this.plan.auto ? "auto" : this.timeoutMs / 1000, scanner_hold: hold },
      scanners: {
        espresense: true,
        openmqttgateway: true,
        adjust: scanners.flatMap(({ needed }, index) => (needed ? [] : { name: this.nameOf(index), needed })),
      },
      devices: this.people
        .filter(({ added }) => !added)
        .map(({ id, address, probed }) => ({
          id,
          ...(probed !== "only" && { mac: address }),
          ...(probed && { classic: address }),
        })),
    };
  }

  note(line) {
    if (this.lines.at(-1)?.endsWith(line)) return;
    if (this.lines.push(`${(this.time.now() / 1000).toFixed(1).padStart(9)} s  ${line}`) > LOG_LINES)
      this.lines.shift();
  }

  /** How each scanner hears a room: `own`, `good`, `weak` or not at all. */
  reach(scanner, room) {
    if (scanner === room) return "own";
    const count = this.scanners.length;
    if (this.plan.paired && (scanner ^ 1) === room) return "good";
    return this.plan.overlaps.find((one) => one.scanner % count === scanner && one.room % count === room)?.signal;
  }

  open() {
    // The last of several people is added on the web page, so that devices.json matters too.
    if (this.people.length > 1) {
      const person = Object.assign(this.people.at(-1), { added: true });
      const devices = [{ id: person.id, name: person.name, mac: person.address }];
      for (const file of ["devices.json", "devices.spare.json"])
        this.hub.machine.files.set(`${DATA}/${file}`, JSON.stringify({ version: 1, devices }));
      this.hub.configure(this.hubSettings());
    }
    for (const host of this.hosts) host.start();
    for (const person of this.people) {
      this.move(person, 0);
      this.advertise(person);
    }
    // Only a radio can show that it listens with nothing to hear, so every other scanner gets one thermometer at least.
    for (const [index, scanner] of this.scanners.entries())
      this.runNeighbours(scanner, index, scanner.hasNeighbours ? NEIGHBOURS : Number(!scanner.adapter));
  }

  /** Without a room, the person leaves. */
  move(person, room) {
    person.room = room;
    this.oracle.moved(person);
  }

  /** A dead spot: nothing hears the person for as long as the timeout safely allows. */
  hide(person) {
    const now = this.time.now();
    if (now < person.silentUntil + 5000 + person.intervalMs) return;
    person.silentUntil = Math.max(person.sentAt, now - person.intervalMs) + this.longestSilenceMs - person.intervalMs;
  }

  advertise(person) {
    const { time, random } = this;
    time.after(person.intervalMs * random.between(0.8, 1), () => this.advertise(person));
    if (person.room === undefined || time.now() < person.silentUntil) return;
    person.sentAt = time.now();
    const inRange = this.scanners.filter((scanner, index) => {
      const reach = this.reach(index, person.room);
      if (person.probed === "only") return reach === "own";
      if (!reach || (reach === "weak" && random.chance(0.6)) || !this.catches(index)) return false;
      const rssi = SIGNALS[reach] + Math.round(random.between(-3, 3));
      scanner.hear({ address: person.address, addressType: "random", rssi, data: NO_DATA });
      return true;
    });
    this.oracle.advertised(person, inRange);
  }

  /** Whether an advert falls into the time for which a scanner listens. */
  catches(index) {
    const duty = this.dutyOf(index);
    return duty === 1 || this.random.chance(duty);
  }

  /** A probe reaches the first person's phone wherever the scanner hears well. A dead spot stops only its adverts. */
  page(index) {
    const { room } = this.people[0];
    const answered = room !== undefined && ["own", "good"].includes(this.reach(index, room));
    return { answered, ms: answered ? ANSWER_MS : MISS_MS };
  }

  runNeighbours(scanner, index, count) {
    if (count === 0) return;
    const adverts = Array.from({ length: count }, (_none, n) => ({
      address: nthAddress(100 * index + n, 0xd0),
      addressType: "random",
      rssi: -80,
      data: NO_DATA,
    }));
    const round = () => {
      this.time.after(NEIGHBOUR_MS * this.random.between(0.5, 1), round);
      for (const advert of adverts) if (this.catches(index)) scanner.hear(advert);
    };
    round();
  }
}
