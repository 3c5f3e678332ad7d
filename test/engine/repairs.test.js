import { expect, test } from "vitest";
import { btHome, M } from "../helpers/adverts.js";
import { House } from "../helpers/house.js";
import { NamedProxy } from "../helpers/satellite.js";
import { World } from "../helpers/world.js";

const repairs = ({ broker }) => broker.json("inrange/bridge/integration").repairs;
const everRaised = ({ broker }) =>
  broker.on("inrange/bridge/integration").flatMap(({ payload }) => JSON.parse(payload).repairs);

test("a scanner is a Repair once it has been down for three minutes, across a restart too, and until it is back", async () => {
  const house = await House.with(["attic"]);
  await house.satellite("attic").kill();
  await house.live(170);
  expect(everRaised(house)).toEqual([]);
  await house.live(25);
  expect(repairs(house)).toMatchObject([{ code: "scanner_down", retire: ["attic"], detail: /Check its power/ }]);
  await house.stop();
  await house.start();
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
  const proxy = new NamedProxy(world, 1, "proxy");
  await proxy.forward(5);
  await world.pass(600);
  await proxy.forward(15, {}, { fault: "disconnected" });
  await proxy.forward(40);
  expect(everRaised(world)).toEqual([]);
});

test("a low battery is one at once, and neither it nor its sensor flaps as the level wavers", async () => {
  const world = await World.start();
  for (const percent of [50, 15, 17, 14, 19, 90])
    await world.pass(12, () => world.hear(M, { data: btHome(`01${percent.toString(16).padStart(2, "0")}`) }));
  expect(world.broker.changes("inrange/devices/keys/battery_low")).toEqual(["OFF", "ON", "OFF"]);
  const counts = world.broker.changes("inrange/bridge/integration").map((text) => JSON.parse(text).repairs.length);
  expect(counts.join("")).toMatch(/^0+1+0+$/);
});
