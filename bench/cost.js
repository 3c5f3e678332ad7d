import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { field, nthAddress, privateAddress } from "../test/helpers/adverts.js";
import { report } from "../test/helpers/controller.js";
import { Program, ROOT } from "../test/helpers/program.js";
import { configFor } from "./away-rules.js";
import { messagesPerMinute } from "./messages.js";
import { seededRandom } from "./random.js";
import { cpuOf, devicesFor, measureRun, memoryOf } from "./subjects.js";
import { median, printTable, quantile } from "./table.js";

const DATA = `020106${field(0xff, "4c001005031c7a2f41")}${field(0x0a, "0c")}`;
/** On shared cores one flood can take half as long again as the next. */
const ROUNDS = 7;
/** Sent once each, after a flood: when it is `home`, everything before it has been dealt with. */
const MARKERS = 8;

/** Each device arrives once at each program, in turn, so that both meet the same noise. */
async function latency(testbed) {
  const devices = devicesFor(1000);
  const subjects = [await testbed.start("inrange", devices), await testbed.start("bare", devices)];
  const times = subjects.map(() => []);
  for (const { base } of subjects) await testbed.client.subscribeAsync(`${base}/devices/+/state`);
  await sleep(2000);
  for (const { id, mac } of devices) {
    for (const [index, { base, controller }] of subjects.entries()) {
      const arrived = testbed.arrival(`${base}/devices/${id}/state`, "home");
      const sent = performance.now();
      controller.advertise(mac, { data: DATA });
      times[index].push((await arrived) - sent);
      await sleep(15);
    }
  }
  for (const { stop } of subjects) await stop();
  return times;
}

/** Gives a function that sends adverts as fast as the subject takes them. */
function flooder(testbed, { base, controller }, devices) {
  let marker = 0;
  return async (count, addressOf) => {
    const { id, mac } = devices[marker++];
    await testbed.client.subscribeAsync(`${base}/devices/${id}/state`);
    const done = testbed.arrival(`${base}/devices/${id}/state`, "home");
    for (let n = 0; n < count; n += 1000) {
      controller.send(
        Buffer.concat(
          Array.from({ length: 1000 }, (_, i) => report(false, addressOf(n + i), { data: DATA, rssi: -60 - (i % 20) })),
        ),
      );
    }
    controller.send(report(false, mac));
    await done;
  };
}

/** Microseconds for each advert. A tenth are from tracked devices; the strangers rotate after twenty adverts each. */
async function floodCost(testbed, kind, devices) {
  const subject = await testbed.start(kind, devices);
  const flood = flooder(testbed, subject, devices);
  const presence = devices.slice(MARKERS).map(({ mac, irk }) => mac ?? privateAddress(irk, 1));
  const random = seededRandom(1);
  let sent = 0;
  const addressOf = () => {
    const stranger = Math.floor(sent++ / 20 + random.next() * 2000);
    return random.chance(0.1) ? random.pick(presence) : nthAddress(stranger, stranger % 4 ? 0x55 : 0xe0);
  };
  await flood(50_000, addressOf);
  await sleep(500);
  const before = cpuOf(subject.pid);
  await flood(200_000, addressOf);
  const cost = (cpuOf(subject.pid) - before) / 200_000;
  await subject.stop();
  return cost;
}

async function growth(testbed) {
  const devices = devicesFor(100, 20);
  const subject = await testbed.start("inrange", devices);
  const flood = flooder(testbed, subject, devices);
  const after = async (from, to) => {
    await flood(to - from, (n) => nthAddress(from + n, n % 4 ? 0x55 : 0xe0));
    return memoryOf(subject.pid);
  };
  const sizes = [await after(0, 100_000), await after(100_000, 1_000_000)];
  await subject.stop();
  return sizes;
}

