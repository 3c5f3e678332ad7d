import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { seededRandom } from "./random.js";
import { ROOM_RULES } from "./room-rules.js";
import { printTable } from "./table.js";

export function flatRooms(folder) {
  return gunzipSync(readFileSync(join(folder, "flat-rooms.jsonl.gz")))
    .toString()
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

/** Invented: a wearable read once a second by four receivers, which lose weak packets and now and then drop out. */
export function simulatedHouse(seed, longestStay = 180, fading = 7) {
  const random = seededRandom(seed);
  const noise = (spread) => (random.next() + random.next() + random.next() - 1.5) * 2 * spread;
  const rooms = Object.entries({ lounge: [0, 0], kitchen: [5, 0], bedroom: [1, 6], study: [6, 5] }).map(
    ([name, at]) => ({ name, at, shadow: 0, deafUntil: 0 }),
  );
  const readings = [];
  let [room, spot, until] = [rooms[0], [0, 0], 0];
  for (let t = 0; t < 4 * 3600; t++) {
    if (t >= until) {
      room = random.pick(rooms);
      spot = room.at.map((metres) => metres + random.between(-2, 2));
      until = t + random.between(10, longestStay);
    }
    for (const receiver of rooms) {
      receiver.shadow = 0.9 * receiver.shadow + noise(fading * 0.4);
      const metres = Math.hypot(spot[0] - receiver.at[0], spot[1] - receiver.at[1], 1);
      const rssi = Math.round(
        -62 - 25 * Math.log10(metres) - (receiver === room ? 0 : 5) + receiver.shadow + noise(fading),
      );
      if (random.chance(0.005)) receiver.deafUntil = t + random.between(2, 15);
      if (rssi > -92 && t >= receiver.deafUntil && random.chance(0.75))
        readings.push({ t, scanner: receiver.name, rssi, truth: room.name });
    }
  }
  return readings;
}

/** The share of seconds at whose end the room is right, and the number of changes. */
export function scoreRooms(rule, readings) {
  const changes = rule(readings);
  const truth = new Map(readings.map(({ t, truth }) => [Math.floor(t), truth]));
  const right = [...truth].filter(([second, room]) => changes.findLast(({ t }) => t < second + 1)?.room === room);
  return { right: right.length / truth.size, changes: changes.length - 1 };
}

export function rooms(folder) {
  const walks = { ...(folder && { "flat-rooms": flatRooms(folder) }), "simulated house": simulatedHouse(1) };
  const cell = ({ right, changes }) => `${(right * 100).toFixed(1)}%, ${changes}`;
  printTable("Seconds in the right room, and changes of room (* reimplementation)", [
    ["Rule", ...Object.keys(walks)],
    ...Object.entries(ROOM_RULES).map(([name, rule]) => [
      name,
      ...Object.values(walks).map((readings) => cell(scoreRooms(rule, readings))),
    ]),
  ]);
}
