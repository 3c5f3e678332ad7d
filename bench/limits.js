// The hub at its stated limits, while all its scanners go down and come up together.

import { setTimeout as sleep } from "node:timers/promises";
import { AMBIENT } from "../test/helpers/adverts.js";
import { until } from "../test/helpers/wait.js";
import { verdict } from "./cost.js";
import { devicesFor } from "./subjects.js";
import { printTable } from "./table.js";

const [SCANNERS, DEVICES, PEOPLE] = [250, 2000, 200];
const TIMEOUT_S = 20;
const LONGEST_BLOCK_MS = 200;

/** At each SIGUSR2 the hub prints its event loop's longest delay since the one before. */
const MONITOR = `data:text/javascript,import { monitorEventLoopDelay } from "node:perf_hooks";
const delays = monitorEventLoopDelay({ resolution: 5 }); delays.enable();
process.on("SIGUSR2", () => { process.stdout.write("blocked " + delays.max / 1e6 + "\\n"); delays.reset(); });`;

export async function limits(testbed) {
  const devices = devicesFor(DEVICES);
  const people = Array.from({ length: PEOPLE }, (_none, n) => ({
    name: `P${n}`,
    devices: [`d${2 * n}`, `d${2 * n + 1}`],
  }));
  const settings = { bluetooth: { driver: "none" }, presence: { stale_timeout: TIMEOUT_S }, people };
  const hub = await testbed.start("inrange", devices, settings, ["--import", MONITOR]);
  const latest = new Map();
  let wentOffline = false;
  const note = (topic, payload) => {
    latest.set(topic.slice(hub.base.length + 1), String(payload));
    wentOffline ||= topic === `${hub.base}/bridge/state` && String(payload) !== "online";
  };
  await testbed.client
    .on("message", note)
    .subscribeAsync([`${hub.base}/devices/+/availability`, `${hub.base}/household/state`]);
  const all = (payload) => devices.every(({ id }) => latest.get(`devices/${id}/availability`) === payload);

  let [seq, atHome, fault] = [0, true, undefined];
  // Half of the devices are at home, each near one proxy. All batches of a second are sent at the same moment.
  const report = () => {
    for (let index = 0; index < SCANNERS; index++) {
      const near = atHome ? devices.filter((_device, n) => n % 2 === 0 && (n / 2) % SCANNERS === index) : [];
      const adverts = fault
        ? []
        : [AMBIENT, ...near.map(({ mac }) => mac)].map((mac) => [mac, "random", -60, 0, "020106"]);
      const address = `02:00:5E:00:00:${index.toString(16).padStart(2, "0")}`;
      const identity = { name: `p${index}`, room: `Room ${index}`, address, proxy: "esphome", rssi_offset: 0 };
      const batch = {
        version: 1,
        ...identity,
        run: hub.base,
        seq,
        t: Math.round(performance.now()),
        proven: 0,
        fault,
        adverts,
      };
      testbed.client.publish(`inrange/satellites/proxy-${index}/adverts`, JSON.stringify(batch));
    }
    seq++;
  };
  const longestBlock = async () => {
    const reports = () => [...hub.program.stdout.matchAll(/^blocked (\S+)\n/gm)];
    const before = reports().length;
    hub.program.signal("SIGUSR2");
    await until(() => reports().length > before);
    return Number(reports().at(-1)[1]);
  };
  const rows = [];
  const phase = async (what, isOver) => {
    const started = performance.now();
    const seconds = () => (performance.now() - started) / 1000;
    while (!isOver() && seconds() < 6 * TIMEOUT_S) await sleep(100);
    const [tookS, ended] = [seconds(), isOver()];
    // What follows from the change, such as the journal's entries, is part of the phase.
    await sleep(3000);
    const ms = await longestBlock();
    rows.push([
      what,
      ended ? `${tookS.toFixed(1)} s` : "never",
      `${Math.round(ms)} ms`,
      verdict(ended && !wentOffline && ms <= LONGEST_BLOCK_MS),
    ]);
  };

  await sleep(3000);
  await longestBlock();
  const reporting = setInterval(report, 1000);
  await phase("All come up for the first time", () => all("online"));
  fault = "disconnected";
  await phase("All go down", () => all("offline"));
  fault = undefined;
  await phase("All come up again", () => all("online"));
  atHome = false;
  await phase("Everyone leaves", () => latest.get("household/state") === "not_home");
  clearInterval(reporting);
  testbed.client.off("message", note);
  await hub.stop();
  printTable(`${SCANNERS} proxies, ${DEVICES.toLocaleString("en")} devices and ${PEOPLE} people`, [
    ["What", "Settled after", "Longest block", `Online, at most ${LONGEST_BLOCK_MS} ms`],
    ...rows,
  ]);
}
