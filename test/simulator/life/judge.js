// Knows where everyone really is, and scores what the hub publishes against that. It reads nothing but MQTT messages,
// so it can judge any release.

import { EventScore } from "./events.js";
import { DAY, MINUTE, SECOND, SIGNAL } from "./numbers.js";

const STARTING_TIMEOUT_MS = 235 * SECOND;
/** A node reports a device only this often, so the hub's last sighting can be that much older than the last advert. */
const REPORT_MS = 5 * SECOND;
/** Bermuda calls a device away after this silence, whatever its scanners are doing. */
const BERMUDA_MS = 30 * SECOND;
/** After an outage, what has restarted takes this long to connect again. */
const RECONNECTING_MS = 30 * SECOND;
/** Until a hub has started and heard everyone, nothing can be known. */
const SETTING_UP_MS = 10 * MINUTE;
const HOUSEHOLD = "household";

/** The score of one set of rules, which is told of each change of the household's state. */
class Scorecard {
  state = "None";
  alarms = [];
  departures = [];
  emptyMs = 0;
  shownEmptyMs = 0;
  /** How often each tracker has left while its device was at home. */
  wrongTrackers = 0;
  /** The departure that is under way. */
  departure;
  /** For each device, the habits that have caused an alarm. */
  blamed = new Set();
}

export class Judge {
  hub = new Scorecard();
  bermuda = new Scorecard();
  /** How often each entity has turned unknown or unavailable. */
  noise = new Map();
  /** The latest payload of each entity's topics. */
  entities = new Map();
  outageAt = -Infinity;
  /** How many have gone flat at home while no door was used. */
  flatBatteries = 0;
  /** Since when no device of the household has been in the house. It is missing while one is, or is on its way in. */
  emptyAt;

  constructor(house) {
    this.house = house;
    this.events = new EventScore(house);
    this.records = new Map(
      house.devices.map((device) => [
        device,
        { heardAt: 0, homeAt: 0, longestMs: 0, misses: new Map(), longestRun: 0, timeoutMs: STARTING_TIMEOUT_MS },
      ]),
    );
    for (const entity of [
      ...house.devices.map(({ id }) => `devices/${id}`),
      ...house.people.map(({ name }) => `people/${name}`),
      HOUSEHOLD,
    ])
      this.noise.set(entity, 0);
  }

  get now() {
    return this.house.time.now();
  }

  violation(text) {
    throw new Error(text);
  }

  heard(device, now) {
    const record = this.records.get(device);
    const { heardAt, homeAt, misses } = record;
    if (now - heardAt > record.longestMs && this.wasOwnSilence(device, heardAt, homeAt))
      record.longestMs = now - heardAt;
    if (misses.size > 0 && device.isInside && heardAt >= homeAt)
      record.longestRun = Math.max(record.longestRun, ...misses.values());
    misses.clear();
    if (this.isFlat(device) && record.wasUnused) this.flatBatteries++;
    record.heardAt = now;
  }

  /** Whether a silence was spent at home, with no interruption of the scanners in range. */
  wasOwnSilence(device, since, homeAt) {
    const isInterrupted = ({ index, interruptedAt }) =>
      interruptedAt >= since - RECONNECTING_MS && device.signalAt(index, this.now) >= SIGNAL.weakestDbm - 10;
    return (
      device.isInside &&
      since >= homeAt &&
      since > device.battery.until &&
      this.outageAt < since &&
      !this.house.stations.some(isInterrupted)
    );
  }

  probed(device, room, answered) {
    const { misses } = this.records.get(device);
    if (answered) this.heard(device, this.now);
    else misses.set(room, (misses.get(room) ?? 0) + 1);
  }

