import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import mqtt from "mqtt";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { sharedMemoryCopy } from "../../../src/io/storage/memory-copy.ts";
import { AMBIENT, btHome, KEY, KEY_ADDRESSES, M, OTHER, PHONE } from "../../helpers/adverts.js";
import { installFixture } from "../../helpers/disk.js";
import { mosquitto, site } from "../../helpers/rig.js";
import { answersOf, CAR, heardAt, KEYS, NODE, nodeReports, proxiesOf, VILLA, WATCH } from "../../helpers/villa.js";
import { until } from "../../helpers/wait.js";
import { V1_0, V1_1 } from "../release.js";

const HOUSEHOLD = "inrange/household/state";
const THERMOMETER = "C0:00:00:00:00:77";
const stateOf = (id) => `inrange/devices/${id}/state`;

/** What Home Assistant knows each entity by, and where it reads it. */
async function entitiesOn(broker) {
  const configs = [...(await broker.retained())].filter(([topic]) => /^homeassistant\/.*\/config$/.test(topic));
  return Object.fromEntries(
    configs.map(([topic, payload]) => {
      const { unique_id, default_entity_id, object_id, name, state_topic, device } = JSON.parse(payload);
      return [
        topic,
        { unique_id, default_entity_id, object_id, name, state_topic, device: [device?.name, device?.identifiers] },
      ];
    }),
  );
}

/** A hub of 1.0.0 with a satellite of 1.0.0 in the attic, which alone hears the bag. */
async function oldHouse() {
  const broker = await mosquitto();
  const observer = await broker.observe();
  const satellite = (room) => site(broker.url, { node: { name: room, room, role: "satellite" }, devices: [] });
  const hub = site(broker.url, {
    node: { name: "hall", room: "Hall" },
    presence: { stale_timeout: 8 },
    devices: [
      { name: "Keys", mac: M },
      { name: "Bag", mac: OTHER },
      { name: "Car", mac: PHONE },
      { name: "Thermometer", mac: THERMOMETER, household: false },
    ],
    sensors: [{ name: "Uptime", heartbeat: true }],
  });
  const attic = satellite("attic");
  hub.inRange
    .set(M, {})
    .set(KEY_ADDRESSES[0], {})
    .set(THERMOMETER, { data: btHome("02c409") });
  attic.inRange.set(OTHER, {});
  for (const place of [hub, attic]) {
    place.inRange.set(AMBIENT, {});
    V1_0.start(place);
  }
  await observer.sees("inrange/bridge/state", "online");
  await broker.publish("inrange/bridge/request/device/add", JSON.stringify({ name: "Zoë's phone", irk: KEY }));
  for (const id of ["keys", "bag", "zoe_s_phone"]) await observer.sees(stateOf(id), "home");
  await observer.sees(stateOf("car"), "not_home");
  return { broker, observer, hub, attic, satellite };
}

describe.skipIf(!V1_0.exists)("an upgrade from a running 1.0.0", () => {
  beforeAll(V1_0.build);

  test.each(["SIGTERM", "SIGKILL"])("after %s keeps every entity, and nobody arrives or leaves", async (signal) => {
    const { broker, observer, hub, attic } = await oldHouse();
    const before = await entitiesOn(broker);
    expect(Object.keys(before).join()).toMatch(
      /^(?=.*zoe_s_phone)(?=.*temperature)(?=.*uptime)(?=.*attic)(?=.*anyone_home)/,
    );
    const verdicts = [HOUSEHOLD, ...["keys", "bag", "car", "zoe_s_phone"].map(stateOf)];
    const upgradedAt = observer.messages.length;

    await hub.program.stop(signal);
    // 1.0.0 renews this copy a tenth of a second after a verdict, so only chance decides whether a kill leaves one.
    sharedMemoryCopy(join(hub.folder, "data/state.json")).remove();
    await observer.sees("inrange/bridge/state", "offline");
    hub.start();
    await observer.sees("inrange/bridge/state", "online");
    // The thermometer's leaving shows that a whole timeout has passed, with the old satellite's word for it.
    hub.inRange.delete(THERMOMETER);
    await observer.sees(stateOf("thermometer"), "not_home");

    const since = observer.messages.slice(upgradedAt);
    const said = (topic) => [
      ...new Set(since.filter((message) => message.topic === topic).map(({ payload }) => payload)),
    ];
    // Without an orderly stop or that copy, the car is unknown until its absence is proven again.
    const car = signal === "SIGKILL" ? ["None", "not_home"] : ["not_home"];
    expect(verdicts.map(said)).toEqual([["home"], ["home"], ["home"], car, ["home"]]);
    expect(since.filter(({ topic, payload }) => topic in before && payload === "")).toEqual([]);
    expect(await entitiesOn(broker)).toMatchObject(before);
    expect(hub.program.output).not.toMatch(/"level":"error"/);

    for (const place of [hub, attic]) for (const address of [M, OTHER, KEY_ADDRESSES[0]]) place.inRange.delete(address);
    await observer.sees(HOUSEHOLD, "not_home");
  });

  test("names a satellite that died long ago at once, with the way to retire it", async () => {
    const { broker, observer, hub, attic, satellite } = await oldHouse();
    const shed = satellite("shed");
    V1_0.start(shed);
    await until(() => observer.last("inrange/bridge/health")?.includes("shed"));
    await shed.program.stop("SIGKILL");
    await observer.sees("inrange/satellites/shed/state", "offline");
    await hub.program.stop();
    V1_0.start(hub);
    await hub.program.prints(/Connected to the broker/);
    await observer.sees("inrange/bridge/state", "online");

    await hub.program.stop();
    hub.start();
    await hub.program.prints(/shed.*retire it.*scanner\/retire/, 20_000);
    const { problems } = await (await fetch(`${await hub.http()}/api/overview`)).json();
    expect(problems).toMatchObject([
      { title: "The scanner shed is down", detail: expect.stringContaining("retire it") },
    ]);
    expect(observer.last(HOUSEHOLD)).toBe("home");

    for (const place of [hub, attic]) for (const address of [M, OTHER, KEY_ADDRESSES[0]]) place.inRange.delete(address);
    await hub.program.prints(/The house cannot be called empty/);
    await broker.publish("inrange/bridge/request/scanner/retire", "shed");
    await observer.sees(HOUSEHOLD, "not_home");
  });
});

