// Runs the real hub, with its default settings, through the days that a plan has for a house.

import { seededRandom } from "../../../bench/random.js";
import { nthAddress } from "../../helpers/adverts.js";
import { Host } from "../hosts.js";
import { Time } from "../machine.js";
import { Broker } from "../network.js";
import { Node } from "../nodes.js";
import { BluetoothProxy } from "../proxies.js";
import { DOOR_IDS, ExitDoors } from "./doors.js";
import { Judge } from "./judge.js";
import * as N from "./numbers.js";
import { isNight, Resident } from "./people.js";

const STEP_MS = N.SECOND;
const NO_DATA = Buffer.alloc(0);
const RADIO = { driver: "uart", port: "radio" };

/** The chance that a scanner catches at least one of `count` adverts. */
const catches = (duty, count = 1) => 1 - (1 - duty * (1 - N.LOST)) ** count;

/** A scanner where it stands, with the strangers that it hears. */
class Station {
  /** When it last had something to pass on, and when it was last kept from listening, but for its connections. */
  heardAt = 0;
  interruptedAt = -Infinity;
  interruptions = 0;

  constructor(house, plan, index) {
    const random = seededRandom(house.plan.seed + 100 + index);
    const name = `room${index}`;
    Object.assign(this, plan, { house, index, random });
    if (plan.kind === "radio") this.host = house.hub;
    else if (plan.kind === "proxy") this.host = new BluetoothProxy(house, name);
    else if (plan.kind === "espresense") this.host = new Node(house, plan.kind, name);
    else this.host = new Host(house, name, { node: { name, role: "satellite" }, bluetooth: RADIO });
    if (this.host.adapter) this.host.adapter.pages = (address) => house.page(address, index);

    const intervals =
      plan.room === "one thermometer"
        ? [N.THERMOMETER_MS]
        : Array.from({ length: N.BUSY.strangers }, () => random.between(...N.BUSY.intervalMs));
    this.strangers = intervals.map((intervalMs, n) => ({
      intervalMs,
      caughtAt: random.between(0, intervalMs),
      advert: { address: nthAddress(100 * index + n, 0xd0), addressType: "random", rssi: -80, data: NO_DATA },
    }));
    this.schedule(plan);
  }

  schedule({ drops, updates, connections, retriesLock }) {
    const { house, host } = this;
    const { link } = host;
    const interrupt = (span, begin, end) =>
      house.during(
        span,
        () => [this.interruptions++, begin()],
        () => [this.interruptions--, end()],
      );
    for (const drop of drops) {
      if (drop.closes)
        interrupt(
          drop,
          () => [link.cut++, link.dropAll()],
          () => link.cut--,
        );
      else
        interrupt(
          drop,
          () => link.silent++,
          () => --link.silent === 0 && link.flush(),
        );
    }
    for (const update of updates)
      interrupt(
        update,
        () => host.hold("kill"),
        () => host.release(),
      );
    const connect = (span) =>
      house.during(
        span,
        () => host.connecting++,
        () => host.connecting--,
      );
    connections.forEach(connect);
    const retry = () => {
      connect({ at: house.time.now(), lastsMs: N.LOCK.lastsMs });
      house.time.after(N.LOCK.everyMs, retry);
    };
    if (retriesLock) house.at(N.LOCK.everyMs, retry);
  }

  /** Returns whether the advert gets through to the hub. */
  hear(advert, now) {
    const { host, house } = this;
    host.hear(advert);
    const isLost = this.interruptions > 0 || host.connecting > 0 || host.adapter?.paging || house.isCutOff(this);
    if (!isLost) this.heardAt = now;
    return !isLost;
  }

  step(now) {
    const { random, strangers, duty } = this;
    const isQuiet = this.room === "quiet at night" && isNight(now);
    if (this.interruptions > 0) this.interruptedAt = now;
    // A radio is heard from all the time, since it answers commands.
    else if (this.host.adapter) this.heardAt = now;
    for (const stranger of isQuiet ? strangers.slice(0, 1) : strangers) {
      if (now < stranger.caughtAt) continue;
      this.hear(stranger.advert, now);
      stranger.caughtAt = Math.max(stranger.caughtAt, now - STEP_MS);
      if (isQuiet) stranger.caughtAt += random.between(...N.NIGHT.heardEveryMs);
      else
        do stranger.caughtAt += stranger.intervalMs;
        while (!random.chance(duty === 1 ? catches(1) : duty));
    }
  }
}

export class LivedInHouse {
  time = new Time();
  outages = { homeAssistant: 0, host: 0 };
  /** What the plan has in store. The clock would be slow with so many timers. */
  later = [];