  /** Someone has gone out of the door, or come in. */
  moved() {
    const { house, now } = this;
    house.note(`(at home: ${house.people.flatMap(({ isHome, name }) => (isHome ? name : [])).join(", ") || "nobody"})`);
    this.events.moved();
    for (const [device, record] of this.records) {
      if (device.isInside !== (record.isInside ?? true)) record.homeAt = device.isInside ? now : Infinity;
      // A timeout is read at the door, because probes shorten it afterwards.
      if (record.isInside !== false) record.leftWithMs = record.timeoutMs;
      record.isInside = device.isInside;
    }
    if (house.devices.some(({ isInside }) => isInside)) return this.approaches();
    // Nothing can show that someone has left with a flat battery, so such a departure is not due.
    if (house.devices.some((device) => this.isFlat(device))) return;
    this.emptyAt = now;
    const isSteady = ({ kind, silences, person }) =>
      kind === "tag" && silences.length + person.cellarVisits === 0 && !person.walk.lingers;
    const isQuick = house.doors?.blindAt < now && now > 3 * DAY && house.devices.every(isSteady);
    for (const card of [this.hub, this.bermuda]) card.departure = { doorAt: now, isQuick };
  }

  /** Whether it has not been heard since its battery went flat. */
  isFlat(device) {
    return this.records.get(device).heardAt <= device.battery.flatAt;
  }

  /** Someone is coming back, which ends the departure. */
  approaches() {
    this.emptyAt = undefined;
    for (const card of [this.hub, this.bermuda]) {
      const { departure } = card;
      card.departure = undefined;
      // An errand can be over before anything was due.
      const isMissed = departure && !departure.shownAt && this.now - departure.dueAt > MINUTE;
      if (isMissed) this.noteDeparture(card, departure, true);
    }
  }

  noteDeparture(card, { doorAt, dueAt = Infinity, timeoutMs, isQuick }, missed = false) {
    const { now } = this;
    if (card === this.hub && this.outageAt >= doorAt) return;
    const lateMs = Math.max(now - dueAt, 0);
    if (card === this.hub && lateMs > MINUTE) this.house.note(`(LATE by ${Math.round(lateMs / SECOND)} s)`);
    card.departures.push({ at: doorAt, delayMs: now - doorAt, lateMs, timeoutMs, missed, isQuick });
  }

  published(topic, payload) {
    const [, entity, leaf] = /^inrange\/(household|(?:devices|people)\/\w+)\/(\w+)$/.exec(topic) ?? [];
    if (!entity) return this.events.published(topic, payload);
    const device = entity.startsWith("devices/") && this.house.devices.find(({ id }) => entity.endsWith(`/${id}`));
    if (leaf === "attributes" && device) {
      const { household_timeout, stale_timeout } = JSON.parse(payload);
      this.records.get(device).timeoutMs = (household_timeout ?? stale_timeout) * SECOND;
    }
    if (leaf !== "state" && leaf !== "availability") return;
    const before = this.entities.get(entity) ?? { state: "None", availability: "online" };
    if (before[leaf] === payload) return;
    const after = { ...before, [leaf]: payload };
    this.entities.set(entity, after);
    this.house.note(`${entity}: ${payload}`);
    const isKnown = ({ state, availability }) => state !== "None" && availability === "online";
    const isDue = entity === HOUSEHOLD && this.house.devices.some((one) => this.isFlat(one));
    if (after.state !== "None") this.events.shows(entity, after.state);
    if (isKnown(before) && !isKnown(after) && this.now > SETTING_UP_MS && this.now > this.outageAt && !isDue) {
      this.noise.set(entity, this.noise.get(entity) + 1);
      this.house.note(`(NOISE: ${entity})`);
    }
    if (device?.isInside && !this.isFlat(device) && before.state === "home" && after.state === "not_home")
      this.hub.wrongTrackers++;
    if (entity === HOUSEHOLD) this.turns(this.hub, after.state);
  }

  turns(card, state) {
    card.state = state;
    const atHome = this.house.people.filter(({ isHome }) => isHome).flatMap(({ devices }) => devices);
    if (state !== "not_home" || atHome.length === 0) return;
    const kinds = atHome.map((device) => this.explain(card, device));
    const kind = ["battery", "hastened", "unexplained", "repeated", "first", "unseenBattery", "arriving"].find((one) =>
      kinds.includes(one),
    );
    card.alarms.push({ at: this.now, kind });
    if (card === this.hub) this.house.note(`(FALSE ALARM: ${kind})`);
  }

