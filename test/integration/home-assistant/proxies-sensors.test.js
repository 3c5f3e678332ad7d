import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { ConfigSource } from "../../../src/config/source.ts";
import { buildConfig } from "../../../src/extensions/config.ts";
import { EXTENSIONS } from "../../../src/extensions/index.ts";
import { startHub } from "../../../src/gateway/hub.ts";
import { SILENT_LOG } from "../../../src/support/log.ts";
import { SimulatedClock } from "../../../src/support/simulated-clock.ts";
import { M } from "../../helpers/adverts.js";
import { fixtureJson } from "../../helpers/disk.js";
import { Mosquitto } from "../../helpers/mosquitto.js";
import { FRONT_DOOR, sensorOf, stays } from "../../helpers/motion.js";
import { PLACES, SCANNERS, signalAt } from "../../helpers/walks.js";
import { ProxyCore } from "./proxy-core.js";

// Home Assistant's motion sensors and doors. The hub's clock is simulated, so that a quarter of an hour of living is quick.

const ROOMS = Object.keys(PLACES);
const STATES = "inrange/home_assistant/sensors";
const OWN = "binary_sensor.inrange_kitchen_occupancy";
const DERIVED = ["binary_sensor.kitchen_copy", "binary_sensor.kitchen_group"];
const SAFE = "binary_sensor.safe";

const folder = mkdtempSync(join(tmpdir(), "inrange-ha-"));
const clock = new SimulatedClock(Date.now());
let broker;
let observer;
let core;
let hub;
let feeds;

const sent = () => observer.messages.filter(({ topic }) => topic === STATES).map(({ payload }) => JSON.parse(payload));
const setState = (id, state, device_class) =>
  core.request(`/api/states/${id}`, { state, attributes: { device_class } });

/** The device is heard in this room, or not at all. */
function stay(room, seconds) {
  for (let second = 0; second < seconds; second++) {
    for (const [name, feed] of room ? feeds : [])
      feed.advert({ address: M, rssi: signalAt(name, room, Math.floor(clock.now() / 1000)), data: Buffer.alloc(0) });
    clock.advanceTo(clock.now() + 1000);
  }
}

/** The hub's timers run a little at each look. */
const untilHub = (condition) =>
  core.wait(async () => {
    clock.advanceTo(clock.now() + 100);
    return condition();
  });

async function turn(id, on) {
  await broker.publish(`test/${id}`, on ? "ON" : "OFF", true);
  await untilHub(() => hub.home.sensors.get(id).on === on);
}

/** The integration's own repeats come in real time, so a sensor is flipped to show the hub that it is still watching. */
async function stayWatched(room, seconds, sensor) {
  for (let left = seconds; left > 0; left -= 20) {
    await turn(sensor, !hub.home.sensors.get(sensor).on);
    stay(room, Math.min(left, 20));
  }
}

beforeAll(async () => {
  broker = await new Mosquitto(folder).start();
  observer = await broker.observe();
  const sensor = (id, name, device_class) => ({ name, unique_id: id, device_class, state_topic: `test/${id}` });
  core = new ProxyCore(join(folder, "core"), {
    mqtt: {
      binary_sensor: [
        ...ROOMS.map((room) => sensor(sensorOf(room), `${room} motion`, "motion")),
        sensor(FRONT_DOOR, "Front door", "door"),
        sensor(SAFE, "Safe", "lock"),
      ],
    },
    template: [
      {
        binary_sensor: [
          {
            name: "Kitchen copy",
            unique_id: "copy",
            device_class: "occupancy",
            state: `{{ is_state('${OWN}', 'on') }}`,
          },
        ],
      },
    ],
    binary_sensor: [
      { platform: "group", name: "Kitchen group", unique_id: "group", device_class: "occupancy", entities: [OWN] },
    ],
  });
  await core.start();
  await core.connect(broker.port);
  await core.becomes(FRONT_DOOR, "unknown");
  const place = (entity_id, area_id) => core.command("config/entity_registry/update", { entity_id, area_id });
  const areas = (await core.command("config/area_registry/list")).map(({ name }) => name);
  for (const name of ROOMS) {
    if (!areas.includes(name)) await core.command("config/area_registry/create", { name });
    await place(sensorOf(name), name.toLowerCase());
    await broker.publish(`test/${sensorOf(name)}`, "OFF", true);
  }
  for (const id of DERIVED) await place(id, "kitchen");
  await broker.publish(`test/${FRONT_DOOR}`, "OFF", true);

  const settings = {
    mqtt: { url: broker.url },
    bluetooth: { driver: "none" },
    http: { port: "0" },
    devices: [{ name: "Keys", mac: M }],
    evidence: { exit_doors: [FRONT_DOOR] },
  };
  const { config } = buildConfig(new ConfigSource("test", settings), folder);
  hub = await startHub(config, { clock, log: SILENT_LOG, extensions: EXTENSIONS });
  feeds = SCANNERS.map((name) => [
    name,
    hub.home.attach({ name, room: name, kind: "simulated", infallible: true, check() {} }),
  ]);
  for (const [, feed] of feeds) feed.alive();
  await untilHub(() => core.entity(OWN));
  const { flow_id, type } = await core.addIntegration();
  if (type === "form") await core.request(`/api/config/config_entries/flow/${flow_id}`, {});
});

