import { ConfigSource } from "../dist/config/source.js";
import { resolveSettings } from "../dist/engine/settings/resolve.js";
import { buildConfig } from "../dist/extensions/config.js";
import { Replay } from "../dist/gateway/replay.js";
import { MotionHouse } from "./motion-house.js";
import { inrange, lessonsFrom, ROOM_RULES, walksFrom } from "./room-rules.js";
import { meanScore, scoreChanges, showScore } from "./room-score.js";
import { recorded } from "./rooms.js";
import { printTable } from "./table.js";

// Rooms that are learned from motion sensors, beside a walk and the rules that go by the nearest scanner.

const DAY = 86_400;
const HOUSES = 4;
/** The room that each of the real house's scanners stands for best, which is known only in hindsight. */
const IN_HINDSIGHT = { kitchen: "kitchen", study: "living", upstairs: "bed2" };

/** Nobody walked the real house, so six evenly spread pieces of 10 s from each room stand in. Being part of the test flatters them. */
function minuteInEachRoom(readings) {
  const pieceOf = ({ t, truth }) => `${truth} ${Math.floor(t / 10)}`;
  const rooms = [...new Set(readings.flatMap(({ truth }) => truth ?? []))];
  const chosen = rooms.flatMap((room) => {
    const pieces = [...new Set(readings.filter(({ truth }) => truth === room).map(pieceOf))];
    return Array.from({ length: 6 }, (_none, n) => pieces[Math.floor(((n + 0.5) * pieces.length) / 6)]);
  });
  return readings.filter((reading) => chosen.includes(pieceOf(reading)));
}

/** `name` is `house` or `house-busy`. */
export function realHouse(folder, name) {
  const test = recorded(folder, `${name}-test`);
  const readings = test.filter(({ scanner }) => scanner);
  const named = readings.map((reading) => ({ ...reading, scanner: IN_HINDSIGHT[reading.scanner] }));
  const { calibrated, uncalibrated, ...peers } = ROOM_RULES;
  const changes = {
    "from motion": inrange(test, [], lessonsFrom(recorded(folder, `${name}-living`))),
    "after a walk": calibrated(readings, minuteInEachRoom(readings)),
    "nearest scanner": uncalibrated(named),
    ...Object.fromEntries(Object.entries(peers).map(([rule, run]) => [rule, run(named)])),
  };
  return Object.fromEntries(Object.entries(changes).map(([rule, own]) => [rule, scoreChanges(own, readings)]));
}

class Hub {
  constructor(house, { motion, walks = [] }) {
    const devices = house.devices.map(({ address }, n) => ({ id: `d${n}`, mac: address }));
    const { config } = buildConfig(new ConfigSource("bench", { devices, evidence: { motion: String(motion) } }), ".");
    this.changes = devices.map(() => []);
    this.player = new Replay({ ...resolveSettings(config), walks }, ({ device, t, room }) => {
      const own = this.changes[device.slice(1)];
      if (room && room !== own.at(-1)?.room) own.push({ t, room });
    });
  }

  /** The mean over the devices, and the median of their delays. */
  score(truths) {
    const scores = truths.map((own, n) => scoreChanges(this.changes[n], own));
    this.changes = this.changes.map((own) => own.slice(-1));
    return meanScore(scores);
  }
}

/** Each day's score of each rule. `onDay` may change the house before a day. */
export function simulatedDays(seed, days, { rules, onDay, isFull } = {}) {
  const house = new MotionHouse(seed, isFull);
  const walks = walksFrom(house.walk({ every: 2 }));
  const settings = {
    "from motion": { motion: true },
    "after a walk": { motion: false, walks },
    "walk and motion": { motion: true, walks },
    "nearest scanner": { motion: false },
  };
  const hubs = (rules ?? Object.keys(settings)).map((rule) => [rule, new Hub(house, settings[rule])]);
  return Array.from({ length: days }, (_none, day) => {
    onDay?.(house, day, Object.fromEntries(hubs));
    const { lines, truths } = house.live(DAY);
    for (const [, { player }] of hubs) player.play(lines);
    return Object.fromEntries(hubs.map(([rule, hub]) => [rule, hub.score(truths)]));
  });
}

export function motion(folder, days = 10) {
  const table = (title, rows) =>
    printTable(title, [
      ["Case", ...Object.keys(rows[0][1])],
      ...rows.map(([name, scores]) => [name, ...Object.values(scores).map(showScore)]),
    ]);
  if (folder)
    table(
      "A real house, after an hour of living (* reimplementation)",
      ["house", "house-busy"].map((name) => [`${name}-test`, realHouse(folder, name)]),
    );
  const houses = Array.from({ length: HOUSES }, (_none, n) => simulatedDays(301 + n, days));
  const rules = Object.keys(houses[0][0]);
  const over = (from, to) =>
    Object.fromEntries(
      rules.map((rule) => [rule, meanScore(houses.flatMap((all) => all.slice(from, to).map((day) => day[rule])))]),
    );
  table("Simulated weeks, for each device and day", [
    ["day 1", over(0, 1)],
    ["days 2 to 7", over(1, 7)],
    [`days 8 to ${days}`, over(7, days)],
  ]);
  const lead = (day, rule) => 100 * (day["from motion"].right - day[rule].right);
  const worstDay = Math.min(...houses.flat().map((day) => lead(day, "nearest scanner")));
  const later = houses.map((all) => all.slice(7).reduce((sum, day) => sum + lead(day, "after a walk"), 0) / (days - 7));
  console.log(`\nAgainst the nearest scanner, on the worst day of any house: ${worstDay.toFixed(1)} points`);
  console.log(`Against a walk after a week, in each house: ${later.map((one) => one.toFixed(1)).join(", ")} points`);
}
