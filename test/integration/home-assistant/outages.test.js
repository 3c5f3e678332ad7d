import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { AMBIENT, M } from "../../helpers/adverts.js";
import { Mosquitto } from "../../helpers/mosquitto.js";
import { Site } from "../../helpers/site.js";
import { until } from "../../helpers/wait.js";
import { Core } from "./core.js";
import { recordedRows } from "./recorder.js";

// Outages that last longer than the household sensor takes to expire. So that this minute is spent only once, several
// hubs share the broker, each under its own base topic, and the tests look in turn at what became of each.

const EXPIRE_AFTER_MS = 60_000;
const TIMEOUT_S = 6;
/** `steady` keeps running, `split` loses its satellite, and each of the others loses power together with the broker. */
const HUBS = ["steady", "split", "dark", "outdated"];

const folder = mkdtempSync(join(tmpdir(), "inrange-ha-"));
const sites = {};
let broker;
let core;
let observer;

const household = (hub) => `binary_sensor.${hub}_anyone_home`;

async function alarms(hub) {
  await core.idle(`automation.${hub}`);
  return Number((await core.entity(`counter.${hub}`)).state);
}

function site(name, base_topic, settings) {
  const presence = { stale_timeout: TIMEOUT_S, scanner_hold: 5 };
  const devices = [{ name: `${name} keys`, mac: M }];
  const mqtt = { base_topic, satellite_topic: `${base_topic}/satellites` };
  sites[name] = new Site(join(folder, name), broker.url, { mqtt, presence, devices, ...settings });
  sites[name].inRange.set(AMBIENT, {});
  sites[name].start();
  return sites[name];
}

/** The broker goes first, so that it sends no will, and comes back with what it last saved. */
async function powerCut(hub) {
  await broker.stop("SIGKILL");
  await sites[hub].program.stop("SIGKILL");
  await core.becomes(household(hub), "unavailable");
  await broker.start();
}

/** The states that the recorder has stored for an entity, a row each. */
const recorded = (id) => recordedRows(core).flatMap(({ entity, state }) => (entity === id ? state : []));

beforeAll(async () => {
  const persistence = ["persistence true", `persistence_location ${folder}/`];
  broker = await new Mosquitto(folder, ["allow_anonymous true", ...persistence]).start();
  const counting = (hub) => [{ service: "counter.increment", target: { entity_id: `counter.${hub}` } }];
  core = new Core(join(folder, "core"), {
    api: {},
    config: {},
    recorder: { commit_interval: 0 },
    counter: Object.fromEntries(HUBS.map((hub) => [hub, {}])),
    automation: HUBS.map((hub) => ({
      alias: hub,
      use_blueprint: {
        path: "inrange/everyone_left.yaml",
        input: { household: household(hub), actions: counting(hub) },
      },
    })),
  });
  await core.start();
  await core.connect(broker.port);
  for (const hub of HUBS) site(hub, hub);
  for (const hub of ["steady", "split", "dark"]) sites[hub].inRange.set(M, {});
  site("attic", "split", { node: { name: "attic", role: "satellite" }, devices: [] });
  await core.becomes("binary_sensor.inrange_attic_online", "on");
  for (const hub of HUBS) await core.becomes(household(hub), hub === "outdated" ? "off" : "on");
});

afterAll(async () => {
  await Promise.all([...Object.values(sites).map((one) => one.close()), core?.stop(), broker?.stop()]);
  rmSync(folder, { recursive: true, force: true });
});

test("someone who walks into the room of a dead satellite is not taken to have left", async () => {
  await sites.attic.program.stop("SIGKILL");
  sites.split.inRange.delete(M);
  sites.attic.inRange.set(M, {});
  const tracker = await core.becomes("device_tracker.split_keys", "not_home");
  expect(tracker.attributes.coverage).toBe("partial");
  expect(await core.entity(household("split"))).toMatchObject({
    state: "unknown",
    attributes: { awaiting: ["attic"], reason: expect.stringContaining("attic (down since") },
  });
});

test("when a hub and the broker lose power, and only the broker returns, the household expires in 60 s", async () => {
  broker.program.signal("SIGUSR1");
  await until(() => existsSync(join(folder, "mosquitto.db")));
  await powerCut("dark");
  observer = await broker.observe();
  expect(observer.last("dark/bridge/state")).toBe("online");

  const revived = await core.becomes(household("dark"), "on");
  const expired = await core.becomes(household("dark"), "unavailable");
  const tookMs = Date.parse(expired.last_changed) - Date.parse(revived.last_changed);
  // The margin is for Home Assistant's subscribing, which comes a moment after it has reconnected.
  expect(Math.abs(tookMs - EXPIRE_AFTER_MS)).toBeLessThan(10_000);
});

test("a running hub's heartbeat keeps its household from expiring, and makes no rows in the database", async () => {
  const isHeartbeat = ({ topic, retained }) => topic === "steady/household/state" && !retained;
  await until(() => observer.messages.filter(isHeartbeat).length >= 4, { timeout: EXPIRE_AFTER_MS, interval: 200 });
  // Rows are written in order, so once a departure has its row, any that the heartbeats made are there too.
  sites.steady.inRange.delete(M);
  await until(() => recorded(household("steady")).at(-1) === "off", { timeout: EXPIRE_AFTER_MS, interval: 1000 });
  const rows = recorded(household("steady"));
  // The one `unavailable` is the broker's power cut. A departure makes two rows, as its reason is sent first.
  expect(rows.slice(rows.indexOf("on"))).toEqual(["on", "unavailable", "on", "on", "off"]);
  expect(await alarms("steady")).toBe(1);
});

test("the dead satellite is awaited throughout, and the house is called empty once it has listened", async () => {
  expect((await core.entity(household("split"))).attributes.awaiting).toEqual(["attic"]);
  expect(recorded(household("split"))).not.toContain("off");
  sites.attic.inRange.delete(M);
  const startedAt = Date.now();
  sites.attic.start();
  const { last_changed } = await core.becomes(household("split"), "off");
  expect(Date.parse(last_changed) - startedAt).toBeGreaterThan(TIMEOUT_S * 1000);
  expect(await alarms("split")).toBe(1);
});

test("a broker that comes back with a not_home that it saved a minute ago does not run the blueprint", async () => {
  sites.outdated.inRange.set(M, {});
  await core.becomes(household("outdated"), "on");
  await powerCut("outdated");
  // The tracker shows that Home Assistant has been given what the broker had saved.
  await core.becomes("device_tracker.outdated_keys", "not_home");
  expect((await broker.retained()).has("outdated/household/state")).toBe(false);
  expect((await core.entity(household("outdated"))).state).not.toBe("off");
  expect((await core.entity("counter.outdated")).state).toBe("0");
});

test("Home Assistant logs no warning about any of it", () => {
  expect(core.complaints()).toEqual([]);
});