afterEach(() => expect(core.complaints()).toEqual([]));

afterAll(async () => {
  await Promise.all([hub?.stop(), core?.stop()]);
  await broker?.stop();
  rmSync(folder, { recursive: true, force: true });
});

test("the hub is told of the motion sensors and the door, and of nothing that comes from its own occupancy sensors", async () => {
  await untilHub(async () => (await core.template(`{{ area_id('${OWN}') }}`)) === "kitchen");
  await untilHub(() => hub.home.sensors.get(FRONT_DOOR)?.on === false);
  for (const id of [OWN, ...DERIVED]) expect((await core.entity(id)).attributes.device_class).toBe("occupancy");
  expect([...hub.home.sensors.values()].map(({ id, room }) => [id, room?.name]).sort()).toEqual(
    [...ROOMS.map((room) => [sensorOf(room), room]), [FRONT_DOOR, undefined]].sort(),
  );
  expect(Object.keys(sent().at(-1))).toEqual(Object.keys(fixtureJson("integration-sensors-1.json")));
});

test("a room with no scanner is learned from its motion sensor", async () => {
  let before;
  for (const [room, seconds] of [...stays(22), ["Kitchen", 30], ["Hall", 30]]) {
    if (room === before) continue;
    await turn(sensorOf(room), true);
    stay(room, 10);
    if (before) await turn(sensorOf(before), false);
    await stayWatched(room, seconds - 10, FRONT_DOOR);
    before = room;
  }
  await untilHub(async () => (await core.entity("sensor.keys_room")).state === "Hall");
  const occupancy = "binary_sensor.inrange_hall_occupancy";
  await untilHub(async () => (await core.entity(occupancy))?.state === "on");
  await untilHub(async () => (await core.template(`{{ area_id('${occupancy}') }}`)) === "hall");
  expect(hub.home.roomsSummary().rooms.find(({ name }) => name === "Hall")).toMatchObject({
    known_by: "motion",
    scanners: [],
  });
});

test("a flood of changes makes a few messages, and a door that is open for a moment is not missed", async () => {
  await turn(FRONT_DOOR, false);
  const [from, startedAt] = [sent().length, performance.now()];
  const flips = 300;
  for (let flip = 0; flip < flips; flip++) await setState(sensorOf("Study"), flip % 2 ? "off" : "on", "motion");
  await setState(FRONT_DOOR, "on", "door");
  await setState(FRONT_DOOR, "off", "door");
  const doorStates = () =>
    sent()
      .slice(from)
      .map(({ on }) => on.includes(FRONT_DOOR));
  await untilHub(() => doorStates().includes(true) && doorStates().at(-1) === false);
  expect(doorStates().length).toBeLessThanOrEqual(2 + (performance.now() - startedAt) / 250);
});

test("nobody on the broker is told of a sensor of another kind, whatever they ask for", async () => {
  await broker.publish(`test/${SAFE}`, "ON", true);
  await core.becomes(SAFE, "on");
  const manifest = { version: 1, gateway: "other", areas: {}, sensors: [SAFE, OWN, FRONT_DOOR] };
  await broker.publish("other/bridge/state", "online");
  await broker.publish("other/bridge/integration", JSON.stringify(manifest));
  const told = await core.wait(async () => observer.last("other/home_assistant/sensors"));
  expect(JSON.parse(told)).toMatchObject({ on: [], off: [FRONT_DOOR] });
});

test("a battery that dies while the door stays shut leaves the household unknown", async () => {
  await stayWatched("Hall", 300, sensorOf("Bedroom"));
  await stayWatched(undefined, 260, sensorOf("Bedroom"));
  await untilHub(async () => (await core.entity("device_tracker.keys")).state === "not_home");
  await untilHub(async () => (await core.entity("binary_sensor.inrange_anyone_home")).state === "unknown");
  expect(hub.problems.list().map(({ code }) => code)).toEqual(["silent_without_door"]);
});