/** Sends what the integration and an ESPresense node would, twice a second. Neither differs between the releases. */
async function forward(broker, spots) {
  const client = await mqtt.connectAsync(broker.url, { reconnectPeriod: 0 });
  const send = (topic, message) => client.publish(topic, JSON.stringify(message));
  const proxies = proxiesOf({ clock: { now: () => Math.round(performance.now()) } });
  await broker.publish("espresense/rooms/b_ro/status", "online", true);
  const timer = setInterval(() => {
    for (const [spot, proxy] of Object.entries(proxies))
      send(proxy.topic("adverts"), proxy.batch(heardAt(spot, spots), proxy.more));
    send("inrange/satellites/home-assistant/integration", { version: 1, scanners: Object.keys(proxies).length });
    for (const report of nodeReports(spots)) send(...report);
  }, 500);
  onTestFinished(() => {
    clearInterval(timer);
    return client.endAsync(true);
  });
}

/** The villa, with a hub and two satellites of 1.1.0. A walk takes a minute, so it starts with those that 1.1.0 stored. */
async function oldVilla() {
  const broker = await mosquitto();
  const observer = await broker.observe();
  const hub = site(broker.url, {
    node: NODE,
    // A verdict outlives only a downtime that is shorter than the timeout, and a busy machine starts a hub slowly.
    presence: { stale_timeout: 60 },
    devices: [
      { name: "Keys", mac: KEYS },
      { name: "Thermometer", mac: THERMOMETER, household: false, stale_timeout: 3 },
    ],
    people: [{ name: "Alex", devices: ["keys"] }],
    scanners: VILLA.scanners,
  });
  installFixture(hub, "1.1.0/data/rooms.json", "rooms.json");
  const satellite = (name, room) => site(broker.url, { node: { name, room, role: "satellite" }, devices: [] });
  const places = { hall: hub, kitchen: satellite("pi-kitchen", "Kitchen"), study: satellite("pi-study", "Study") };
  const spots = { [KEYS]: "landing", [WATCH]: "bedroom" };
  await forward(broker, spots);
  for (const [spot, place] of Object.entries(places)) {
    for (const [address, rssi] of Object.entries(heardAt(spot, spots))) place.inRange.set(address, { rssi });
    V1_1.start(place);
  }
  hub.inRange.set(THERMOMETER, { data: btHome("02c409") });

  const api = async (method, path, body) => {
    const headers = { "content-type": "application/json" };
    const response = await fetch(`${await hub.http()}/api/${path}`, { method, headers, body: JSON.stringify(body) });
    if (!response.ok) throw new Error(`${method} ${path}: ${await response.text()}`);
    return response.json();
  };
  await until(async () => (await api("GET", "scanners")).filter(({ listening }) => listening).length === 7);
  await api("POST", "devices", { name: "Zoë's watch", mac: WATCH, min_rssi: "-90" });
  await api("POST", "devices", { name: "Car", mac: CAR, household: "false", stale_timeout: "2s" });
  await api("POST", "people", { name: "Zoë", devices: ["zoe_s_watch"] });
  await api("PATCH", "scanners", { name: "hall", rssi_offset: -1 });
  await api("PATCH", "scanners", { name: "bedroom-proxy", rssi_offset: -2.5 });
  await api("PATCH", "scanners", { name: "shelly-plug", room: "Lounge" });
  await api("PATCH", "scanners", { name: "pi-study", room: "Library" });
  await api("PATCH", "scanners", { name: "garage-proxy", min_rssi: -80, needed: false });
  await api("PATCH", "rooms/corridor", { name: "Gallery" });
  await observer.sees("inrange/people/alex/room", "Gallery");
  await observer.sees("inrange/people/zoe/room", "Bedroom");
  await observer.sees(stateOf("car"), "not_home");
  await api("PATCH", "devices/car", { stale_timeout: "60s" });
  await observer.sees(stateOf("thermometer"), "home");
  return { broker, observer, hub, satellite: places.kitchen, api };
}

