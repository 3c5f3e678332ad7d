import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { AMBIENT, BEACON_ID, field, IBEACON, M, nthAddress, OTHER, privateAddress } from "../../helpers/adverts.js";
import { fixtureJson } from "../../helpers/disk.js";
import { Mosquitto } from "../../helpers/mosquitto.js";
import { Site } from "../../helpers/site.js";
import { until } from "../../helpers/wait.js";
import { AUTOMATIONS, lights, NOTIFICATIONS, NOTIFIER, payloadsOn, reporter } from "./guide.js";
import { ProxyCore } from "./proxy-core.js";
import { VirtualProxy } from "./virtual-proxy.js";

// A family's house with the integration: two proxies, and the hub's own radio in the garage. One story, told in order.

const [ALEX_KEYS, CAR, CAT] = [M, OTHER, nthAddress(3, 0xc0)];
const KEY = "ec0234a357c8ad05341010a60a397d9b";
const NEARBY_INFO = `02011a${field(0xff, "4c001005031c7a2f41")}`;
const COMINGS = ["arrived", "left"];

const folder = mkdtempSync(join(tmpdir(), "inrange-ha-"));
const hall = new VirtualProxy("hall-proxy", 1);
const kitchen = new VirtualProxy("kitchen-proxy", 2);
const addresses = { phone: privateAddress(KEY, 1), android: "5A:00:00:00:00:07" };
const secrets = [KEY.slice(0, 6)];
let broker;
let observer;
let core;
let home;
let seen = 0;

const fired = () => payloadsOn(observer, "test/fired");
const notified = () => payloadsOn(observer, "test/notified");
const attributes = async (entity) => (await core.entity(entity)).attributes;
const trackersOf = async (person) => (await attributes(person)).device_trackers;
const areaNames = async () => (await core.command("config/area_registry/list")).map(({ name }) => name).sort();

/** Expects exactly these events since the last call, once they have come. */
async function fires(...events) {
  await until(() => fired().length >= seen + events.length, { timeout: 90_000, describe: () => fired().join("\n") });
  expect(fired().slice(seen).sort()).toEqual(events.map((event) => `event.${event}`).sort());
  seen = fired().length;
}

/** With no scanner, it has left. */
function put(address, scanner, data) {
  for (const one of [hall, kitchen, home]) one.inRange.delete(address);
  scanner?.inRange.set(address, { rssi: -55, data });
}
const putPhone = (scanner) => put(addresses.phone, scanner, NEARBY_INFO);
const putSam = (scanner) => put(addresses.android, scanner, IBEACON);

async function restartCore(signal, meanwhile) {
  await core.program.stop(signal);
  await core.stop();
  await observer.sees("homeassistant/status", "offline");
  await meanwhile();
  await core.start();
}

beforeAll(async () => {
  broker = await new Mosquitto(folder).start();
  observer = await broker.observe();
  const events = reporter({
    "event.alex_presence": [...COMINGS, "left_behind"],
    "event.sam_presence": COMINGS,
    "event.car_presence": COMINGS,
    "event.inrange_household": ["first_arrived", "last_left"],
  });
  const zone = {
    alias: "zone",
    triggers: [{ trigger: "zone.entered", target: { entity_id: "person.sam" }, options: { zone: "zone.home" } }],
    actions: [{ action: "mqtt.publish", data: { topic: "test/zone", payload: "{{ trigger.to_state.state }}" } }],
  };
  core = new ProxyCore(join(folder, "core"), {
    ...{ person: {}, mobile_app: {}, logbook: {}, recorder: { commit_interval: 1 } },
    ...NOTIFIER,
    ...lights(["hall", "kitchen", "drive"]),
    automation: [...AUTOMATIONS.slice(0, -1), NOTIFICATIONS, events, zone],
  });
  await Promise.all([core.start(), hall.start(), kitchen.start()]);
  await core.connect(broker.port);
  await core.adopt(hall, "Hall");
  await core.adopt(kitchen, "Kitchen");
  const { floor_id } = await core.command("config/floor_registry/create", { name: "Ground floor" });
  for (const area_id of ["hall", "kitchen"]) {
    await core.command("config/area_registry/update", { area_id, floor_id });
    await core.command("config/entity_registry/update", { entity_id: `light.${area_id}`, area_id });
  }
  home = new Site(join(folder, "site"), broker.url, {
    node: { name: "hub", room: "garage" },
    presence: { stale_timeout: 5 },
    devices: [
      { name: "Alex keys", mac: ALEX_KEYS },
      { name: "Car", mac: CAR, household: false, scanner_hold: 5 },
    ],
  });
  for (const scanner of [hall, kitchen, home]) scanner.inRange.set(AMBIENT, {});
  put(ALEX_KEYS, hall);
  put(CAR, home);
  home.start();
});

