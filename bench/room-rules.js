import { RecordedWalks } from "../dist/engine/rooms/recorded-walks.js";
import { resolveSettings } from "../dist/engine/settings/resolve.js";
import { Replay } from "../dist/gateway/replay.js";
import { endingAt } from "../dist/presence/rooms/motion/lessons.js";
import { ADDRESS, configFor } from "./away-rules.js";

// A rule takes `{ t, scanner, rssi }` readings and a calibration walk, and gives each change of room as `{ t, room }`.

const NO_DATA = Buffer.alloc(0);
const asAdverts = (lines) => lines.map((line) => (line.sensor ? line : { ...line, address: ADDRESS, data: NO_DATA }));

/** What `inrange calibrate --from` makes of readings that name their room. */
export function walksFrom(readings) {
  const player = new Replay(resolveSettings(configFor({})), () => {});
  const recording = new RecordedWalks(player.home, [], "walk");
  player.play(asAdverts(readings));
  return recording.walks(0);
}

/** What `inrange calibrate --from` makes of readings that come with motion. */
export function lessonsFrom(lines) {
  const player = new Replay(resolveSettings(configFor({})), () => {});
  player.play(asAdverts(lines));
  player.home.take({ kind: "learnNow" });
  return endingAt(player.home.savedMotion(), -3_600_000);
}

export function inrange(readings, walks, motion) {
  const changes = [];
  const replay = new Replay(
    { ...resolveSettings(configFor({})), walks },
    (change) => change.room && changes.push(change),
    [],
    { motion },
  );
  replay.play(asAdverts(readings));
  return changes.filter(({ room }, n) => room !== changes[n - 1]?.room);
}

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** One 1.05 s tick of Bermuda's distance filter for one scanner. */
function bermudaFilter(link, now) {
  if (link.latest !== link.taken) link.raws = [link.latest, ...link.raws].slice(0, 10);
  const fresh = link.latest !== link.taken;
  link.taken = link.latest;
  const [newest, ...older] = link.raws;
  if (!fresh && now - newest.t > 30) return Object.assign(link, { distance: undefined, history: [] });
  if (link.distance === undefined) return Object.assign(link, { distance: newest.metres, history: [newest.metres] });
  const speeds = older.map(({ t, metres }) => (newest.metres - metres) / Math.max(newest.t - t, 0.001));
  const tooFast = speeds[0] >= 0 && Math.max(...speeds) > 3;
  link.history = [tooFast ? link.history[0] : newest.metres, ...link.history].slice(0, 20);
  const minima = link.history.map((_, n) => Math.min(newest.metres, ...link.history.slice(0, n + 1)));
  link.distance = Math.min(mean(minima), newest.metres);
}

function bermudaWins(rival, holder, now) {
  if (rival === holder || now - rival.latest.t > 10 || !(rival.distance <= 20)) return false;
  if (holder?.distance === undefined) return true;
  if (rival.distance > holder.distance) return false;
  const difference = (holder.distance - rival.distance) / mean([holder.distance, rival.distance]);
  const steadilyNearer =
    rival.history.length > 3 && Math.max(...rival.history.slice(0, 5)) < Math.min(...holder.history.slice(0, 5));
  return difference >= 0.3 || (steadilyNearer && difference > 0.15);
}

function bermuda(readings) {
  const links = new Map();
  const changes = [];
  let holder;
  for (let now = readings[0].t, next = 0; next < readings.length; now += 1.05) {
    for (; readings[next]?.t <= now; next++) {
      const { t, scanner, rssi } = readings[next];
      if (!links.has(scanner)) links.set(scanner, { scanner, raws: [], history: [] });
      links.get(scanner).latest = { t, metres: 10 ** ((-55 - rssi) / 30) };
    }
    for (const link of links.values()) bermudaFilter(link, now);
    for (const link of links.values()) if (bermudaWins(link, holder, now)) holder = link;
    if (holder && holder.scanner !== changes.at(-1)?.room) changes.push({ t: now, room: holder.scanner });
  }
  return changes;
}

/** A Kalman step for each reading; the nearest scanner heard within a minute wins, with no hysteresis. */
function roomAssistant(readings) {
  const links = new Map();
  const changes = [];
  for (const { t, scanner, rssi } of readings) {
    const before = links.get(scanner);
    const gain = before ? (before.variance + 0.008) / (before.variance + 4.008) : 1;
    const filtered = before ? before.filtered + gain * (rssi - before.filtered) : rssi;
    const ratio = filtered / -59;
    const metres = Math.round(10 * (ratio < 1 ? ratio ** 10 : 0.89976 * ratio ** 7.7095 + 0.111)) / 10;
    links.set(scanner, { scanner, t, filtered, variance: 4 * gain, metres });
    const nearest = [...links.values()]
      .filter((link) => t - link.t < 60)
      .reduce((best, link) => (link.metres < best.metres ? link : best));
    if (nearest.scanner !== changes.at(-1)?.room) changes.push({ t, room: nearest.scanner });
  }
  return changes;
}

/** The peers' rules are reimplementations, written from descriptions of them. */
export const ROOM_RULES = {
  calibrated: (readings, walk) => inrange(readings, walksFrom(walk)),
  uncalibrated: (readings) => inrange(readings, []),
  "Bermuda *": bermuda,
  "room-assistant *": roomAssistant,
};
