// What a day costs the disk, whether a month of journal slows `inrange why`, and whether reading a full journal
// holds up the hub.

import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { loadConfig } from "../dist/extensions/config.js";
import { EXTENSIONS } from "../dist/extensions/index.js";
import { startHub } from "../dist/gateway/hub.js";
import { DAY_MS, dayOf } from "../dist/gateway/journal/format.js";
import { SYSTEM_DISK } from "../dist/io/storage/disk.js";
import { systemClock } from "../dist/support/clock.js";
import { SILENT_LOG } from "../dist/support/log.js";
import { SimulatedClock } from "../dist/support/simulated-clock.js";
import { nthAddress } from "../test/helpers/adverts.js";
import { writeFullJournal } from "../test/helpers/full-journal.js";
import { verdict } from "./cost.js";
import { seededRandom } from "./random.js";
import { measureRun } from "./subjects.js";
import { printTable } from "./table.js";

const ROOMS = ["hall", "kitchen", "study", "bedroom"];
const PEOPLE = 5;
const STEP_S = 2;
const PAGE = 4096;
const START = Date.UTC(2026, 0, 1);
const NO_DATA = Buffer.of(2, 1, 6);

const SETTINGS = {
  bluetooth: { driver: "none" },
  http: { port: 0 },
  mqtt: { embedded: { port: 0 } },
  devices: Array.from({ length: 2 * PEOPLE }, (_none, n) => ({ name: `Device ${n}`, mac: nthAddress(n) })),
  people: Array.from({ length: PEOPLE }, (_none, n) => ({
    name: `Person ${n}`,
    devices: [`device_${2 * n}`, `device_${2 * n + 1}`],
  })),
};

/** Each goes out twice a day, sleeps at night, and otherwise changes room about every twenty minutes. */
function nextRoom(room, person, hour, random) {
  const own = hour - person / 4;
  if ((own > 8 && own < 16) || (own > 19 && own < 20)) return undefined;
  if (own < 7 || own > 22.5) return 3;
  return room === undefined ? 0 : random() < STEP_S / 1200 ? Math.floor(random() * ROOMS.length) : room;
}

async function liveADay(file) {
  const written = { bytes: 0, pages: 0, writes: 0, journal: 0 };
  const counting = (method) => (path, text) => {
    const bytes = Buffer.byteLength(text);
    written.bytes += bytes;
    written.pages += Math.ceil(bytes / PAGE) * PAGE;
    written.writes++;
    if (method === "append") written.journal += bytes;
    return SYSTEM_DISK[method](path, text);
  };
  const disk = { ...SYSTEM_DISK, replace: counting("replace"), append: counting("append") };
  const clock = new SimulatedClock(START);
  const hub = await startHub(loadConfig(file, {}).config, {
    clock,
    log: SILENT_LOG,
    disk,
    http: false,
    extensions: [],
  });
  const feeds = ROOMS.map((name) => hub.home.attach({ name, room: name, kind: "simulated", check: () => {} }));
  const random = seededRandom(1).next;
  const rooms = Array(PEOPLE).fill(3);
  for (let second = 0; second < DAY_MS / 1000 - STEP_S; second += STEP_S) {
    clock.advanceTo(second * 1000);
    for (const [scanner, feed] of feeds.entries()) {
      feed.alive();
      for (const [n, { mac }] of SETTINGS.devices.entries()) {
        const rssi = Math.round(-58 - 14 * Math.abs(scanner - rooms[n >> 1]) + 8 * (random() + random() - 1));
        if (rssi > -95) feed.advert({ address: mac, addressType: "random", rssi, data: NO_DATA });
      }
    }
    for (const person of rooms.keys()) rooms[person] = nextRoom(rooms[person], person, second / 3600, random);
    await hub.journal.writer.flushing;
    await new Promise(setImmediate);
  }
  await hub.stop();
  return written;
}

/** The median time of `inrange why`, with that day's entries repeated on so many days. */
async function asking(folder, entries, days) {
  const journalFolder = join(folder, "data/journal");
  rmSync(journalFolder, { recursive: true });
  mkdirSync(journalFolder);
  for (let day = 0; day < days; day++) {
    const shifted = entries.replace(/\b\d{13}\b/g, (at) => Number(at) + day * DAY_MS);
    writeFileSync(join(journalFolder, `${dayOf(START + day * DAY_MS)}.jsonl`), shifted);
  }
  const times = [];
  for (let run = 0; run < 7; run++)
    times.push((await measureRun(["why", "person_0", "-c", join(folder, "config.yaml")])).ms);
  return times.sort((a, b) => a - b)[3];
}

const QUESTIONS = ["activity", "activity?minor=true&limit=1000", "activity?id=person_0", "devices/device_0"];

/** The longest that the event loop waits, in milliseconds: in an idle hub, and while eight readers ask at once. */
async function readingWhenFull(folder, file) {
  rmSync(join(folder, "data"), { recursive: true });
  writeFullJournal(join(folder, "data"), Date.parse(dayOf(Date.now())), 30);
  const options = { clock: systemClock(), log: SILENT_LOG, extensions: EXTENSIONS };
  const hub = await startHub(loadConfig(file, {}).config, options);
  const get = async (path) => {
    const response = await fetch(`${hub.http.url}/api/${path}`);
    if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
    await response.arrayBuffer();
  };
  const longestBlock = async (work) => {
    const delays = monitorEventLoopDelay({ resolution: 1 });
    delays.enable();
    await sleep(20);
    await work();
    await sleep(20);
    delays.disable();
    return delays.max / 1e6;
  };
  // The first request loads the API's code.
  await get("overview");
  const idle = await longestBlock(() => sleep(3000));
  const reading = await longestBlock(() => Promise.all([...QUESTIONS, ...QUESTIONS].map(get)));
  const startedAt = performance.now();
  await get("activity");
  const answer = performance.now() - startedAt;
  await hub.stop();
  return { idle, reading, answer };
}

export async function journal() {
  const folder = mkdtempSync(join(tmpdir(), "inrange-bench-"));
  const file = join(folder, "config.yaml");
  writeFileSync(file, JSON.stringify(SETTINGS));
  const { bytes, pages, writes, journal: own } = await liveADay(file);
  const entries = readFileSync(join(folder, "data/journal", `${dayOf(START)}.jsonl`), "utf8");
  const [few, many] = [await asking(folder, entries, 3), await asking(folder, entries, 30)];
  const { idle, reading, answer } = await readingWhenFull(folder, file);
  rmSync(folder, { recursive: true });
  const megabytes = (amount) => `${(amount / 1e6).toFixed(2)} MB`;
  printTable("The journal", [
    ["What", "Measured", "Target", ""],
    [
      "Written to the disk in a day",
      `${megabytes(bytes)}, of which the journal ${megabytes(own)}`,
      "under 2 MB",
      verdict(bytes < 2e6),
    ],
    ["The same, with each write rounded up to 4 kB", `${megabytes(pages)} in ${writes} writes`, "", ""],
    [
      "`inrange why`, on 30 days against 3",
      `${many.toFixed(0)} / ${few.toFixed(0)} ms = ${(many / few).toFixed(2)}×`,
      "at most 2×",
      verdict(many <= 2 * few),
    ],
    [
      "Longest block, with eight readers of 30 full days",
      `${reading.toFixed(0)} ms; idle, ${idle.toFixed(0)} ms`,
      "under 50 ms",
      verdict(reading < 50),
    ],
    ["One answer that searches all of those days", `${answer.toFixed(0)} ms`, "", ""],
  ]);
}
