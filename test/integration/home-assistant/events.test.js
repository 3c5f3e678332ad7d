import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { AMBIENT, btHome, M, OTHER } from "../../helpers/adverts.js";
import { Mosquitto } from "../../helpers/mosquitto.js";
import { Site } from "../../helpers/site.js";
import { until } from "../../helpers/wait.js";
import { NOTIFICATIONS, NOTIFIER, OLDER_FORM, payloadsOn } from "./guide.js";
import { ProxyCore } from "./proxy-core.js";

// All that works without the integration, which is never added here. One story, told in order.

const folder = mkdtempSync(join(tmpdir(), "inrange-ha-"));
let broker;
let core;
let home;
let observer;
let earlier = 0;

const arrivals = () => earlier + payloadsOn(observer, "test/notified").length;
const isLast = (type) =>
  core.wait(async () => (await core.entity("event.sam_presence")).attributes.event_type === type);
const stored = (id) =>
  JSON.parse(readFileSync(join(home.folder, "data/events.json"), "utf8")).told.find((one) => one.id === id)?.state;

async function go(state) {
  if (state === "home") home.inRange.set(M, {});
  else home.inRange.delete(M);
  await until(async () => (await home.api("GET", "people/sam")).state === state, { interval: 100 });
}

/** A departure shows that everything before it has been dealt with. */
async function arrivalsOnceLeft() {
  await go("not_home");
  await isLast("left");
  return arrivals();
}

beforeAll(async () => {
  broker = await new Mosquitto(folder).start();
  observer = await broker.observe();
  core = new ProxyCore(join(folder, "core"), { ...NOTIFIER, automation: [OLDER_FORM, NOTIFICATIONS] });
  await core.start();
  await core.connect(broker.port);
  await observer.sees("homeassistant/status", "online", 120_000);
  home = new Site(join(folder, "site"), broker.url, { people: [{ name: "Sam", devices: ["keys"] }] });
  home.inRange.set(AMBIENT, {});
  home.start();
});

afterEach(() => expect(core.complaints()).toEqual([]));

afterAll(async () => {
  await Promise.all([home?.close(), core?.stop()]);
  await broker?.stop();
  rmSync(folder, { recursive: true, force: true });
});

test("the first verdict is no event, and an arrival is one", async () => {
  await core.becomes("device_tracker.sam", "not_home");
  await core.becomes("event.sam_presence", "unknown");
  await go("home");
  await until(() => arrivals() === 1);
  await core.becomes("sensor.sam_room", "hall");
  await core.wait(async () => (await core.entity("event.inrange_household")).attributes.who === "Sam");
});

test("a restart of the hub and a reload of MQTT fire nothing", async () => {
  // A crash in the moment between an event and its record repeats that event, as the manual says.
  await until(() => stored("sam") === "home");
  await home.program.stop("SIGKILL");
  await core.becomes("event.sam_presence", "unavailable");
  home.start();
  await core.becomes("device_tracker.sam", "home");
  await core.reload("mqtt");
  await until(() => payloadsOn(observer, "homeassistant/status").filter((one) => one === "online").length === 2, {
    timeout: 120_000,
  });
  expect(await arrivalsOnceLeft()).toBe(1);
});

test("after Home Assistant was down, one event fires for all that came and went", async () => {
  await core.stop();
  await observer.sees("homeassistant/status", "offline");
  for (const state of ["home", "not_home", "home"]) await go(state);
  await core.start();
  await isLast("arrived");
  expect(await arrivalsOnceLeft()).toBe(2);
});

test("and so it does after the broker was", async () => {
  earlier = arrivals();
  await broker.stop();
  for (const state of ["home", "not_home", "home"]) await go(state);
  await broker.start();
  observer = await broker.observe();
  await isLast("arrived");
  expect(await arrivalsOnceLeft()).toBe(3);
});

test("guest mode is a switch, and keeps someone home but no resident", async () => {
  await core.request("/api/services/switch/turn_on", { entity_id: "switch.inrange_guest_mode" });
  await core.becomes("switch.inrange_guest_mode", "on");
  await core.becomes("binary_sensor.inrange_anyone_home", "on");
  await core.becomes("binary_sensor.inrange_residents_home", "off");
});

test("a low battery is a binary sensor, and a device links to its view of the page", async () => {
  await home.api("POST", "devices", { name: "Bag", mac: OTHER });
  home.inRange.set(OTHER, { data: btHome("0109") });
  await core.becomes("binary_sensor.bag_battery_low", "on");
  const link = await core.template("{{ device_attr('device_tracker.bag', 'configuration_url') }}");
  expect(link).toBe(`${await home.http()}/#/device/bag`);
});

test.skipIf(process.env.HOME_ASSISTANT_ROOT?.endsWith("oldest"))(
  "a renamed entity keeps its id when its device is removed and added again",
  async () => {
    const renamed = "device_tracker.school_bag";
    await core.command("config/entity_registry/update", { entity_id: "device_tracker.bag", new_entity_id: renamed });
    await core.becomes(renamed, "home");
    await home.api("DELETE", "devices/bag");
    await core.becomes(renamed, undefined);
    await home.program.stop();
    home.start();
    await home.api("POST", "devices", { name: "Bag", mac: OTHER });
    await core.becomes(renamed, "home");
  },
);
