import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { OBJECTS } from "../../../src/advert/readings/bthome-objects.ts";
import { AMBIENT, btHome, field, M, meter, named, OTHER } from "../../helpers/adverts.js";
import { gpiodStandIns } from "../../helpers/gpiod.js";
import { Mosquitto } from "../../helpers/mosquitto.js";
import { startInrange } from "../../helpers/program.js";
import { Site } from "../../helpers/site.js";
import { TcpProxy } from "../../helpers/tcp-proxy.js";
import { Core } from "./core.js";

// One story, told in order, since Home Assistant takes long to start.

const TRACKER = "device_tracker.keys";
const HOUSEHOLD = "binary_sensor.inrange_anyone_home";
const KEYS = { name: "Keys", mac: M };
const TAG = { rssi: -61, data: named("Tag") + field(0xff, "5900aa") + field(0x16, "0f1857") };
const settings = (mqtt, devices = [KEYS]) => ({
  mqtt: { attribute_interval: 1, ...mqtt },
  presence: { stale_timeout: 6 },
  devices,
  sensors: [
    { name: "Door", gpio: 4, pull: "up", device_class: "door" },
    { name: "Cellar", dht22: join(folder, "iio") },
    { name: "Long", shell: "seq 200 | tr -d '\\n'" },
    { name: "Pi", heartbeat: true, interval: "1h" },
    { name: "Soap", button: M },
  ],
  actuators: [
    { name: "Lamp", gpio: 5 },
    { name: "Ring", run: "echo rang" },
  ],
});

const counting = (counter) => [{ service: "counter.increment", target: { entity_id: `counter.${counter}` } }];
const blueprint = (name) => ({
  alias: name,
  use_blueprint: { path: `inrange/${name}.yaml`, input: { actions: counting(name) } },
});
const CONFIGURATION = {
  api: {},
  config: {},
  person: [{ id: "alex", name: "Alex", device_trackers: [TRACKER] }],
  counter: { everyone_left: {}, someone_came_home: {}, zone_emptied: {} },
  automation: [
    blueprint("everyone_left"),
    blueprint("someone_came_home"),
    {
      alias: "usual",
      trigger: [{ platform: "numeric_state", entity_id: "zone.home", below: 1 }],
      action: counting("zone_emptied"),
    },
  ],
};

const folder = mkdtempSync(join(tmpdir(), "inrange-ha-"));
let broker;
let link;
let core;
let home;

const counter = async (name) => Number((await core.entity(`counter.${name}`)).state);
const fired = async () => [await counter("everyone_left"), await counter("someone_came_home")];

/** Waits for a sighting from now on to reach Home Assistant, by which time all that came before it has had its effect. */
async function caughtUp() {
  const since = Date.now();
  await core.wait(async () => Date.parse((await core.entity(TRACKER)).attributes.last_seen) > since + 1000);
  await core.becomes(HOUSEHOLD, "on");
}

beforeAll(async () => {
  broker = await new Mosquitto(folder).start();
  link = await new TcpProxy().start(broker.port);
  core = new Core(join(folder, "core"), CONFIGURATION);
  await core.start();
  await core.connect(broker.port);
  home = new Site(
    join(folder, "site"),
    link.url,
    settings({}, [KEYS, { name: "Spare", mac: OTHER, household: false }]),
  );
  home.inRange.set(M, TAG).set(AMBIENT, {});
  mkdirSync(join(folder, "iio"));
  for (const file of ["in_temp_input", "in_humidityrelative_input"])
    writeFileSync(join(folder, "iio", file), "12500\n");
  process.env.PATH = gpiodStandIns(join(folder, "gpiod")).env.PATH;
  home.start();
});

afterAll(async () => {
  await Promise.all([home?.close(), core?.stop(), broker?.stop()]);
  link?.stop();
  rmSync(folder, { recursive: true, force: true });
});

test("the tracker appears by discovery, with its device and attributes", async () => {
  await core.becomes(TRACKER, "home");
  await caughtUp();
  const { attributes } = await core.entity(TRACKER);
  expect(attributes).toMatchObject({
    friendly_name: "Keys",
    source_type: "bluetooth_le",
    rssi: -61,
    address: M,
    advertised_name: "Tag",
  });
  const device = `{% set d = device_id('${TRACKER}') %}{{ device_attr(d, 'manufacturer') }}, {{ device_attr(device_attr(d, 'via_device_id'), 'name') }}`;
  expect(await core.template(device)).toBe("Nordic Semiconductor, inrange");
  await core.becomes("sensor.keys_battery", "87");
  await core.becomes("binary_sensor.inrange_scanner_problem", "off");
  expect(await core.entity("sensor.keys_rssi")).toBeUndefined();
});