afterEach(() => expect(core.complaints()).toEqual([]));

afterAll(async () => {
  await Promise.all([home?.close(), core?.stop()]);
  await broker?.stop();
  hall.kill();
  kitchen.kill();
  rmSync(folder, { recursive: true, force: true });
});

test("the integration is offered under Discovered, and added with one confirmation", async () => {
  const offered = async () =>
    (await core.command("config_entries/flow/progress")).filter(({ handler }) => handler === "inrange");
  const [{ flow_id }] = await core.wait(async () => (await offered()).length > 0 && offered());
  expect(await offered()).toHaveLength(1);
  expect((await core.request(`/api/config/config_entries/flow/${flow_id}`, {})).type).toBe("create_entry");
  await core.becomes("sensor.alex_keys_room", "Hall");
});

test("a room is an area, with its floor, and an existing room is matched to a new area by its name", async () => {
  await core.becomes("sensor.alex_keys_floor", "Ground floor");
  expect(await attributes("sensor.alex_keys_room")).toMatchObject({ area_id: "hall", floor_id: "ground_floor" });
  expect(await areaNames()).not.toContain("garage");

  await core.command("config/area_registry/create", { name: "Garage", icon: "mdi:garage" });
  await core.becomes("sensor.car_room", "Garage");
  await core.wait(
    async () => (await core.template("{{ area_id('binary_sensor.inrange_garage_occupancy') }}")) === "garage",
  );
  expect((await attributes("binary_sensor.inrange_garage_occupancy")).icon).toBe("mdi:garage");
  await core.wait(async () => String((await attributes("sensor.car_room")).options) === "Garage,Hall,Kitchen,not_home");
});

test("an area that is renamed keeps its occupancy sensor, and the room sensor follows without a complaint", async () => {
  await core.becomes("binary_sensor.inrange_hall_occupancy", "on");
  for (const name of ["Foyer", "Hall"]) {
    await core.command("config/area_registry/update", { area_id: "hall", name });
    await core.becomes("sensor.alex_keys_room", name);
    await core.wait(async () => (await attributes("sensor.alex_keys_room")).options.length === 4);
    await core.wait(async () =>
      (await attributes("binary_sensor.inrange_hall_occupancy")).friendly_name.includes(name),
    );
  }
  expect(observer.messages.filter(({ topic, payload }) => topic.includes("-room_") && payload === "")).toEqual([]);
});

test("a room that is no area comes and goes without leaving one", async () => {
  const before = await areaNames();
  await home.api("PATCH", "scanners", { name: "kitchen-proxy", room: "Landing" });
  await core.becomes("binary_sensor.inrange_landing_occupancy", "off");
  await home.api("PATCH", "scanners", { name: "kitchen-proxy", room: null });
  await core.becomes("binary_sensor.inrange_landing_occupancy", undefined);
  await core.becomes("binary_sensor.inrange_kitchen_occupancy", "off");
  expect(await areaNames()).toEqual(before);
});