const ADDED_SINCE_1_1 = /^homeassistant\/event\/|guest_mode|residents_home|battery_low/;

function withFieldsSince1_1({ people, rooms, ...others }) {
  const person = (one) => ({ ...one, role: "resident", away_when: "all", left_behind: [] });
  const room = (one) => ({ ...one, known_by: one.walked_at ? "walk" : "scanner", motion_sensors: [] });
  return {
    ...others,
    people: people.map(person),
    rooms: { ...rooms, has_lessons: false, learning: [], rooms: rooms.rooms.map(room) },
  };
}

async function upgradeVilla(signal) {
  const { broker, observer, hub, satellite, api } = await oldVilla();
  const settled = { timeout: 30_000, interval: 200 };
  // It is known only after a few seconds that nobody is in a room.
  await until(async () => (await api("GET", "rooms")).rooms.every((room) => "occupied" in room), settled);
  const story = async (at) => (await api("GET", `activity?limit=1000&until=${at}`)).entries;
  const at = Date.now() - 1;
  const before = { answers: await answersOf(api), story: await story(at), entities: await entitiesOn(broker) };
  expect(before.answers).toMatchObject({ problems: [], rooms: { advice: [] } });
  expect(before.story.map(({ title }) => title)).toContain("The scanner pi-study was moved to Library");
  expect(Object.keys(before.entities).join()).toMatch(/^(?=.*person_zoe)(?=.*room_gallery)(?=.*temperature)/);
  // A killed hub loses the entries that it has not written yet, whichever release comes after it.
  const journal = join(hub.folder, "data/journal");
  const written = () => readdirSync(journal).map((name) => readFileSync(join(journal, name), "utf8"));
  await until(() => written().join().includes(before.story[0].key), settled);
  const upgradedAt = observer.messages.length;

  await hub.program.stop(signal);
  await observer.sees("inrange/bridge/state", "offline");
  hub.start();
  await observer.sees("inrange/bridge/state", "online");
  const onlineAt = Date.now();
  const answers = withFieldsSince1_1(before.answers);
  await expect.poll(() => answersOf(api), settled).toEqual(answers);
  // The thermometer's leaving shows that the word of the old satellites and of the proxies is taken.
  const thermometer = hub.inRange.get(THERMOMETER);
  hub.inRange.delete(THERMOMETER);
  await observer.sees(stateOf("thermometer"), "not_home");
  hub.inRange.set(THERMOMETER, thermometer);

  const people = ["alex", "zoe"].map((id) => `inrange/people/${id}`);
  const said = (topic) => [
    ...new Set(observer.messages.slice(upgradedAt).flatMap((one) => (one.topic === topic ? one.payload : []))),
  ];
  expect(people.map((topic) => said(`${topic}/room`))).toEqual([["Gallery"], ["Bedroom"]]);

  await satellite.program.stop(signal);
  await observer.sees("inrange/satellites/pi_kitchen/state", "offline");
  satellite.start();
  await observer.sees("inrange/satellites/pi_kitchen/state", "online");
  await expect.poll(() => answersOf(api), settled).toEqual(answers);

  const { devices } = await api("GET", "overview");
  const heardSince = devices.filter(({ last_seen }) => last_seen > onlineAt).map(({ id }) => id);
  expect(heardSince).toEqual(["keys", "thermometer", "zoe_s_watch"]);
  const atHome = [HOUSEHOLD, stateOf("keys"), stateOf("zoe_s_watch"), ...people.map((topic) => `${topic}/state`)];
  expect(atHome.map(said)).toEqual(atHome.map(() => ["home"]));
  expect(said(stateOf("car"))).toEqual(["not_home"]);
  expect(Object.keys(before.entities).filter((topic) => said(topic).includes(""))).toEqual([]);
  const entities = await entitiesOn(broker);
  expect(entities).toMatchObject(before.entities);
  const added = Object.keys(entities).filter((topic) => !(topic in before.entities));
  expect(added.filter((topic) => !ADDED_SINCE_1_1.test(topic))).toEqual([]);
  // The new hub dates a kill by the old one's last sign of life, which can be earlier than `at`.
  const isTheKill = (entry, index) => signal === "SIGKILL" && index === 0 && entry.orderly === false;
  expect((await story(at)).filter((entry, index) => !isTheKill(entry, index))).toEqual(before.story);
  expect(hub.program.output).not.toMatch(/"level":"error"/);
}

describe.skipIf(!V1_1.exists)("an upgrade from a running 1.1.0,", () => {
  beforeAll(V1_1.build);

  test("with its people, adjustments, walks, journal, satellites and integration, loses and renames nothing", async () => {
    // Both mostly wait, so they run side by side.
    const signals = ["SIGTERM", "SIGKILL"];
    const outcomes = await Promise.allSettled(signals.map(upgradeVilla));
    for (const [index, { status, reason }] of outcomes.entries())
      if (status === "rejected") throw new Error(`After ${signals[index]}: ${reason.message}`, { cause: reason });
  });
});