async function idleMemory(testbed) {
  const imports = ["mqtt", "@stoprocent/noble", "zod", "yaml", "pino", "luxon"]
    .map((name) => `import "${name}";`)
    .join("");
  const baseline = new Program(
    process.execPath,
    ["--input-type=module", "-e", `${imports}setInterval(() => {}, 1000)`],
    { cwd: ROOT },
  );
  const subject = await testbed.start("inrange", devicesFor(5, 2));
  for (let second = 0; second < 30; second++) {
    subject.controller.advertise(nthAddress(0, 0xc0), { data: DATA });
    await sleep(1000);
  }
  const sizes = [memoryOf(subject.pid), memoryOf(baseline.child.pid)];
  await Promise.all([subject.stop(), baseline.stop()]);
  return sizes;
}

/** Lines a second including start-up, and peak megabytes, for a recording of this many lines. */
async function replaySpeed(folder, lines) {
  const [config, file] = [join(folder, "replay.json"), join(folder, "replay.jsonl")];
  writeFileSync(config, JSON.stringify({ devices: devicesFor(100, 20) }));
  writeFileSync(file, "");
  const line = (n) => {
    const address = n % 2 ? nthAddress(n % 80, 0xc0) : nthAddress(n >> 4, 0x55);
    return `${JSON.stringify({ t: n / 100, address, address_type: "random", rssi: -70, scanner: "hall", data: DATA })}\n`;
  };
  for (let n = 0; n < lines; n += 10_000)
    appendFileSync(file, Array.from({ length: 10_000 }, (_, i) => line(n + i)).join(""));
  const { ms, peak } = await measureRun(["replay", file, "-c", config]);
  return { speed: (lines / ms) * 1000, peak };
}

export const verdict = (met) => (met ? "met" : "MISSED");

function ratio(what, [ours, theirs], unit, limit) {
  const figure = `${ours.toFixed(2)} / ${theirs.toFixed(2)} ${unit} = ${(ours / theirs).toFixed(2)}×`;
  return [what, figure, `at most ${limit}×`, verdict(ours / theirs <= limit)];
}

export async function cost(testbed) {
  const times = await latency(testbed);
  const floods = { small: [], bare: [], large: [], bareLarge: [] };
  for (let round = 0; round < ROUNDS; round++) {
    floods.small.push(await floodCost(testbed, "inrange", devicesFor(100, 20)));
    floods.bare.push(await floodCost(testbed, "bare", devicesFor(100, 20)));
    floods.large.push(await floodCost(testbed, "inrange", devicesFor(1000, 200)));
    floods.bareLarge.push(await floodCost(testbed, "bare", devicesFor(1000, 200)));
  }
  const [early, late] = await growth(testbed);
  const idle = await idleMemory(testbed);
  const messages = messagesPerMinute(configFor({}));
  const [short, long] = [await replaySpeed(testbed.folder, 300_000), await replaySpeed(testbed.folder, 1_500_000)];

  printTable("Cost", [
    ["What", "Measured", "Target", ""],
    ratio("Advert to `home`, median, against the bare script", times.map(median), "ms", 1.25),
    ratio(
      "The same, p99",
      times.map((all) => quantile(all, 0.99)),
      "ms",
      1.5,
    ),
    ratio(
      "CPU an advert, 100 devices (20 IRKs), against the bare script",
      [floods.small, floods.bare].map(median),
      "µs",
      0.35,
    ),
    ratio("The same, 1,000 devices (200 IRKs)", [floods.large, floods.bareLarge].map(median), "µs", 0.5),
    [
      "Memory after 1,000,000 addresses, against 100,000",
      `${late.toFixed(1)} − ${early.toFixed(1)} = ${(late - early).toFixed(1)} MB`,
      "within 15 MB",
      verdict(late - early <= 15),
    ],
    ratio("Idle memory, against the six packages", idle, "MB", 1.05),
    ["Messages a minute for a device that stays home", messages.toFixed(2), "at most 1", verdict(messages <= 1)],
    [
      "`replay`, lines a second",
      Math.round(long.speed).toLocaleString("en"),
      "at least 100,000",
      verdict(long.speed >= 100_000),
    ],
    ratio("Its peak memory, for five times the lines", [long.peak, short.peak], "MB", 1.2),
  ]);
}
