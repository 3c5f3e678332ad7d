import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { nthAddress } from "../../helpers/adverts.js";
import { ask } from "../../helpers/api.js";
import { dataFile, faultyDisk, fixtureJson, installFixture, storedJson } from "../../helpers/disk.js";
import { HOLD, House, PRESENCE, TIMEOUT } from "../../helpers/house.js";

const TOPIC = "inrange/bridge/scanners";
const LONG = HOLD + 2 * TIMEOUT;

/** M is in the attic, whose satellite never comes back. The hub and the broker are stopped. */
async function powerCut() {
  const house = await House.with(["attic"]);
  await house.stop();
  await house.satellite("attic").kill();
  await house.stopBroker();
  // The satellite's own retained topics would give it away.
  for (const topic of house.stored.keys()) if (topic.includes("/satellites/")) house.stored.delete(topic);
  await house.pass(3600);
  return house;
}

const wipe = (house) => rmSync(dataFile(house), { recursive: true });
const corrupt = (house) => writeFileSync(dataFile(house, "scanners.json"), '{"version":1,"sca');
const setBack = (house) => {
  const stored = storedJson(house, "scanners.json");
  writeFileSync(dataFile(house, "scanners.json"), JSON.stringify({ ...stored, scanners: stored.scanners.slice(0, 1) }));
};

describe("after a power cut that only the hub comes back from", () => {
  test.each([
    ["the file, as the broker is empty", () => {}, undefined],
    ["the file, as the saved state is gone too", (house) => rmSync(dataFile(house, "state.json")), undefined],
    ["the file, as the broker's list is garbage", (house) => house.stored.set(TOPIC, "[1"), "stored"],
    ["the broker, as the data folder is gone", wipe, "stored"],
    ["the broker, as the file is corrupt", corrupt, "stored"],
    ["the broker, as the file is an old backup", setBack, "stored"],
  ])("the satellite is known from %s, and both copies are mended", async (_name, damage, stored) => {
    const house = await powerCut();
    damage(house);
    await house.startBroker(stored);
    await house.start();
    await house.pass(LONG);
    expect([house.alarms(), house.household.awaiting]).toEqual([[], ["attic"]]);
    await house.stop();
    for (const { scanners } of [house.broker.json(TOPIC), storedJson(house, "scanners.json")])
      expect(scanners.map(({ name }) => name).sort()).toEqual(["attic", "hall"]);
  });

  test("a broker that comes up long after the hub is not taken for an empty list", async () => {
    const house = await powerCut();
    wipe(house);
    await house.start();
    await house.pass(LONG);
    expect(house.gateway.home.household).toBe("unknown");
    await house.stop();
    await house.start();
    await house.pass(LONG);
    await house.startBroker("stored");
    await house.pass(LONG);
    expect([house.alarms(), house.household.awaiting]).toEqual([[], ["attic"]]);
  });

  test("a file that cannot be read, with no copy on the broker, is a problem until it can be", async () => {
    const house = await powerCut();
    house.disk = Object.assign(faultyDisk(), { unreadable: ["scanners.json"] });
    await house.startBroker();
    await house.start();
    await house.pass(LONG);
    expect((await ask(house, "GET", "/api/overview")).json.problems).toEqual([
      { title: "The list of scanners cannot be read", detail: expect.stringMatching(/scanners\.json.*Mend the file/) },
    ]);
    await house.stop();
    await house.start();
    await house.pass(LONG);
    expect(house.household.reason).toBe("scanners.json cannot be read");
    house.disk.unreadable = [];
    await house.pass(LONG);
    expect([house.alarms(), house.household.awaiting]).toEqual([[], ["attic"]]);
    expect(readdirSync(dataFile(house)).join()).not.toContain("corrupt");
  });

  test("deleting a corrupt file, as the problem advises, lets the house be called empty", async () => {
    const house = await powerCut();
    corrupt(house);
    await house.startBroker();
    await house.start();
    await house.pass(2 * TIMEOUT);
    expect(house.alarms()).toEqual([]);
    rmSync(dataFile(house, "scanners.json"));
    await house.pass(6);
    expect(house.household.state).toBe("not_home");
  });
});

test("an old list on the broker does not bring back a scanner that has been retired since", async () => {
  const house = await House.with(["attic"]);
  await house.satellite("attic").kill();
  const old = new Map(house.broker.retained);
  await house.request("scanner/retire", { name: "attic" });
  await house.stop();
  await house.stopBroker();
  house.stored = old;
  await house.startBroker("stored");
  await house.start();
  await house.pass(TIMEOUT + 5);
  expect(house.household.state).toBe("not_home");
});

test("the hub's radio is the same scanner under a new name", async () => {
  const house = await House.with([]);
  await house.stop();
  await house.start({ presence: PRESENCE, node: { name: "porch" } });
  await house.pass(TIMEOUT + 5);
  expect([house.household.state, house.broker.json(TOPIC).scanners.map(({ name }) => name)]).toEqual([
    "not_home",
    ["porch"],
  ]);
});

test("a radio that comes back deaf is suspect, even if only the broker remembers that it had neighbours", async () => {
  const house = await House.with([]);
  for (let n = 0; n < 12; n++) house.move(nthAddress(n), "hall");
  await house.live(10);
  await house.stop();
  wipe(house);
  await house.start();
  await house.pass(2 * TIMEOUT);
  expect([house.alarms(), house.household.awaiting]).toEqual([[], ["hall"]]);
});

test("the list is put back if someone clears its topic", async () => {
  const house = await House.with(["attic"]);
  await house.publish(TOPIC, "", true);
  expect(house.broker.json(TOPIC).scanners).toHaveLength(2);
});

describe("stored lists open whole", () => {
  async function startedAfter(prepare) {
    const house = await House.create();
    house.clock.epoch += 3_600_000;
    await prepare(house);
    await house.start({ presence: PRESENCE, scanners: { espresense: true } });
    await house.pass(6);
    return house;
  }
  const listOf = ({ scanners }) => scanners.toSorted((a, b) => a.name.localeCompare(b.name));

  test("scanners.json of version 1", async () => {
    const house = await startedAfter((house) => installFixture(house, "scanners-1.json", "scanners.json"));
    expect(house.household).toMatchObject({
      awaiting: ["attic", "espresense/study"],
      reason: expect.stringContaining("attic (down since 2026-01-01T00:00:32+00:00)"),
    });
    await house.stop();
    expect(listOf(storedJson(house, "scanners.json"))).toEqual(listOf(fixtureJson("scanners-1.json")));
  });

  test("the retained list of version 1", async () => {
    const stored = fixtureJson("bridge-scanners-1.json");
    const house = await startedAfter((house) => house.broker.publish(TOPIC, stored, true));
    expect(house.broker.on(TOPIC).length).toBeGreaterThan(1);
    expect(listOf(house.broker.json(TOPIC))).toEqual(listOf(stored));
  });

  test.each([
    ["state.json", (house) => installFixture(house, "1.0.0/state.json", "state.json")],
    ["health", (house) => house.broker.publish("inrange/bridge/health", fixtureJson("1.0.0/bridge-health.json"), true)],
  ])("the scanners that 1.0.0 named in its %s", async (_name, prepare) => {
    const house = await startedAfter(prepare);
    await house.pass(LONG);
    expect([house.alarms(), house.household.awaiting]).toEqual([[], ["attic"]]);
  });
});
