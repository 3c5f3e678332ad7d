import { describe, expect, test } from "vitest";
import { M } from "../../helpers/adverts.js";
import { faultyDisk, fixtureJson, installFixture, storedJson } from "../../helpers/disk.js";
import { House, PRESENCE, TIMEOUT } from "../../helpers/house.js";
import { liveAtHome } from "../../helpers/learning.js";
import { until } from "../../helpers/wait.js";
import { KEYS } from "../../helpers/world.js";

/** Starts a house on what `learn` leaves in its data folder. */
async function houseAfter(learn, settings) {
  const house = await House.create();
  await learn(house);
  await house.start({ presence: PRESENCE, ...settings });
  for (const name of ["kitchen", "attic"]) await house.addSatellite(name);
  await house.move(M, "hall", "kitchen").live(3);
  return house;
}

/** What the household is, and waits for, once M has left with these scanners dead. */
async function without(house, ...names) {
  for (const name of names) await (name === "hall" ? house.controller.unplug() : house.satellite(name).kill());
  await house.move(M).pass(TIMEOUT + 5);
  return [house.household.state, house.household.awaiting];
}

const OVERLAP = [
  { hall: -55, kitchen: -75 },
  { kitchen: -55, hall: -75 },
];

test("after a week at home a dead scanner that another covers for is ridden out, but not a guest room's", async () => {
  const house = await houseAfter((house) => liveAtHome(house.config(), ["hall", "kitchen", "attic"], OVERLAP, 7.1));
  expect(await without(house, "kitchen")).toEqual(["not_home", []]);
  expect(house.attributes().coverage).toBe("full");
  await without(house, "attic");
  await house.pass(100);
  expect(house.household.state).toBe("None");
  expect(house.household.awaiting).toContain("attic");
});

describe("redundancy.json of version 1, in which hall and kitchen cover for each other", () => {
  const install = (house) => installFixture(house, "redundancy-1.json", "redundancy.json");

  test("opens whole", async () => {
    const house = await House.create();
    install(house);
    await house.start();
    await house.stop();
    expect(storedJson(house, "redundancy.json").devices).toEqual(fixtureJson("redundancy-1.json").devices);
  });

  test.each([
    [["kitchen"], "not_home", []],
    [["hall"], "not_home", []],
    [["hall", "kitchen"], "None", ["hall", "kitchen"]],
    [["attic"], "None", ["attic"]],
  ])("without %j the household is %s", async (dead, ...expected) => {
    expect(await without(await houseAfter(install), ...dead)).toEqual(expected);
  });

  test("a spot that only one of them hears makes it needed again, and that is saved within seconds", async () => {
    const house = await houseAfter(install);
    await house.move(M, "kitchen").live(40);
    const needs = ({ scanners, ms }) => scanners.join() === "kitchen" && ms >= TIMEOUT * 1000;
    await until(() => storedJson(house, "redundancy.json").devices[0].depends_on.some(needs));
    expect(await without(house, "kitchen")).toEqual(["None", ["kitchen"]]);
  });

  test.each([
    ["a scanner is given another room", { scanners: { adjust: [{ name: "attic", room: "Shed" }] } }],
    ["the hub is given another room", { node: { name: "hall", room: "Shed" } }],
    ["the device's entry is given to another tag", { devices: [{ ...KEYS, mac: [M, "C0:00:00:00:00:77"] }] }],
  ])("is forgotten when %s", async (_name, settings) => {
    expect(await without(await houseAfter(install, settings), "kitchen")).toEqual(["None", ["kitchen"]]);
  });

  test("is not trusted on a disk that cannot be written, where it may lack later lessons", async () => {
    const house = await houseAfter((house) => {
      install(house);
      house.disk = Object.assign(faultyDisk(), { readOnly: true });
    });
    expect(await without(house, "kitchen")).toEqual(["None", ["kitchen"]]);
  });
});