test("each phone that Home Assistant knows is offered by name, and is added with its owner and linked", async () => {
  putPhone(hall);
  putSam(kitchen);
  const device = await core.addPrivateBleDevice(KEY, "Alex phone");
  await core.command("person/create", { name: "Alex", device_trackers: [device] });
  secrets.push(await core.addAndroidApp("Pixel 9", BEACON_ID.replace(/-(\d+)-(\d+)$/, "_$1_$2")));
  await core.command("person/update", { person_id: "owner", name: "Sam" });
  await core.command("config/entity_registry/update", { entity_id: "person.owner", new_entity_id: "person.sam" });
  const offers = await until(async () => {
    const all = await home.api("GET", "known-devices");
    return String(all.map(({ owner }) => owner)) === "Alex,Sam" && all;
  });
  expect(offers).toMatchObject([
    { name: "Alex phone", source: "private_ble_device" },
    { name: "Pixel 9", source: "mobile_app" },
  ]);
  for (const { id } of offers) await home.api("POST", "devices", { known: id });
  await core.becomes("sensor.alex_room", "Hall");
  await home.api("PATCH", "devices/alex_keys", { person: "alex" });

  await core.becomes("sensor.sam_room", "Kitchen");
  await core.becomes("sensor.sam_floor", "Ground floor");
  await core.wait(async () => (await trackersOf("person.sam")).includes("device_tracker.sam"));
  await core.wait(async () => (await trackersOf("person.alex")).includes("device_tracker.alex"));
  expect((await home.api("GET", "known-devices")).map(({ tracked }) => tracked.id)).toEqual(["alex_phone", "pixel_9"]);
  expect((await home.api("GET", "people/sam")).linked_to).toBe("Sam");
});

test("the page gives the real id where the usual one is another integration's", async () => {
  await core.request("/api/states/device_tracker.cat", { state: "home" });
  expect(await home.api("GET", "entity-ids?person=Cat")).toEqual({ person: "device_tracker.cat_2" });
  put(CAT, kitchen);
  await home.api("POST", "people", { name: "Cat", role: "pet" });
  await home.api("POST", "devices", { name: "Collar", mac: CAT, person: "cat" });
  await core.becomes("device_tracker.cat_2", "home");
  expect(await home.api("GET", "people/cat")).toMatchObject({
    entity_id: "device_tracker.cat_2",
    entity_ids_confirmed: true,
  });
});

test("the hub's own radio recognises the phone under an address that no proxy has heard, and the lights follow", async () => {
  putPhone(kitchen);
  await core.becomes("sensor.alex_room", "Kitchen");
  await core.becomes("light.kitchen", "on");
  await core.becomes("light.hall", "off");
  putPhone();
  addresses.phone = privateAddress(KEY, 2);
  putPhone(home);
  await core.becomes("sensor.alex_room", "Garage");
  await core.becomes("light.kitchen", "off");
  await fires();
});

test("leaving without the keys says so, and leaves the hall clear", async () => {
  putPhone();
  await fires("alex_presence left_behind");
  expect(await attributes("device_tracker.alex")).toMatchObject({ left_behind: ["alex_keys"], room: null });
  await core.becomes("binary_sensor.inrange_hall_occupancy", "off");
  expect((await core.entity("device_tracker.alex")).state).toBe("home");
});

test("a phone that is left behind sends the guide's message, and with away_when: carried its owner has left", async () => {
  await home.api("PATCH", "people/alex", { away_when: "carried" });
  putPhone(hall);
  await core.becomes("sensor.alex_room", "Hall");
  put(ALEX_KEYS, kitchen);
  await core.becomes("sensor.alex_room", "Kitchen");
  put(ALEX_KEYS);
  await fires("alex_presence left_behind", "alex_presence left");
  expect((await attributes("device_tracker.alex_keys")).last_moved).toEqual(expect.any(String));
  await until(() => notified().length > 0);
  expect(notified()).toEqual(["Alex has left Alex phone in the Hall."]);
});

test("guest mode keeps someone home across a restart, though no resident is, and the pet counts for neither", async () => {
  await core.request("/api/services/switch/turn_on", { entity_id: "switch.inrange_guest_mode" });
  await core.becomes("switch.inrange_guest_mode", "on");
  putSam();
  await fires("sam_presence left");
  await core.becomes("binary_sensor.inrange_residents_home", "off");
  await home.program.stop();
  await core.becomes("switch.inrange_guest_mode", "unavailable");
  home.start();
  await core.becomes("switch.inrange_guest_mode", "on");
  await core.becomes("binary_sensor.inrange_anyone_home", "on");
  await core.request("/api/services/switch/turn_off", { entity_id: "switch.inrange_guest_mode" });
  await fires("inrange_household last_left");
  await core.becomes("device_tracker.cat_2", "home");
});

