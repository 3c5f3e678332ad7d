import { copyFileSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { AMBIENT, M, named } from "../../helpers/adverts.js";
import { faultyDisk, fixtureJson, installFixture, migrated, storedJson } from "../../helpers/disk.js";
import { until } from "../../helpers/wait.js";
import { World } from "../../helpers/world.js";

async function homeThenStopped() {
  const world = await World.start();
  await world.hear(M, { data: named("Tag") });
  await world.stop();
  world.broker.messages.length = 0;
  world.stateFile = join(world.folder, "data/state.json");
  return world;
}

test("a quick restart changes nothing", async () => {
  const world = await homeThenStopped();
  await world.pass(5);
  await world.start();
  await world.pass(30);
  await world.pass(60, () => world.hear(M));
  expect([world.states(), world.availability()]).toEqual([["home"], ["online"]]);
  expect(world.broker.changes("inrange/household/state")).toEqual(["home"]);
  expect(world.attributes().advertised_name).toBe("Tag");
});

test("after a long stop the stale home is replaced before the gateway says online", async () => {
  const world = await homeThenStopped();
  await world.pass(600);
  await world.start();
  await world.pass(61, () => world.hear(AMBIENT));
  expect(world.states()).toEqual(["None", "not_home"]);
  expect(world.departures()).toEqual([660]);
  const topics = world.broker.messages.map(({ topic }) => topic);
  for (const stale of ["inrange/devices/keys/state", "inrange/household/state"]) {
    expect(topics.indexOf(stale)).toBeLessThan(topics.indexOf("inrange/bridge/state"));
  }
});

test("a quick restart starts the timeout again", async () => {
  const world = await World.start();
  await world.hear(M);
  await world.pass(40);
  await world.stop();
  await world.pass(10);
  await world.start();
  await world.pass(70);
  expect(world.departures()).toEqual([110]);
});

test("saved times in the future are discarded", async () => {
  const world = await homeThenStopped();
  world.clock.epoch -= 3_600_000;
  await world.start();
  await world.pass(2);
  expect(world.states()).toEqual(["None"]);
  expect(world.attributes().last_seen).toBeNull();
});

test.each([
  ["cut short", (text) => text.slice(0, 40), /is corrupt/],
  ["empty", () => "", /is corrupt/],
  ["of the wrong shape", (text) => text.replace('"home"', "7"), /is corrupt/],
  ["from a newer release", (text) => text.replace(/"version": \d+/, '"version": 99'), /newer inrange/],
])("a state file that is %s is set aside with a warning", async (_name, damage, warning) => {
  const world = await homeThenStopped();
  const damaged = damage(readFileSync(world.stateFile, "utf8"));
  writeFileSync(world.stateFile, damaged);
  await world.start();
  await world.hear(M);
  await world.pass(2);
  expect(world.states().at(-1)).toBe("home");
  expect(world.logged("warn")).toEqual([expect.stringMatching(warning)]);
  expect(readFileSync(`${world.stateFile}.corrupt-1`, "utf8")).toBe(damaged);
});

test("a data folder that cannot be written does not stop tracking", async () => {
  const world = await World.create();
  writeFileSync(join(world.folder, "data"), "a file in the way");
  await world.start();
  await world.hear(M);
  await world.pass(70);
  await until(() => world.logged("warn").length);
  expect(world.states()).toEqual(["None", "home", "not_home"]);
  expect(world.logged("warn")).toEqual([expect.stringMatching(/state\.json cannot be written.*Tracking goes on/)]);
});

test("a device that stays home causes no writes for an hour", async () => {
  const world = await World.start();
  const file = join(world.folder, "data/state.json");
  await world.pass(310, (second) => second % 30 === 0 && world.hear(M));
  await until(() => statSync(file, { throwIfNoEntry: false }) && readFileSync(file, "utf8").includes('"home"'));
  const written = readFileSync(file, "utf8");
  await world.pass(3000, (second) => second % 30 === 0 && world.hear(M));
  expect(readFileSync(file, "utf8")).toBe(written);
  expect(statSync(join(world.folder, "data/events.json")).mtimeMs).toBeLessThanOrEqual(statSync(file).mtimeMs);
  expect(readdirSync(join(world.folder, "data"))).toEqual(["events.json", "journal", "scanners.json", "state.json"]);
});

test("a state file of format 1 opens whole", async () => {
  const world = await World.create();
  mkdirSync(join(world.folder, "data"));
  copyFileSync(new URL("../../fixtures/state-1.json", import.meta.url), join(world.folder, "data/state.json"));
  await world.start();
  await world.pass(2);
  expect(world.logged("warn", "error")).toEqual([]);
  expect(world.attributes()).toMatchObject({ address: M, advertised_name: "Tag", manufacturer: "Tile", battery: 87 });
  expect(Date.parse(world.attributes().last_seen)).toBe(Date.UTC(2025, 11, 31, 23, 59, 50));
});

test("a device that was home, and is heard only weakly after a long stop, is not called away", async () => {
  const world = await World.start({ presence: { stale_timeout: 60, min_rssi: -70 } });
  await world.hear(M);
  await world.stop();
  world.clock.advanceTo(600_000);
  await world.start();
  await world.pass(100, () => world.hear(M, { rssi: -80 }));
  expect(world.states().at(-1)).toBe("None");
  await world.pass(62);
  expect(world.states().at(-1)).toBe("not_home");
});

test("a restart that ends an outage does not call the house empty at once", async () => {
  const world = await World.start();
  await world.pass(70);
  world.controller.muted = true;
  await world.pass(200);
  await world.stop();
  await world.start();
  await world.pass(50);
  expect(world.broker.retained.get("inrange/household/state")).toBe("None");
  await world.pass(15);
  expect(world.broker.retained.get("inrange/household/state")).toBe("not_home");
});

test.each([
  ["a quick restart", [2]],
  ["two quick restarts", [2, 2]],
  ["a reboot", [2, "reboot"]],
])(
  "a not_home that a read-only disk has kept while someone came home is not published after %s",
  async (_name, steps) => {
    const world = await World.create();
    world.disk = faultyDisk();
    await world.start();
    await world.pass(70);
    await world.stop();
    await world.start();
    world.disk.readOnly = true;
    await world.hear(M);
    for (const step of steps) {
      await world.stop();
      if (step === "reboot") world.disk.memoryCopyOf(join(world.folder, "data/state.json")).remove();
      else await world.pass(step);
      await world.start();
      await world.pass(10);
    }
    expect(storedJson(world, "state.json").household).toBe("not_home");
    for (const states of [world.states(), world.broker.changes("inrange/household/state")])
      expect(states.slice(states.indexOf("home"))).not.toContain("not_home");
    world.disk.readOnly = false;
  },
);

test("a not_home from before the disk turned read-only, with the hub stopped, is not published later", async () => {
  const world = await World.create();
  world.disk = faultyDisk();
  await world.start();
  await world.pass(70);
  await world.stop();
  world.disk.readOnly = true;
  await world.start();
  await world.hear(M);
  await world.pass(2);
  await world.stop();
  world.disk.memoryCopyOf(join(world.folder, "data/state.json")).remove();
  await world.start();
  await world.pass(10);
  expect(world.states().slice(-2)).toEqual(["home", "None"]);
  world.disk.readOnly = false;
});

test("the state and the devices that 1.0.0 saved open whole", async () => {
  const saved = fixtureJson("1.0.0/state.json");
  const world = await World.create();
  for (const name of ["state.json", "devices.json"]) installFixture(world, `1.0.0/${name}`, name);
  world.disk = { ...faultyDisk(), hasClockChip: () => true };
  world.clock.epoch = saved.saved_at + 2000;
  await world.start({ presence: {} });
  await world.pass(3);
  expect(["keys", "zoe_s_phone", "bag"].map((id) => world.states(id))).toEqual([["home"], ["home"], ["not_home"]]);
  expect(world.attributes("zoe_s_phone").room).toBe("attic");
  expect(world.gateway.home.devices.get("bag").settings).toMatchObject({
    household: false,
    stale_timeout: 90_000,
    min_rssi: -85,
    icon: "mdi:bag-personal",
  });
  await world.stop();
  const later = saved.devices.map((device) => ({ ...migrated(device), silent_ms: device.silent_ms + 3000 }));
  expect(storedJson(world, "state.json").devices).toMatchObject(later);
  expect(storedJson(world, "devices.json")).toEqual(fixtureJson("1.0.0/devices.json"));
});
