import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { AMBIENT, field, IBEACON, KEY, M, privateAddress } from "../../helpers/adverts.js";
import { Mosquitto } from "../../helpers/mosquitto.js";
import { Site } from "../../helpers/site.js";
import { until } from "../../helpers/wait.js";
import { watchBatches } from "./batches.js";
import { ProxyCore } from "./proxy-core.js";
import { VirtualProxy } from "./virtual-proxy.js";

// A hub without a radio, which hears through Home Assistant's proxies. One story, told in order.

/** Far shorter than the time after which a silent proxy is down, so a departure would come first if silence counted. */
const TIMEOUT_MS = 5000;
const DEVICES = ["keys", "phone"];
const HOUSEHOLD = "binary_sensor.inrange_anyone_home";
const NEARBY_INFO = `02011a${field(0xff, "4c001005031c7a2f41")}`;

// The automations report through the broker, because a counter forgets when Home Assistant is killed.
const blueprint = (name) => ({
  alias: name,
  use_blueprint: {
    path: `inrange/${name}.yaml`,
    input: { actions: [{ service: "mqtt.publish", data: { topic: "test/fired", payload: name } }] },
  },
});

const folder = mkdtempSync(join(tmpdir(), "inrange-ha-"));
const kitchen = new VirtualProxy("kitchen-proxy", 1);
const study = new VirtualProxy("study-proxy", 2);
let phone = privateAddress(KEY, 1);
let broker;
let observer;
let core;
let home;

const { next } = watchBatches(
  () => observer.messages,
  () => core.program.output,
);
const fired = () => observer.messages.filter(({ topic }) => topic === "test/fired").map(({ payload }) => payload);
/** Each device's verdicts so far, after the unknown state that it starts in. */
const states = () =>
  DEVICES.map((id) =>
    observer.changes(`inrange/devices/${id}/state`).filter((state, index) => index > 0 || state !== "None"),
  );
const both = (entity, state) => Promise.all(DEVICES.map((id) => core.becomes(entity(id), state)));
const trackersAre = (state) => both((id) => `device_tracker.${id}`, state);
const roomsAre = (room) => both((id) => `sensor.${id}_room`, room);
const awaited = () => JSON.parse(observer.last("inrange/household/attributes")).awaiting;

/** Has each proxy hear the tag and the phone with the signal given for it, or not at all. */
function place(signals) {
  for (const [proxy, rssi] of [
    [kitchen, signals.kitchen],
    [study, signals.study],
  ]) {
    proxy.inRange = new Map([[AMBIENT, {}]]);
    if (rssi) proxy.inRange.set(M, { rssi, data: IBEACON }).set(phone, { rssi, data: NEARBY_INFO });
  }
}

/** Waits for the hub to miss the kitchen's proxy, and then for as long as a false departure would take. */
async function sitOut(remedy) {
  const from = home.program.output.length;
  await until(() => remedy.test(home.program.output.slice(from)), { describe: () => home.program.output });
  await sleep(TIMEOUT_MS + 1000);
  expect(awaited()).toContain("kitchen-proxy");
}

beforeAll(async () => {
  broker = await new Mosquitto(folder).start();
  observer = await broker.observe();
  core = new ProxyCore(join(folder, "core"), { automation: ["everyone_left", "someone_came_home"].map(blueprint) });
  await Promise.all([core.start(), kitchen.start(), study.start()]);
  await core.connect(broker.port);
  await core.adopt(kitchen, "Kitchen");
  await core.adopt(study, "Study");
  await core.addIntegration();
  place({ kitchen: -55, study: -80 });
  home = new Site(join(folder, "site"), broker.url, {
    bluetooth: { driver: "none", port: undefined },
    presence: { stale_timeout: TIMEOUT_MS / 1000 },
    devices: [
      { name: "Keys", mac: M },
      { name: "Phone", irk: KEY },
    ],
  });
  home.start();
});

afterEach(() => expect(core.complaints()).toEqual([]));

afterAll(async () => {
  await Promise.all([home?.close(), core?.stop()]);
  await broker?.stop();
  kitchen.kill();
  study.kill();
  rmSync(folder, { recursive: true, force: true });
});

test("a tag whose payload never changes, and a phone known by its key, are home and in the right area", async () => {
  await trackersAre("home");
  await roomsAre("Kitchen");
  await core.becomes(HOUSEHOLD, "on");
});

test("they move when the signal does, though the phone has changed its address", async () => {
  phone = privateAddress(KEY, 2);
  place({ kitchen: -80, study: -55 });
  await roomsAre("Study");
  place({ kitchen: -55 });
  await roomsAre("Kitchen");
});

test("their room follows the proxy's area", async () => {
  await core.move(kitchen, "Scullery");
  await roomsAre("Scullery");
});

async function recovers() {
  await kitchen.start();
  await next(kitchen, ({ adverts }) => adverts.length);
  await trackersAre("home");
  await core.becomes(HOUSEHOLD, "on");
  expect([states(), fired()]).toEqual([[["home"], ["home"]], []]);
}

test("nobody leaves or arrives when the only proxy that hears them is killed", async () => {
  kitchen.kill();
  await sitOut(/lost its connection.*ESPHome/);
  await trackersAre("unavailable");
  await recovers();
});

test.each([
  ["loses power", () => kitchen.cutPower()],
  ["freezes", () => kitchen.freeze()],
])("nobody leaves or arrives when the only proxy that hears them %s", async (_, fault) => {
  fault();
  await next(kitchen, ({ proven }) => proven > 3 * TIMEOUT_MS);
  await recovers();
});

test.each([
  ["restarted", "SIGTERM"],
  ["killed", "SIGKILL"],
])("nobody leaves or arrives when Home Assistant is %s", async (_, signal) => {
  core.program.signal(signal);
  await Promise.all([core.program.exited, sitOut(/Home Assistant has stopped forwarding/)]);
  await core.stop();
  await core.start();
  await trackersAre("home");
  await core.becomes(HOUSEHOLD, "on");
  expect([states(), fired()]).toEqual([[["home"], ["home"]], []]);
});

test("a real departure is reported one timeout after the last advert", async () => {
  await until(() => awaited().length === 0);
  place({});
  await trackersAre("not_home");
  await observer.sees("test/fired", "everyone_left");

  // The batches give a clock that a busy machine slows together with the hub.
  const left = observer.messages.findIndex(
    ({ topic, payload }) => topic.endsWith("/keys/state") && payload === "not_home",
  );
  const batches = observer.messages
    .slice(0, left)
    .filter(({ topic }) => topic.endsWith("/adverts"))
    .map(({ payload }) => JSON.parse(payload));
  const last = batches.findLast(({ adverts }) => adverts.some(([address]) => address === M));
  const silence = batches.at(-1).t - (last.t - last.adverts.find(([address]) => address === M)[3]);
  expect(silence).toBeGreaterThan(TIMEOUT_MS - 500);
  expect(silence).toBeLessThan(2 * TIMEOUT_MS);
});

test("they do not come home when Home Assistant restarts and remembers them, but do when they are heard", async () => {
  await core.stop();
  await until(() => awaited().length > 0);
  await core.start();
  await until(() => awaited().length === 0, { timeout: 120_000 });
  await core.becomes(HOUSEHOLD, "off");
  expect([states(), fired()]).toEqual([Array(2).fill(["home", "not_home"]), ["everyone_left"]]);

  place({ study: -60 });
  await trackersAre("home");
  await roomsAre("Study");
  await observer.sees("test/fired", "someone_came_home");
});
