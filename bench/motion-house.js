import { SimulatedHouse } from "./houses.js";
import { seededRandom } from "./random.js";

// An invented house that four people and a cat live in for weeks, with motion sensors as poor as real ones.

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
const WALKING_M_PER_S = 0.9;
const WEAKEST_DBM = -95;
const ADVERT_S = 2;
const NO_DATA = Buffer.alloc(0);

/** Eight rooms in two rows. How often each is gone to by day is its `use`. */
const ROOMS = [
  { name: "kitchen", use: 5, scanner: true, sensor: true },
  { name: "living", use: 6, scanner: true, sensor: true },
  { name: "dining", use: 3, sensor: true, seesInto: "living" },
  { name: "study", use: 2, scanner: true },
  { name: "bedroom", use: 1, scanner: true, sensor: true },
  { name: "bath", use: 2, sensor: true, longestStay: 15 * MINUTE },
  { name: "nursery", use: 1, sensor: true },
  { name: "guest", use: 0.5, scanner: true },
];
/** One of them wears a watch, and one carries nothing. A phone is put down at `leaves` of its owner's seats, and left there. */
const PEOPLE = [
  { sleepsIn: "bedroom", works: true, device: { offsetDb: 0, leaves: 0.15 } },
  { sleepsIn: "bedroom", works: false, device: { offsetDb: -6, isWorn: true, leaves: 0 } },
  { sleepsIn: "nursery", works: true, device: { offsetDb: 5, leaves: 0.3 } },
  { sleepsIn: "guest", works: true },
];
/** The chance in each second that a sensor notices someone who walks, sits or sleeps, the cat, and a walker next door. */
const NOTICED = { walking: 0.6, sitting: 1 / 90, asleep: 1 / 2400, cat: 0.3, nextDoor: 0.15 };
const HOLD_S = [30, 180];

class Walker {
  until = 0;

  constructor(house, place, random) {
    Object.assign(this, { house, random, from: place, to: place, place, leftAt: 0, arrivesAt: 0 });
  }

  go(to, t, staysS) {
    const metres = Math.hypot(to[0] - this.place[0], to[1] - this.place[1]);
    Object.assign(this, { from: this.place, to, leftAt: t, arrivesAt: t + metres / WALKING_M_PER_S });
    this.until = this.arrivesAt + staysS;
  }

  step(t) {
    if (t >= this.until) this.plan(t);
    this.isWalking = t < this.arrivesAt;
    const share = (t - this.leftAt) / (this.arrivesAt - this.leftAt);
    this.place = this.isWalking ? this.from.map((start, axis) => start + share * (this.to[axis] - start)) : this.to;
  }
}

class Cat extends Walker {
  plan(t) {
    const { house, random } = this;
    this.go(house.placeIn(random.pick(house.rooms)), t, random.chance(0.5) ? 10 : random.between(MINUTE, 90 * MINUTE));
  }

  get noticed() {
    return this.isWalking ? NOTICED.cat : 0;
  }
}

class Person extends Walker {
  constructor(house, habits, random) {
    const bed = random.pick(house.room(habits.sleepsIn).seats);
    super(house, bed, random);
    Object.assign(this, habits, { bed });
  }

  plan(t) {
    const { house, random, carried } = this;
    const hour = (t % DAY) / HOUR;
    const [wasOut, wasAsleep] = [this.isOut, this.isAsleep];
    const goesOut = this.works && Math.floor(t / DAY) % 7 < 5 && hour > 8 && hour < 15;
    const goesToBed = hour > 22.5 || hour < 6;
    this.isAsleep = false;
    this.isOut = false;
    if (carried?.liesAt && carried.liesAt !== this.to && (goesOut || goesToBed || t > carried.fetchedAt))
      return this.go(carried.liesAt, t, 3);
    if (carried) carried.liesAt = undefined;
    if (goesOut && this.to === house.door) {
      this.isOut = true;
      return this.go(house.door, t, (random.between(16, 18) - hour) * HOUR);
    }
    if (goesOut) return this.go(house.door, t, 5);
    if (goesToBed) {
      this.isAsleep = true;
      return this.go(this.bed, t, ((random.between(30.3, 31.3) - hour) % 24) * HOUR);
    }
    if (carried && !wasOut && !wasAsleep && random.chance(carried.leaves))
      Object.assign(carried, { liesAt: this.to, fetchedAt: t + random.between(HOUR, 4 * HOUR) });
    const room = random.pick(house.byUse);
    const staysS = 20 * ((room.longestStay ?? 60 * MINUTE) / 20) ** random.next();
    this.go(random.chance(0.75) ? random.pick(room.seats) : house.placeIn(room), t, staysS);
  }

