import { cpSync, rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { markRestored } from "../../src/cli/backup/restored.ts";
import { OTHER } from "../helpers/adverts.js";
import { ask, BAG } from "../helpers/api.js";
import { dataFile, fixtureJson, installFixture, storedJson } from "../helpers/disk.js";
import { householdStates } from "../helpers/nodes.js";
import { scratch } from "../helpers/scratch.js";
import { until } from "../helpers/wait.js";
import { World } from "../helpers/world.js";

const HEALTH = "inrange/bridge/health";
const codes = (world) => world.broker.json("inrange/bridge/problems").map(({ code }) => code);
const withdrawn = ({ broker }) =>
  broker.messages.filter(({ topic, payload }) => topic.endsWith("/config") && payload === "").map(({ topic }) => topic);

describe("while another hub uses the same base topic", () => {
  const health = (uptime) => ({ version: "1.1.0", node: "old", instance: "other", uptime });

  test("the house is not called empty, until that hub has been gone for a while", async () => {
    const world = await World.start();
    await world.pass(300, (second) => second % 60 === 0 && world.publish(HEALTH, health(second)));
    expect([householdStates(world), codes(world)]).toEqual([["None"], ["base_topic_shared"]]);
    expect(world.broker.json("inrange/household/attributes").reason).toMatch(/another hub/);
    await world.pass(130);
    expect([householdStates(world).at(-1), codes(world)]).toEqual(["not_home", []]);
  });

  test("each new run of that hub is told of this one at once", async () => {
    const world = await World.start();
    const answers = () => world.broker.on(HEALTH).filter(({ payload }) => !payload.includes('"old"')).length;
    await world.pass(5);
    const before = answers();
    for (const instance of ["first", "first", "second"]) await world.publish(HEALTH, { ...health(1), instance });
    expect(answers() - before).toBe(2);
  });

  test.each([
    ["is noticed by its renewed health, if the two are never connected together", [10, 15], ["base_topic_shared"]],
    ["is not seen in the same old message twice", [10, 10], []],
  ])("it %s", async (_what, uptimes, expected) => {
    const world = await World.start();
    for (const uptime of uptimes) {
      await world.broker.stop();
      await world.pass(0);
      await world.broker.start();
      await world.broker.publish(HEALTH, health(uptime), true);
      await world.pass(15);
    }
    expect(codes(world)).toEqual(expected);
  });
});

/** Sam and the bag were added on the page, and the bag is at home. The config's keys are out. */
async function withSam() {
  const world = await World.start();
  await ask(world, "POST", "/api/devices", BAG);
  await ask(world, "POST", "/api/people", { name: "Sam", devices: ["bag"] });
  await world.pass(3, () => world.hear(OTHER));
  return world;
}

async function restart(world, meanwhile) {
  await world.stop();
  await meanwhile?.();
  await world.start();
  await world.pass(130);
}

const wipe = (world) => rmSync(dataFile(world), { recursive: true });

describe("a hub that starts with an empty data folder, on a broker that holds people from the page,", () => {
  test("raises no alarm and withdraws nothing, through restarts, until its files are back", async () => {
    const [world, backup] = [await withSam(), scratch()];
    await restart(world, () => [cpSync(dataFile(world), backup, { recursive: true }), wipe(world)]);
    await restart(world);
    expect([householdStates(world).at(-1), codes(world)]).toEqual(["None", ["added_lost"]]);
    expect(world.broker.json("inrange/bridge/problems")[0].detail).toMatch(
      /sam and bag had been added.*restore a backup/,
    );
    for (const entity of ["people/sam", "devices/bag"])
      expect(world.broker.retained.get(`inrange/${entity}/availability`)).toBe("offline");

    await world.stop();
    cpSync(backup, dataFile(world), { recursive: true });
    await world.start();
    await world.pass(10, () => world.hear(OTHER));
    expect([householdStates(world).includes("not_home"), withdrawn(world), codes(world)]).toEqual([false, [], []]);
    expect(["state", "availability"].map((leaf) => world.broker.retained.get(`inrange/people/sam/${leaf}`))).toEqual([
      "home",
      "online",
    ]);
  });

  test.each([
    ["on the page", (world) => ask(world, "POST", "/api/start-afresh", {})],
    ["by a request", (world) => world.publish("inrange/bridge/request/start_afresh", "")],
  ])("gives them up once its owner starts afresh %s", async (_where, startAfresh) => {
    const world = await withSam();
    await restart(world, () => wipe(world));
    await startAfresh(world);
    await until(() => world.gateway.home.lost.devices.length === 0);
    await world.pass(55);
    expect(householdStates(world)).not.toContain("not_home");
    await world.pass(10);
    expect([householdStates(world).at(-1), codes(world)]).toEqual(["not_home", []]);
    expect(withdrawn(world)).toEqual(
      expect.arrayContaining([expect.stringMatching(/person_sam/), expect.stringMatching(/inrange_bag/)]),
    );
  });

  test("is content once they have been added again", async () => {
    const world = await withSam();
    await restart(world, () => wipe(world));
    await ask(world, "POST", "/api/devices", BAG);
    expect(world.gateway.home.lost).toEqual({ devices: [], people: ["sam"] });
    await ask(world, "POST", "/api/people", { name: "Sam", devices: ["bag"] });
    await world.pass(15);
    expect([codes(world), withdrawn(world)]).toEqual([[], []]);
  });

  test("takes the restore of an older backup as its owner's choice, but only that once", async () => {
    const world = await withSam();
    await restart(world, () => [wipe(world), markRestored(dataFile(world), world.clock.wall())].at(-1));
    expect([householdStates(world).at(-1), codes(world)]).toEqual(["not_home", []]);
    await until(() => !storedJson(world, "removed.json").restored);
    expect(storedJson(world, "removed.json")).toEqual(fixtureJson("removed-1.json"));
  });
});

test.each([
  [
    "on the page",
    (world) => Promise.all([ask(world, "DELETE", "/api/people/sam"), ask(world, "DELETE", "/api/devices/bag")]),
  ],
  [
    "by an earlier run",
    (world) => restart(world, () => [wipe(world), installFixture(world, "removed-1.json", "removed.json")]),
  ],
])("what was removed %s raises no doubt when the broker comes back with old messages", async (_how, remove) => {
  const world = await withSam();
  const old = world.broker.retained.get("inrange/bridge/added");
  expect(JSON.parse(old)).toEqual(fixtureJson("bridge-added-1.json"));
  await remove(world);
  await restart(world, () => world.broker.publish("inrange/bridge/added", old, true));
  expect([householdStates(world).at(-1), codes(world)]).toEqual(["not_home", []]);
});