test("doctor finds that Home Assistant is listening", async () => {
  const env = { INRANGE_BLUETOOTH_DRIVER: "none" };
  expect((await startInrange(["doctor", "-c", home.file], { env }).exited).stdout).toMatch(/ok +Home Assistant/);
});

test("a person follows it away and home, and each blueprint fires once", async () => {
  await core.becomes("zone.home", "1");
  home.inRange.delete(M);
  await core.becomes("person.alex", "not_home");
  await core.becomes("zone.home", "0");
  await core.becomes("counter.everyone_left", "1");
  home.inRange.set(M, TAG);
  await core.becomes("person.alex", "home");
  await core.becomes("zone.home", "1");
  await caughtUp();
  expect(await fired()).toEqual([1, 1]);
});

test("a satellite shows with its health, and the room and occupancy sensors follow the device to it", async () => {
  await core.becomes("sensor.keys_room", "hall");
  const node = { name: "attic", room: "Attic", role: "satellite" };
  const attic = new Site(join(folder, "attic"), broker.url, { node, devices: [] });
  onTestFinished(() => attic.close());
  attic.inRange.set(M, { ...TAG, rssi: -40 });
  attic.start();
  await core.becomes("binary_sensor.inrange_attic_online", "on");
  await core.becomes("binary_sensor.inrange_attic_radio_problem", "off");
  await core.becomes("sensor.keys_room", "Attic");
  expect((await core.entity(TRACKER)).state).toBe("home");
  const occupancy = (room) => `binary_sensor.inrange_${room}_occupancy`;
  await core.becomes(occupancy("attic"), "on");
  await core.becomes(occupancy("hall"), "off");
  expect((await core.entity(occupancy("attic"))).attributes).toMatchObject({
    device_class: "occupancy",
    occupants: ["Keys"],
  });
  expect(await core.template(`{{ area_name("${occupancy("attic")}") }}`)).toBe("None");

  await attic.program.stop("SIGKILL");
  await core.becomes("binary_sensor.inrange_attic_online", "off");
  await caughtUp();
  expect((await core.entity("sensor.keys_room")).state).toBe("Attic");
  expect((await core.entity(occupancy("attic"))).state).toBe("on");
  await broker.publish("inrange/bridge/request/satellite/remove", "attic");
  await core.becomes("sensor.keys_room", "hall");
  await core.becomes(occupancy("attic"), undefined);
  await core.becomes("binary_sensor.inrange_attic_online", undefined);
});

test("one of inrange's people gets a tracker and a room sensor, which go when they are removed", async () => {
  const api = async (method, path, body) =>
    fetch(`${await home.http()}/api/${path}`, {
      method,
      headers: { "content-type": "application/json" },
      body: JSON.stringify(body),
    });
  await api("POST", "people", { name: "Sam", devices: ["keys"] });
  await core.becomes("device_tracker.sam", "home");
  await core.becomes("sensor.sam_room", "hall");
  expect((await core.entity("device_tracker.sam")).attributes).toMatchObject({
    friendly_name: "Sam",
    source_type: "bluetooth_le",
    carrying: "keys",
  });
  await api("DELETE", "people/sam");
  await core.becomes("device_tracker.sam", undefined);
  await core.becomes("sensor.sam_room", undefined);
});

