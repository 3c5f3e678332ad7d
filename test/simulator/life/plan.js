// Generates a house and everything that will happen in it, as plain data. Its seed and its number fix all of that.

import { seededRandom } from "../../../bench/random.js";
import * as N from "./numbers.js";

const { DAY, HOUR, WEEK } = N;
const NAMES = ["alex", "sam", "kim", "robin"];
/** The rooms lie on a grid of this width. A house with fewer scanners than this still has as many rooms. */
const WIDTH = 3;

export const roomsApart = (a, b) =>
  Math.hypot((a % WIDTH) - (b % WIDTH), Math.floor(a / WIDTH) - Math.floor(b / WIDTH));

/** Spans that begin at random, `aDay` times a day on average. The first hour is left for setting up. */
function spans(random, days, { aDay, lastsMs }) {
  const all = [];
  for (let at = HOUR; ; ) {
    at -= (Math.log(1 - random.next()) * DAY) / aDay;
    if (at >= days * DAY) return all;
    all.push({ at, lastsMs: random.between(...lastsMs) });
  }
}

function recurring(random, days, { firstDay, everyDays, hour, lastsMs }) {
  return Array.from({ length: Math.max(Math.ceil((days - firstDay) / everyDays), 0) }, (_none, n) => ({
    at: (firstDay + n * everyDays) * DAY + random.between(...hour) * HOUR,
    lastsMs: random.between(...lastsMs),
  }));
}

function scanner(random, days, kind) {
  const isRemote = kind !== "radio";
  const connects = kind === "proxy" && random.chance(N.CONNECTIONS.proxies);
  return {
    kind,
    duty: kind === "proxy" ? random.pick(N.PROXY_DUTIES) : 1,
    room: random.pick(N.ROOMS),
    drops: (isRemote ? spans(random, days, { aDay: N.WIFI.dropsADay, ...N.WIFI }) : []).map((drop) => ({
      ...drop,
      closes: random.chance(N.WIFI.closes),
    })),
    updates: isRemote ? spans(random, days, N.UPDATES) : [],
    connections: connects ? spans(random, days, N.CONNECTIONS) : [],
  };
}

/** Day 0 is a Monday. Outings at weekends are made together. */
function tripsOf(random, days, together) {
  const trips = [...together];
  const works = random.chance(WEEK.works);
  for (let day = 0; day < days; day++) {
    const at = (hours) => day * DAY + random.between(...hours) * HOUR;
    const add = (from, to) =>
      trips.every((other) => to < other.at || from > other.until) && trips.push({ at: from, until: to });
    if (works && day % 7 < 5) add(at(WEEK.leavesForWork), at(WEEK.backFromWork));
    for (const { chance, hour, lastsMs } of [WEEK.errand, WEEK.eveningOut]) {
      const from = at(hour);
      if (random.chance(chance)) add(from, from + random.between(...lastsMs));
    }
  }
  return trips;
}

function weekends(random, days) {
  const trips = [];
  for (let saturday = 5; saturday < days; saturday += 7) {
    const outings = [saturday, saturday + 1].map((day) => {
      const at = day * DAY + random.between(...WEEK.weekendOuting.hour) * HOUR;
      return { at, until: at + random.between(...WEEK.weekendOuting.lastsMs) };
    });
    trips.push(...(random.chance(WEEK.weekendAway) ? [{ at: outings[0].at, until: outings[1].until }] : outings));
  }
  return trips;
}

function person(random, days, name, together, canProbe) {
  const devices = random.pick(WEEK.carries).map((kind) => ({
    id: `${name}_${kind}`,
    kind,
    intervalMs: kind === "tag" ? random.pick(N.TAG_INTERVALS_MS) : N.SECOND,
    probed: kind === "phone" && random.chance(N.PROBES.phones) && canProbe,
    silences: Object.entries(N.HABITS).flatMap(([habit, numbers]) =>
      numbers.kind === kind && random.chance(numbers.share)
        ? recurring(random, days, numbers).map((span) => ({ ...span, habit }))
        : [],
    ),
  }));
  const trips = tripsOf(random, days, together).map((trip) => ({
    ...trip,
    forgets: devices.length > 1 && random.chance(WEEK.forgets),
  }));
  return { name, devices, trips, cellar: random.chance(N.CELLAR.share) ? recurring(random, days, N.CELLAR) : [] };
}

export const scannersIn = (number) => N.SCANNER_COUNTS[(number - 1) % N.SCANNER_COUNTS.length];

/** Houses are numbered from 1. A shorter run is the start of a longer one. */
export function planHouse(seed, number, days) {
  const stream = (part) => seededRandom(Math.imul(seed * 1009 + number, 0x9e3779b1) + part * 7919);
  const random = stream(0);
  const count = scannersIn(number);
  const hasRadio = number % N.HUBS_WITH_RADIO === 0;
  const kinds = Array.from({ length: count }, (_none, n) =>
    n === 0 && hasRadio ? "radio" : random.pick(N.SCANNER_KINDS),
  );
  // Everything is drawn for this many days, so that the length of a run changes nothing in it.
  const drawn = Math.max(days, 56);
  const scanners = kinds.map((kind, n) => scanner(stream(10 + n), drawn, kind));
  const byLock = number % N.LOCK.houses === N.LOCK.houses - 1 && scanners.find(({ kind }) => kind === "proxy");
  if (byLock) byLock.retriesLock = true;
  const together = weekends(random, drawn);
  const canProbe = kinds.some((kind) => kind === "radio" || kind === "satellite");
  return {
    seed: Math.floor(random.next() * 2 ** 32),
    days,
    scanners,
    rooms: Math.max(count, WIDTH - 1),
    oldIntegration: number % N.OLD_INTEGRATIONS === 1,
    people: NAMES.slice(0, random.pick(WEEK.people)).map((name, n) =>
      person(stream(30 + n), drawn, name, together, canProbe),
    ),
    restarts: spans(stream(1), drawn, N.HOME_ASSISTANT_RESTARTS),
    reboots: spans(stream(2), drawn, N.REBOOTS),
  };
}

/** The same house with one person, who carries one device. Nobody else then keeps it occupied while that is silent. */
export function livedInAlone(plan) {
  const [{ devices, trips, ...person }] = plan.people;
  const kept = trips.map((trip) => ({ ...trip, forgets: false }));
  return { ...plan, people: [{ ...person, devices: devices.slice(0, 1), trips: kept }] };
}

/** The same house with exit doors, and with all that could mislead a hub that goes by them. */
export function withDoors(plan) {
  const random = seededRandom(plan.seed + 50);
  const drawn = (numbers) => spans(random, Math.max(plan.days, 56), numbers);
  const { dropouts, parcels, flatBatteries, lingering } = N.DOORS;
  const lingers = () => ({
    lastsMs: random.between(...lingering.lastsMs),
    distance: random.between(...lingering.distance),
  });
  const people = plan.people.map((person) => ({
    ...person,
    devices: person.devices.map((device) => ({ ...device, flat: drawn(flatBatteries) })),
    trips: person.trips.map((trip) =>
      trip.until - trip.at > 20 * N.MINUTE && random.chance(lingering.share) ? { ...trip, lingers: lingers() } : trip,
    ),
  }));
  return { ...plan, people, doors: { dropouts: [drawn(dropouts), drawn(dropouts)], parcels: drawn(parcels) } };
}
