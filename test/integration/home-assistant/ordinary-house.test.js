import { mkdtempSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { M, nthAddress, OTHER } from "../../helpers/adverts.js";
import { Mosquitto } from "../../helpers/mosquitto.js";
import { startInrange } from "../../helpers/program.js";
import { Site } from "../../helpers/site.js";
import { until } from "../../helpers/wait.js";
import { ProxyCore } from "./proxy-core.js";
import { VirtualProxy } from "./virtual-proxy.js";

// A hub with default settings and no radio, in a house with eight proxies. One story in real time, told in order.

const TIMEOUT_MS = 235_000;
const HOUSEHOLD = "binary_sensor.inrange_anyone_home";
const ROOMS = ["Hall", "Kitchen", "Lounge", "Study", "Bedroom", "Bathroom", "Garage", "Attic"];
const LONG = { timeout: 480_000 };

const folder = mkdtempSync(join(tmpdir(), "inrange-ha-"));
const proxies = ROOMS.map(
  (room, n) => new VirtualProxy(`${room.toLowerCase()}-proxy`, n + 1, { duty: n === 0 ? 0.094 : 1 }),
);
const [hall, kitchen] = proxies;
const attic = proxies.at(-1);
let broker;
let observer;
let core;
let home;

const occupancy = (room) => `binary_sensor.inrange_${room.toLowerCase()}_occupancy`;
const since = (from, pattern) => observer.messages.slice(from).filter(({ topic }) => pattern.test(topic));
const unavailable = (from) => [
  ...new Set(since(from, /availability$/).flatMap(({ topic, payload }) => (payload === "offline" ? topic : []))),
];
const problems = () => JSON.parse(observer.last("inrange/bridge/problems")).map(({ code }) => code);

beforeAll(async () => {
  broker = await new Mosquitto(folder).start();
  observer = await broker.observe();
  core = new ProxyCore(join(folder, "core"), { person: {} });
  await Promise.all([core.start(), ...proxies.map((proxy) => proxy.start())]);
  await core.connect(broker.port);
  for (const [n, proxy] of proxies.entries()) await core.adopt(proxy, ROOMS[n]);
  await core.addIntegration();
  for (const [n, proxy] of proxies.entries())
    proxy.inRange.set(nthAddress(n, 0xd0), { everyMs: n === 0 ? 2500 : 1000 });
  home = new Site(join(folder, "site"), broker.url, { bluetooth: { driver: "none", port: undefined }, presence: {} });
  home.start();
});

afterEach(() => expect(core.complaints()).toEqual([]));

afterAll(async () => {
  await Promise.all([home?.close(), core?.stop()]);
  await broker?.stop();
  for (const proxy of proxies) proxy.kill();
  rmSync(folder, { recursive: true, force: true });
});

test(
  "with a proxy that catches a tenth of one thermometer's adverts, the house empties and nothing flaps",
  LONG,
  async () => {
    hall.inRange.set(M, {});
    await core.becomes(occupancy("Hall"), "on");
    await core.becomes(occupancy("Attic"), "off");
    const from = observer.messages.length;
    hall.inRange.delete(M);
    await until(() => observer.last("inrange/household/state") === "not_home", { ...LONG, interval: 200 });
    await core.becomes(HOUSEHOLD, "off");

    // The batches give a clock that a busy machine slows together with the hub.
    const batches = since(0, /\/adverts$/).map(({ payload }) => JSON.parse(payload));
    const silence = batches.at(-1).t - batches.findLast(({ adverts }) => adverts.some(([address]) => address === M)).t;
    expect(silence).toSatisfy((ms) => ms > TIMEOUT_MS - 2000 && ms < TIMEOUT_MS + 120_000);
    expect(new Set(since(from, /household\/state$/).map(({ payload }) => payload))).toEqual(
      new Set(["home", "not_home"]),
    );
    expect([unavailable(from), problems()]).toEqual([[], []]);
  },
);

test("one mute proxy, while someone is out and another is at home, makes only its own room unknown", LONG, async () => {
  await home.api("POST", "devices", { name: "Bag", mac: OTHER });
  await home.api("POST", "people", { name: "Sam", devices: ["bag"] });
  kitchen.inRange.set(OTHER, {});
  await core.becomes(occupancy("Kitchen"), "on");
  await core.becomes(occupancy("Attic"), "off");
  const from = observer.messages.length;
  attic.freeze();
  await core.becomes(occupancy("Attic"), "unavailable");
  await home.program.prints(/attic-proxy is down\. It hears nothing at all.*ESPHome/);
  expect(unavailable(from)).toEqual(["inrange/rooms/attic/availability"]);
  expect((await core.becomes("device_tracker.keys", "not_home")).attributes.coverage).toBe("partial");
  await core.becomes(occupancy("Lounge"), "off");
  await attic.start();
  await core.becomes(occupancy("Attic"), "off");
});

test("a start with an empty data folder, and then a restore, loses nothing", LONG, async () => {
  const renamed = "device_tracker.sams_bluetooth";
  await core.command("config/entity_registry/update", { entity_id: "device_tracker.sam", new_entity_id: renamed });
  await core.command("person/create", { name: "Samantha", device_trackers: [renamed] });
  await core.becomes("person.samantha", "home");
  const inrange = async (...words) =>
    expect((await startInrange([...words, "-c", home.file], { cwd: home.folder }).exited).code).toBe(0);
  await inrange("backup", "backup.tar.gz");
  await home.program.stop();
  const from = observer.messages.length;

  renameSync(join(home.folder, "data"), join(home.folder, "lost"));
  // The keys are out, and with this timeout they are soon known to be.
  home.configure({
    bluetooth: { driver: "none", port: undefined },
    presence: { stale_timeout: 5 },
    scanners: { adjust: [{ name: "hall-proxy", needed: false }] },
  });
  home.start();
  await until(() => problems().includes("added_lost"));
  await until(() => since(from, /keys\/attributes$/).some(({ payload }) => /first 5 s of listening/.test(payload)), {
    timeout: 60_000,
  });
  await core.becomes(HOUSEHOLD, "unknown");
  await core.becomes(renamed, "unavailable");
  await home.program.stop();

  await inrange("restore", "backup.tar.gz", "--yes");
  home.start();
  await core.becomes(renamed, "home");
  expect((await core.becomes("person.samantha", "home")).attributes.source).toBe(renamed);
  await until(() => problems().length === 0);
  expect(since(from, /household\/state$/).map(({ payload }) => payload)).not.toContain("not_home");
  expect(since(from, /\/config$/).filter(({ payload }) => payload === "")).toEqual([]);
});