  /**
   * `first`: the silence is longer than the starting timeout and than any before it, or the run of missed probes is.
   * `repeated`: so it is, but the same habit has caused an alarm before. `arriving`: it has not been heard since it came home.
   * `battery`: that went flat while the doors were watched and unused. `unseenBattery`: it did so at any other time.
   * `hastened`: a door has shortened the wait.
   */
  explain(card, device) {
    const { heardAt, homeAt, longestMs, misses, longestRun } = this.records.get(device);
    const silenceMs = this.now - heardAt;
    const { doors } = this.house;
    if (this.isFlat(device)) return this.records.get(device).wasUnused ? "battery" : "unseenBattery";
    const wasAtDoor = card === this.hub && doors?.usedAt > heardAt - 2 * MINUTE;
    if (wasAtDoor && misses.size === 0 && silenceMs < STARTING_TIMEOUT_MS - REPORT_MS) return "hastened";
    const isNewSilence = silenceMs > Math.max(STARTING_TIMEOUT_MS - REPORT_MS, longestMs);
    const isNewRun = card === this.hub && Math.max(0, ...misses.values()) > longestRun;
    if (!isNewSilence && !isNewRun) return "unexplained";
    if (heardAt < homeAt) return "arriving";
    const { habit, until } = device.silence;
    const blame = (device.person.inCellar || until > heardAt) && `${device.id} ${habit}`;
    if (blame && card.blamed.has(blame)) return "repeated";
    card.blamed.add(blame);
    return "first";
  }

  step(now) {
    const { hub, bermuda, house } = this;
    if (house.isInOutage) this.outageAt = now + RECONNECTING_MS;
    let heardAt = 0;
    for (const [device, record] of this.records) {
      heardAt = Math.max(heardAt, record.heardAt);
      // The doors count up to the end of the timeout, and a scanner that hears little can put that off by minutes.
      if (house.doors && this.isFlat(device) && now - record.heardAt <= record.timeoutMs + 5 * MINUTE)
        record.wasUnused = house.doors.wereUnusedSince(record.heardAt);
      if (device.isInside && now - record.heardAt >= BERMUDA_MS && now - record.heardAt < BERMUDA_MS + SECOND)
        bermuda.wrongTrackers++;
    }
    const state = now - heardAt >= BERMUDA_MS ? "not_home" : "home";
    if (state !== bermuda.state) this.turns(bermuda, state);
    if (this.emptyAt === undefined) return;
    this.follow(hub, (record) => record.leftWithMs, house.stations);
    this.follow(bermuda, () => BERMUDA_MS, []);
  }

  /** A departure is due once the timeout has run out, and each of `stations` has then been heard from. */
  follow(card, timeoutOf, stations) {
    const { now } = this;
    const { departure } = card;
    if (departure.shownAt) {
      if (now <= this.outageAt) return;
      card.emptyMs += SECOND;
      if (card.state === "not_home") card.shownEmptyMs += SECOND;
      return;
    }
    const [last] = [...this.records.values()].sort((a, b) => b.heardAt + timeoutOf(b) - a.heardAt - timeoutOf(a));
    const runsOutAt = last.heardAt + timeoutOf(last);
    departure.timeoutMs = timeoutOf(last);
    if (now >= runsOutAt && stations.every(({ heardAt }) => heardAt >= runsOutAt)) departure.dueAt ??= now;
    if (card.state !== "not_home") return;
    departure.shownAt = now;
    this.noteDeparture(card, departure);
  }

  score() {
    const plain = ({ alarms, departures, emptyMs, shownEmptyMs, wrongTrackers }) => ({
      alarms,
      departures,
      emptyMs,
      shownEmptyMs,
      wrongTrackers,
    });
    return {
      days: this.now / DAY,
      hasDoors: this.house.doors !== undefined,
      hub: {
        ...plain(this.hub),
        noise: Object.fromEntries(this.noise),
        events: this.events.counts,
        flatBatteries: this.flatBatteries,
      },
      bermuda: plain(this.bermuda),
    };
  }
}
