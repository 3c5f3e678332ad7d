import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ask, ids } from "../../helpers/api.js";
import { dataFile, faultyDisk, fixtureJson, installFixture, storedJson } from "../../helpers/disk.js";
import { until } from "../../helpers/wait.js";
import { KEYS, World } from "../../helpers/world.js";

const LEARNED = fixtureJson("redundancy-1.json");
const both = (name) => [`${name}.json`, `${name}.spare.json`];

/** The keys were added on the page, and so was the room of the hub's radio. A week of lessons rests on both. */
async function learnedWorld() {
  const world = await World.create();
  world.disk = faultyDisk();
  await world.start({ devices: [], node: { name: "hall" } });
  await ask(world, "POST", "/api/devices", KEYS);
  await ask(world, "PATCH", "/api/scanners", { name: "hall", room: "Lobby" });
  await world.stop();
  installFixture(world, "redundancy-1.json", "redundancy.json");
  writeFileSync(dataFile(world, "redundancy.json"), JSON.stringify({ ...LEARNED, rooms: { hall: "Lobby" } }));
  return world;
}

test.each(["devices", "adjustments"])(
  "a start without %s.json and its copy loses nothing that was learned",
  async (name) => {
    const world = await learnedWorld();
    world.disk.unreadable = both(name);
    await world.start();
    await world.pass(20);
    await world.stop();
    world.disk.unreadable = [];
    await world.start();
    await world.pass(20);
    await world.stop();
    expect(storedJson(world, "redundancy.json").devices).toEqual(LEARNED.devices);
  },
);

test.each(["devices", "adjustments"])("it is used again as soon as %s.json can be read", async (name) => {
  const world = await learnedWorld();
  world.disk.unreadable = both(name);
  await world.start();
  await world.pass(20);
  world.disk.unreadable = [];
  await world.pass(5);
  await until(() => ids(world).includes("keys") && world.gateway.home.scannerReports()[0].room === "Lobby");
  expect(world.gateway.home.savedRedundancy().devices).toEqual(LEARNED.devices);
});

test.each([
  [60, LEARNED.devices],
  [3700, []],
])("a move that is taken back after %i s leaves what was learned as it should be", async (seconds, devices) => {
  const world = await learnedWorld();
  await world.start();
  await ask(world, "PATCH", "/api/scanners", { name: "hall", room: "Shed" });
  expect(world.gateway.home.savedRedundancy().devices).toEqual([]);
  world.clock.advanceTo(world.clock.now() + 1000 * seconds);
  await world.settle();
  await ask(world, "PATCH", "/api/scanners", { name: "hall", room: "Lobby" });
  expect(world.gateway.home.savedRedundancy().devices).toEqual(devices);
});