  get noticed() {
    if (this.isOut) return 0;
    return NOTICED[this.isWalking ? "walking" : this.isAsleep ? "asleep" : "sitting"];
  }
}

class Carried {
  constructor(house, person, number) {
    Object.assign(this, person.device, { house, person, address: `C0:00:00:00:00:0${number + 1}` });
    this.links = house.scanners.map((scanner) => ({ scanner, dip: 0, until: 0 }));
    person.carried = this;
  }

  get place() {
    return this.liesAt ?? (this.person.isOut ? undefined : this.person.place);
  }

  /** A body shadows a device that is on it, by 10 to 20 dB for several seconds. Each way of lying has its own signals. */
  advertise(t, lines) {
    const { house, person, place } = this;
    const { random } = house;
    const isOnBody = !this.liesAt && (person.isWalking || (this.isWorn && !person.isAsleep));
    for (const link of this.links) {
      if (place !== this.last) link.level = house.signal(link.scanner, place) + this.offsetDb + house.noise(2.5);
      if (t >= link.until) {
        link.dip = link.dip || !isOnBody ? 0 : random.between(10, 20);
        link.until = t + (link.dip ? random.between(2, 8) : random.between(5, 60));
      }
      const rssi = Math.round(link.level - link.dip + house.noise(4));
      if (rssi > WEAKEST_DBM && random.chance(0.8))
        lines.push({ t, address: this.address, scanner: link.scanner.name, rssi, data: NO_DATA });
    }
    this.last = place;
  }
}

export class MotionHouse extends SimulatedHouse {
  /** With `isFull`, every room has a scanner, so that there is little for motion to add. */
  constructor(seed, isFull = false) {
    super(seed, { columns: 4 });
    for (const [n, room] of this.rooms.entries()) Object.assign(room, ROOMS[n]);
    this.scanners = this.scanners.flatMap((one, n) =>
      isFull || ROOMS[n].scanner ? { ...one, name: ROOMS[n].name } : [],
    );
    this.byUse = this.rooms.flatMap((room) => Array(2 * room.use).fill(room));
    this.door = this.placeIn(this.rooms[0]);
    this.sensors = this.rooms
      .filter(({ sensor }) => sensor)
      .map((room) => ({ room, holdS: this.random.between(...HOLD_S), offAt: 0, on: undefined }));
    const people = PEOPLE.map((habits, n) => new Person(this, habits, seededRandom(seed * 31 + n)));
    this.walkers = [...people, new Cat(this, this.door, seededRandom(seed * 31 + 9))];
    this.devices = people.filter(({ device }) => device).map((person, n) => new Carried(this, person, n));
    this.t = 0;
  }

  room(name) {
    return this.rooms.find((room) => room.name === name);
  }

  /** Lives for some seconds. Returns a recording's lines, and for each device its true room in each second. */
  live(seconds) {
    const lines = [];
    const truths = this.devices.map(() => []);
    for (const end = this.t + seconds; this.t < end; this.t++) {
      const { t } = this;
      for (const walker of this.walkers) walker.step(t);
      this.sense(t, lines);
      for (const [n, device] of this.devices.entries()) {
        if (!device.place) continue;
        truths[n].push({ t, truth: this.roomAt(device.place).name });
        if ((t + n) % ADVERT_S === 0) device.advertise(t, lines);
      }
    }
    return { lines, truths };
  }

  sense(t, lines) {
    for (const { place, noticed, isWalking } of this.walkers) {
      const { name } = this.roomAt(place);
      for (const sensor of this.sensors) {
        const { room } = sensor;
        const chance = room.name === name ? noticed : room.seesInto === name && isWalking ? NOTICED.nextDoor : 0;
        if (chance > 0 && this.random.chance(chance)) sensor.offAt = t + sensor.holdS;
      }
    }
    for (const sensor of this.sensors) {
      const on = t < sensor.offAt;
      const room = sensor.room.name;
      if (on !== sensor.on) lines.push({ t, sensor: `binary_sensor.${room}_motion`, kind: "motion", room, on });
      sensor.on = on;
    }
  }
}