test("a meter's sensors and a button's presses show, and every BTHome object is accepted", async () => {
  home.inRange.set(OTHER, { data: meter(21.5, 40) });
  onTestFinished(() => void home.inRange.delete(OTHER));
  const { attributes } = await core.becomes("sensor.spare_temperature", "21.5");
  expect(attributes).toMatchObject({
    device_class: "temperature",
    unit_of_measurement: "°C",
    state_class: "measurement",
  });
  await core.becomes("sensor.spare_humidity", "40");
  await core.becomes("sensor.spare_battery", "90");

  const sizes = { flag: 1, button: 1, dimmer: 2, time: 4, text: 2, raw: 2, command: 3 };
  home.inRange.set(OTHER, {});
  const advertise = (objects) => {
    for (const [id, [, encoding]] of objects) {
      const bytes = Buffer.alloc(1 + (sizes[encoding] ?? Number(encoding[1])), 1).fill(id, 0, 1);
      home.controller.advertise(OTHER, { data: btHome(bytes.toString("hex")) });
    }
  };
  // An event is sent only once, 1.5 s after its entity is announced. Behind dozens of others, the entity can be late.
  const isEvent = ([, [, encoding]]) => ["button", "command"].includes(encoding);
  advertise([...OBJECTS].filter(isEvent));
  await core.wait(async () => (await core.entity("event.spare_button")).attributes.event_type === "press");
  await core.wait(async () => (await core.entity("event.spare_command")).attributes.event_type === "on");
  advertise([...OBJECTS].filter((object) => !isEvent(object)));
  await core.becomes("binary_sensor.spare_window", "on");
});

test("the host's sensors show, and its switch and button work", async () => {
  const observer = await broker.observe();
  await core.becomes("binary_sensor.door", "on");
  await core.becomes("sensor.cellar_temperature", "12.5");
  await core.wait(async () => /^00:00:\d\d$/.test((await core.entity("sensor.pi_text"))?.state));
  await core.becomes("event.soap", "unknown");
  expect((await core.entity("sensor.long")).state).toHaveLength(255);
  await core.request("/api/services/switch/turn_on", { entity_id: "switch.lamp" });
  await core.becomes("switch.lamp", "on");
  await core.request("/api/services/button/press", { entity_id: "button.ring" });
  await observer.sees("inrange/actuators/ring/result", "rang");
});

test("a removed device disappears", async () => {
  await core.becomes("device_tracker.spare", "not_home");
  home.configure(settings());
  home.program.signal("SIGHUP");
  expect(await core.becomes("device_tracker.spare", undefined)).toBeUndefined();
});

/** Each waits until Home Assistant has noticed, then ends the outage. */
const OUTAGES = {
  async "the gateway is killed and restarted"(noticed) {
    await home.program.stop("SIGKILL");
    await noticed();
    home.start();
  },
  async "the link drops"(noticed) {
    link.cut();
    await noticed();
    link.restore();
  },
  async "the radio is down"(noticed) {
    home.controller.unplug();
    await noticed();
    home.controller.plug();
  },
  async "the broker restarts"(noticed) {
    await broker.stop();
    await noticed();
    await broker.start();
  },
  async "Home Assistant restarts"() {
    await core.stop();
    await core.start();
  },
};

describe("with someone at home", () => {
  test.each(Object.keys(OUTAGES))("no blueprint fires when %s", async (outage) => {
    await OUTAGES[outage](() => core.becomes(TRACKER, "unavailable"));
    await core.becomes("person.alex", "home");
    await caughtUp();
    expect(await fired()).toEqual([1, 1]);
  });

  test("with offline_delay, not even an automation on zone.home sees a restart or a blip", async () => {
    home.configure({ ...settings({ offline_delay: 30 }), presence: { stale_timeout: 20 } });
    await home.program.stop();
    await core.becomes(TRACKER, "unavailable");
    home.start();
    await caughtUp();
    const emptied = await counter("zone_emptied");
    expect(emptied).toBeGreaterThan(0);
    await home.program.stop();
    await home.start().prints(/Connected/);
    await caughtUp();
    await OUTAGES["the link drops"](() => home.program.prints(/was lost/));
    await caughtUp();
    expect(await counter("zone_emptied")).toBe(emptied);
  });
});

test("leaving during an outage fires once, and an outage of the empty home does not fire again", async () => {
  home.configure(settings());
  home.program.signal("SIGHUP");
  for (let outage = 0; outage < 2; outage++) {
    await OUTAGES["the radio is down"](async () => {
      await core.becomes(HOUSEHOLD, "unknown");
      home.inRange.delete(M);
    });
    await core.becomes(HOUSEHOLD, "off");
  }
  home.inRange.set(M, TAG);
  await caughtUp();
  expect(await fired()).toEqual([2, 2]);
});

test("Home Assistant logs no warning or deprecation about inrange's messages", async () => {
  expect(core.complaints()).toEqual([]);
});