  /** `plan` comes from `plan.js`. `tell` is given each line of the log, and of what really happens. */
  constructor(plan, tell) {
    this.plan = plan;
    this.random = seededRandom(plan.seed);
    this.broker = new Broker(this.time, this.random);
    this.note = (line) => tell?.(this.time.now(), line);
    this.people = plan.people.map((person, n) => new Resident(this, person, n, seededRandom(plan.seed + 1 + n)));
    this.devices = this.people.flatMap(({ devices }) => devices);
    this.hub = new Host(this, "hub", this.hubSettings());
    this.stations = plan.scanners.map((scanner, index) => new Station(this, scanner, index));
    this.doors = plan.doors && new ExitDoors(this, plan.doors);
    this.judge = new Judge(this);
    this.oracle = this.judge;
    if (this.homeAssistant) Object.assign(this.homeAssistant, { isOld: plan.oldIntegration, batchMs: N.BATCH_MS });
    this.scheduleOutages();
  }

  hubSettings() {
    const { scanners } = this.plan;
    return {
      node: { name: scanners[0].kind === "radio" ? "room0" : "hub" },
      bluetooth: scanners[0].kind === "radio" ? RADIO : { driver: "none" },
      scanners: { espresense: scanners.some(({ kind }) => kind === "espresense") },
      ...(this.plan.doors && { evidence: { exit_doors: DOOR_IDS } }),
      devices: this.devices.map(({ id, address, probed }) => ({
        id,
        mac: address,
        ...(probed && { classic: address }),
      })),
      people: this.people.map(({ name, devices }) => ({ name, devices: devices.map(({ id }) => id) })),
    };
  }

  at(time, action) {
    if (time < this.plan.days * N.DAY) this.later.push({ time, action });
  }

  during({ at, lastsMs }, begin, end) {
    const start = () => {
      begin();
      this.time.after(lastsMs, end);
    };
    if (at <= this.time.now()) start();
    else this.at(at, start);
  }

  scheduleOutages() {
    const { plan, outages, broker, hub, homeAssistant } = this;
    const outage = (span, key, hosts) =>
      this.during(
        span,
        () => {
          this.note(`(${key} goes down)`);
          outages[key]++;
          for (const host of hosts) host?.hold("stop");
          if (key === "host") this.time.after(3000, () => broker.crash());
        },
        () => {
          outages[key]--;
          broker.running = outages.host === 0;
          for (const host of hosts) host?.release();
        },
      );
    // Home Assistant's will comes before its host goes down, and its birth message once it has started.
    const status = (payload) => {
      this.judge.events.isListening = payload === "online";
      broker.publish("homeassistant/status", payload, false);
    };
    for (const { at, lastsMs } of [...plan.restarts, ...plan.reboots])
      this.during(
        { at: at - N.STATUS_MS.will, lastsMs: N.STATUS_MS.will + lastsMs + N.STATUS_MS.birth },
        () => status("offline"),
        () => this.isInOutage || status("online"),
      );
    for (const span of plan.restarts) outage(span, "homeAssistant", [homeAssistant]);
    for (const span of plan.reboots) outage(span, "host", [homeAssistant, hub]);
  }

  get isInOutage() {
    return this.outages.homeAssistant + this.outages.host > 0;
  }

  isCutOff({ kind }) {
    return this.outages.host > 0 || (kind === "proxy" && this.outages.homeAssistant > 0);
  }

  /** A probe from the scanner in `room`. Returns whether it is answered, and how long that takes. */
  page(address, room) {
    const device = this.devices.find((one) => one.address === address);
    const answered = device.answers(room, this.time.now());
    this.judge.probed(device, room, answered);
    return { answered, ms: answered ? N.PROBES.answerMs : N.PROBES.missMs };
  }

  step(now) {
    const { random, stations, judge } = this;
    for (const station of stations) station.step(now);
    for (const device of this.devices) {
      if (device.shelf === undefined && device.person.distance(now) === 1) continue;
      const count = device.advertise(now);
      if (count === 0) continue;
      for (const station of stations) {
        const level = device.signalAt(station.index, now);
        if (level < N.SIGNAL.weakestDbm - 3 * N.NOISE_DB || !random.chance(catches(station.duty, count))) continue;
        // The sum of three even draws is nearly normal, with a standard deviation of a half.
        const rssi = Math.round(level + 2 * N.NOISE_DB * (random.next() + random.next() + random.next() - 1.5));
        const advert = { address: device.address, addressType: "random", rssi, data: NO_DATA };
        if (rssi >= N.SIGNAL.weakestDbm && station.hear(advert, now)) judge.heard(device, now);
      }
    }
    this.doors?.step(now);
    judge.step(now);
  }

  /** Resolves with the judge's score. */
  async live() {
    const { time, plan, later } = this;
    // The hub waits for a random moment before it announces itself again.
    Math.random = seededRandom(plan.seed + 99).next;
    for (const host of new Set([this.hub, ...this.stations.map((one) => one.host), this.homeAssistant])) host?.start();
    later.sort((a, b) => b.time - a.time);
    for (let now = STEP_MS; now < plan.days * N.DAY; now += STEP_MS) {
      await time.runTo(now);
      while (later.at(-1)?.time <= now) later.pop().action();
      this.step(now);
    }
    return this.judge.score();
  }
}
