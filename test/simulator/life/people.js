// A household's people as they go about their days, and what their devices send.

import { nthAddress } from "../../helpers/adverts.js";
import * as N from "./numbers.js";
import { roomsApart } from "./plan.js";

const { DAY, SECOND, SIGNAL } = N;
const HALL = 0;
/** At the end of the walk, even the hall's scanner is this far below the weakest signal that it hears. */
const OUT_OF_RANGE_DB = SIGNAL.ownDbm - SIGNAL.weakestDbm + 3 * N.NOISE_DB;

export const isNight = (now) => now % DAY >= N.NIGHT.from || now % DAY < N.NIGHT.to;

export class CarriedDevice {
  nextAt = 0;
  /** The habit that it is silent by, and until when. */
  silence = { habit: undefined, until: 0 };
  /** It was left on the shelf in this room. */
  shelf;
  /** Its latest probes that went unanswered while it was at home, as the phone decides them. */
  ignoring = false;
  /** When its battery last went flat, and until when it stays so. */
  battery = { flatAt: -Infinity, until: 0 };

  constructor(person, plan, number, random) {
    Object.assign(this, plan, { person, random, address: nthAddress(number, 0xc0) });
  }

  get isInside() {
    return this.shelf !== undefined || this.person.isHome;
  }

  /** Its mean signal at the scanner in `room`. */
  signalAt(room, now) {
    const { person, shelf } = this;
    const level = SIGNAL.ownDbm - SIGNAL.perRoomDb * roomsApart(shelf ?? person.room, room);
    return shelf === undefined ? level - OUT_OF_RANGE_DB * person.distance(now) : level;
  }

  /** Returns how many adverts it sends in this step. */
  advertise(now) {
    if (now < this.nextAt || now < this.silence.until || now < this.battery.until) return 0;
    this.nextAt = now + (this.kind === "phone" ? this.phonePause(now) : this.intervalMs);
    return this.kind === "phone" ? N.PHONE_REPEATS : 1;
  }

  /** A phone in deep sleep still answers. */
  answers(room, now) {
    if (this.signalAt(room, now) < N.PROBES.reachesDbm || now < this.battery.until) return false;
    this.ignoring = this.random.chance(N.UNANSWERED[Number(this.ignoring)]);
    return !this.ignoring;
  }

  phonePause(now) {
    const { random } = this;
    if (isNight(now))
      return random.chance(N.PHONE_AT_NIGHT.dozes) ? random.between(...N.PHONE_AT_NIGHT.lastsMs) : SECOND;
    let draw = random.next() * N.PHONE_SILENCES.awakeS;
    for (const [count, from, to] of N.PHONE_SILENCES.counts) {
      draw -= count;
      if (draw < 0) return random.between(from, to);
    }
    return SECOND;
  }
}

export class Resident {
  room = HALL;
  /** Someone in the cellar is at home, and as far out of range as someone who has left. */
  isHome = true;
  inCellar = false;
  /** The latest walk out of range, or back into it. */
  walk = { at: -Infinity, lastsMs: 1, out: false };

  constructor(house, plan, number, random) {
    Object.assign(this, {
      house,
      name: plan.name,
      cellarVisits: plan.cellar.length,
      random,
      bedroom: Math.floor(random.next() * house.plan.rooms),
    });
    this.devices = plan.devices.map((device, n) => new CarriedDevice(this, device, 2 * number + n, random));
    for (const { at, until, forgets, lingers } of plan.trips) {
      house.at(at, () => this.leave(forgets, lingers));
      house.at(until, () => this.comeHome());
    }
    for (const { at, lastsMs } of plan.cellar) house.at(at, () => this.visitCellar(lastsMs));
    for (const device of this.devices)
      for (const { at, lastsMs, habit } of device.silences)
        house.at(at, () => Object.assign(device, { silence: { habit, until: at + lastsMs } }));
    for (const device of this.devices)
      for (const { at, lastsMs } of device.flat ?? [])
        house.at(at, () => {
          if (!device.isInside || at < device.battery.until) return;
          house.note(`(the battery of ${device.id} goes flat)`);
          device.battery = { flatAt: at, until: at + lastsMs };
        });
    this.wander();
  }

  /** From 0 in the house to 1 out of range. */
  distance(now) {
    const { at, lastsMs, out, lingers = { distance: 1, lastsMs: 0 } } = this.walk;
    const walked = (now - at) / lastsMs;
    const done = Math.min(Math.max(Math.min(walked, lingers.distance), walked - lingers.lastsMs / lastsMs), 1);
    return out ? done : 1 - done;
  }

  startWalk(out) {
    this.room = HALL;
    this.walk = { at: this.house.time.now(), lastsMs: this.random.between(...N.WALK_MS), out };
  }

  leave(forgets, lingers) {
    if (forgets) this.devices.at(-1).shelf = this.room;
    this.startWalk(true);
    this.walk.lingers = lingers;
    this.house.doors?.use();
    this.isHome = false;
    this.house.judge.moved();
  }

  comeHome() {
    this.startWalk(false);
    this.house.time.after(this.walk.lastsMs, () => {
      this.house.doors?.use();
      this.isHome = true;
      for (const device of this.devices) device.shelf = undefined;
      this.house.judge.moved();
    });
    this.house.judge.approaches();
  }

  takeParcel(lastsMs) {
    const { house, room } = this;
    if (!this.isHome || this.inCellar || isNight(house.time.now())) return;
    this.room = HALL;
    house.doors.use(lastsMs);
    house.time.after(lastsMs, () => this.isHome && !this.inCellar && Object.assign(this, { room }));
  }

  visitCellar(lastsMs) {
    if (!this.isHome) return;
    this.startWalk(true);
    for (const device of this.devices) device.silence = { habit: "cellar", until: 0 };
    this.inCellar = true;
    this.house.time.after(lastsMs, () => {
      this.startWalk(false);
      this.inCellar = false;
    });
  }

  wander() {
    const { house, random } = this;
    const now = house.time.now();
    house.time.after(random.between(...N.WEEK.staysMs), () => this.wander());
    const room = isNight(now) ? this.bedroom : Math.floor(random.next() * house.plan.rooms);
    if (this.isHome && this.distance(now) === 0) this.room = room;
  }
}
