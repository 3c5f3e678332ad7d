import { expect, test } from "vitest";
import { btHome, KEY, M } from "../helpers/adverts.js";
import { ScriptedHomeAssistant } from "../helpers/home-assistant.js";
import { House } from "../helpers/house.js";
import { NamedProxy } from "../helpers/satellite.js";
import { World } from "../helpers/world.js";

const NO_RADIO = { bluetooth: { driver: "none", port: undefined } };

const repairs = ({ broker }) => broker.json("inrange/bridge/integration").repairs;
const everRaised = ({ broker }) =>
  broker.on("inrange/bridge/integration").flatMap(({ payload }) => JSON.parse(payload).repairs);
const subjects = (world) => [...new Set(everRaised(world).map(({ subject }) => subject))];
const report = (world, percent) =>
  world.pass(12, () => world.hear(M, { data: btHome(`01${percent.toString(16).padStart(2, "0")}`) }));
const restart = (world) => world.stop().then(() => world.start());

test("a scanner is a Repair once it has been down for three minutes, across a restart too, and until it is back", async () => {
  const house = await House.with(["attic"]);
  await house.satellite("attic").kill();
  await house.live(170);
  expect(everRaised(house)).toEqual([]);
  await house.live(25);
  expect(repairs(house)).toMatchObject([{ code: "scanner_down", retire: ["attic"], detail: /Check its power/ }]);
  await restart(house);
  await house.live(15);
  expect(repairs(house)).toMatchObject([{ code: "scanner_down" }]);
  await house.satellite("attic").start();
  await house.live(4);
  expect(repairs(house)).toEqual([]);
});

test("a long outage of the broker leaves no Repair for the scanners that come back with it", async () => {
  const house = await House.with(["attic"]);
  await house.stopBroker();
  await house.live(400);
  await house.startBroker(true);
  await house.live(60);
  expect(everRaised(house)).toEqual([]);
});

test("nor does one of Home Assistant, whose proxies take a while to connect again", async () => {
  const world = await World.start();
  await new ScriptedHomeAssistant(world).tell();
  const proxy = new NamedProxy(world, 1, "proxy");
  await proxy.forward(5);
  await world.pass(600);
  await proxy.forward(15, {}, { fault: "disconnected" });
  await proxy.forward(40);
  expect(everRaised(world)).toEqual([]);
});

test("a dead scanner's Repair keeps its subject while another is interrupted in the same way", async () => {
  const house = await House.with(["attic", "shed"]);
  await house.satellite("attic").kill();
  await house.live(200);
  await house.satellite("shed").kill();
  await house.live(15);
  await house.satellite("shed").start();
  await house.live(15);
  expect(subjects(house)).toEqual(["attic"]);
});

test.each([0, 900])(
  "of a hub that starts %i s into Home Assistant's outage, only a dead proxy is one",
  async (seconds) => {
    const world = await World.start(NO_RADIO);
    const [working, dead] = ["working", "dead"].map((name, n) => new NamedProxy(world, n + 1, name));
    for (const proxy of [working, dead]) await proxy.forward(5);
    await world.pass(seconds);
    await restart(world);
    await world.pass(240);
    await new ScriptedHomeAssistant(world).tell();
    await working.forward(60);
    expect(subjects(world)).toEqual(["dead"]);
  },
);

test("a phone whose key is in Home Assistant is none when that comes back", async () => {
  const world = await World.start({ devices: [{ name: "Phone", home_assistant: "entry" }] });
  const core = Object.assign(new ScriptedHomeAssistant(world), { keys: { entry: KEY } });
  await core.tell();
  core.isConnected = false;
  await world.pass(400);
  expect(world.gateway.problems.list().map(({ code }) => code)).toContain("keys_unreachable");
  core.isConnected = true;
  await world.pass(30);
  expect(everRaised(world).map(({ code }) => code)).not.toContain("keys_unreachable");
});

test("any other problem that has lasted stays a Repair through a restart", async () => {
  const world = await World.start(NO_RADIO);
  await world.pass(200);
  await restart(world);
  await world.pass(15);
  expect(repairs(world)).toMatchObject([{ code: "no_scanner" }]);
});

test("a low battery is one at once, and neither it nor its sensor flaps as the level wavers", async () => {
  const world = await World.start();
  for (const percent of [50, 15, 17, 14, 19, 90]) await report(world, percent);
  expect(world.broker.changes("inrange/devices/keys/battery_low")).toEqual(["OFF", "ON", "OFF"]);
  const counts = world.broker.changes("inrange/bridge/integration").map((text) => JSON.parse(text).repairs.length);
  expect(counts.join("")).toMatch(/^0+1+0+$/);
});

test("nor does the sensor at a restart", async () => {
  const world = await World.start();
  await report(world, 15);
  await restart(world);
  for (const percent of [17, 15]) await report(world, percent);
  expect(world.broker.changes("inrange/devices/keys/battery_low")).toEqual(["ON"]);
});