test("the logbook says why someone left, on their tracker and on their person", async () => {
  for (const entity of ["device_tracker.sam", "person.sam"]) {
    const rows = () => core.request(`/api/logbook?entity=${entity}`);
    const { message } = await core.wait(async () => (await rows()).find((row) => row.message?.startsWith("left")));
    expect(message).toBe("left: Pixel 9 was not heard for 5 s, and was last in Kitchen");
  }
});

test("a child who comes home while a proxy is down arrives once, and a reload of MQTT brings no car", async () => {
  hall.kill();
  await core.becomes("binary_sensor.inrange_scanner_problem", "on");
  expect((await attributes("binary_sensor.inrange_scanner_problem")).scanners).toEqual(["hall-proxy"]);
  putSam(kitchen);
  await fires("sam_presence arrived", "inrange_household first_arrived");
  expect(await attributes("event.inrange_household")).toMatchObject({ who: "Sam" });
  await hall.start();
  await core.reload("mqtt");
  await core.becomes("device_tracker.car", "home");
  put(CAR);
  await fires("car_presence left");
  expect([notified().slice(1), payloadsOn(observer, "test/light/drive")]).toEqual([["Sam is home."], []]);
  expect(payloadsOn(observer, "test/zone")).toEqual(["home"]);
});

test("an arrival in the middle of a reload of MQTT still fires, once", async () => {
  const reloading = core.reload("mqtt");
  put(CAR, home);
  await reloading;
  await fires("car_presence arrived");
  await core.becomes("light.drive", "on");
});

test.each([
  ["restarted", "SIGTERM", ["not_home", "home", "not_home"], "left"],
  ["killed", "SIGKILL", ["home", "not_home", "home"], "arrived"],
])(
  "while Home Assistant is %s, its phone is never away, and afterwards only what differs fires",
  async (_how, signal, trips, type) => {
    await core.becomes("device_tracker.alex_phone", "home");
    const from = observer.messages.length;
    await restartCore(signal, async () => {
      await observer.sees("inrange/devices/alex_phone/availability", "offline");
      for (const state of trips) {
        put(CAR, state === "home" ? home : undefined);
        await observer.sees("inrange/devices/car/state", state, 60_000);
      }
    });
    await fires(`car_presence ${type}`);
    await core.becomes("device_tracker.alex_phone", "home");
    const verdicts = observer.messages.slice(from).filter(({ topic }) => topic === "inrange/devices/alex_phone/state");
    expect(verdicts.map(({ payload }) => payload)).not.toContain("not_home");
  },
);

test("the integration has confirmed the latest event unasked", async () => {
  const { id } = await attributes("event.car_presence");
  await observer.sees(
    "inrange/home_assistant/fired",
    JSON.stringify({ ...fixtureJson("integration-fired-1.json"), id }),
  );
});

test("a renamed tracker keeps its id and its person when its device is removed and added again", async () => {
  const renamed = "device_tracker.the_cats_collar";
  await core.command("person/create", { name: "Tom", device_trackers: ["device_tracker.collar"] });
  await core.becomes("person.tom", "home");
  await until(async () => (await home.api("GET", "known-people")).some(({ name }) => name === "Tom"));
  await core.command("config/entity_registry/update", { entity_id: "device_tracker.collar", new_entity_id: renamed });
  await core.wait(async () => String(await trackersOf("person.tom")) === renamed);
  await home.api("DELETE", "devices/collar");
  await core.becomes(renamed, undefined);
  await home.api("POST", "devices", { name: "Collar", mac: CAT, person: "cat" });
  await core.becomes(renamed, "home");
  await core.wait(async () => String(await trackersOf("person.tom")) === renamed);
  expect((await home.api("GET", "devices/collar")).entity_id).toBe(renamed);
  await fires();
});

test("no key and no webhook id has reached the broker, the log or the page", async () => {
  const pages = await Promise.all(
    ["known-devices", "devices/alex_phone", "diagnostics"].map((path) => home.api("GET", path)),
  );
  const own = observer.messages.filter(({ topic }) => !topic.endsWith("/adverts"));
  const everything = JSON.stringify([own, pages, home.program.output]).toLowerCase();
  expect(everything).toContain("pixel 9");
  expect(secrets.filter((secret) => everything.includes(secret))).toEqual([]);
});
