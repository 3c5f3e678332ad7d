import { describe, expect, test } from "vitest";
import { M, OTHER } from "../helpers/adverts.js";
import { ask, BAG } from "../helpers/api.js";
import { HOLD, House, PRESENCE, TIMEOUT } from "../helpers/house.js";
import { KEYS } from "../helpers/world.js";

const LONG = HOLD + 2 * TIMEOUT;

describe("someone walks into the room of a dead satellite", () => {
  async function walkedIn(names = ["attic"], settings = {}) {
    const house = await House.with(names, settings);
    await house.move(M, "hall").live(15);
    for (const name of names) await house.satellite(name).kill();
    house.move(M, "attic");
    return house;
  }

  test("the house is not called empty, and says what it waits for, until the satellite has listened", async () => {
    const house = await walkedIn();
    await house.pass(3600);
    expect(house.alarms()).toEqual([]);
    expect(house.household).toEqual({
      state: "None",
      awaiting: ["attic"],
      reason: expect.stringMatching(/attic \(down since 2026-01-01T00:00:1.*Repair it, retire it.*needed: false/),
    });
    expect(house.logged("warn")).toContainEqual(expect.stringMatching(/cannot be called empty.*attic/));
    expect((await ask(house, "GET", "/api/overview")).json).toMatchObject({
      awaiting: ["attic"],
      problems: [{ title: "The scanner attic is down", detail: expect.stringContaining("retire it") }],
    });

    await house.satellite("attic").start();
    const back = house.seconds;
    await house.move(M).live(2 * TIMEOUT);
    expect(house.alarms()).toHaveLength(1);
    expect(house.alarms()[0] - back).toBeGreaterThanOrEqual(TIMEOUT);
    expect(house.alarms()[0] - back).toBeLessThanOrEqual(TIMEOUT + 3);
    expect([house.household.awaiting, house.attributes().coverage]).toEqual([[], "full"]);
  });

  test("their own tracker is unavailable, and after scanner_hold away with partial coverage", async () => {
    const house = await walkedIn();
    await house.pass(HOLD - 5);
    expect([house.states().at(-1), house.availability().at(-1)]).toEqual(["home", "offline"]);
    await house.pass(10);
    expect([house.states().at(-1), house.availability().at(-1)]).toEqual(["not_home", "online"]);
    expect(house.attributes()).toMatchObject({ coverage: "partial", reason: "not heard for 20 s, without attic" });
  });

  test("two satellites that take turns to work never prove anything", async () => {
    const house = await walkedIn(["cellar", "attic"]);
    house.move(M);
    for (const name of ["cellar", "attic", "cellar"]) {
      await house.satellite(name).start();
      await house.pass(LONG);
      await house.satellite(name).kill();
    }
    await house.pass(1);
    expect([house.alarms(), house.household.awaiting]).toEqual([[], ["attic", "cellar"]]);
  });

  test("a satellite with `needed: false` is not waited for, but others still are", async () => {
    const house = await walkedIn(["cellar", "attic"], { scanners: { adjust: [{ name: "attic", needed: false }] } });
    await house.pass(LONG);
    expect([house.alarms(), house.household.awaiting]).toEqual([[], ["cellar"]]);
    await house.satellite("cellar").start();
    await house.pass(TIMEOUT + 3);
    expect([house.household.state, house.attributes().coverage]).toEqual(["not_home", "full"]);
  });
});

test("a scanner that is not needed still keeps someone home", async () => {
  const house = await House.with(["attic"], { scanners: { adjust: [{ name: "attic", needed: false }] } });
  await house.live(2 * TIMEOUT);
  expect(house.states()).toEqual(["None", "home"]);
});

test.each([
  ["with its retained messages", "stored"],
  ["empty", undefined],
])("a broker that is away for long, and comes back %s, arms nothing", async (_name, stored) => {
  const house = await House.with(["attic"]);
  await house.stopBroker();
  await house.live(LONG);
  await house.startBroker(stored);
  await house.live(2 * TIMEOUT);
  expect([house.alarms(), house.household.state]).toEqual([[], "home"]);
});

describe("changing the config is no departure", () => {
  const reload = (house, devices) => house.gateway.reload(house.config({ presence: PRESENCE, devices }));

  test.each([
    ["renamed", [[{ ...KEYS, name: "House keys" }]]],
    ["removed and added again", [[], [KEYS]]],
    ["given another address as well", [[{ ...KEYS, mac: [M, OTHER] }]]],
  ])("a device that is %s while its only scanner is down", async (_name, edits) => {
    const house = await House.with(["attic"]);
    await house.satellite("attic").kill();
    for (const devices of edits) await reload(house, devices);
    await house.pass(LONG);
    expect([house.alarms(), house.household.awaiting]).toEqual([[], ["attic"]]);
  });

  test("a device that is renamed over a restart, while its only scanner is down", async () => {
    const house = await House.with(["attic"]);
    await house.satellite("attic").kill();
    await house.stop();
    await house.start({ presence: PRESENCE, devices: [{ ...KEYS, name: "House keys" }] });
    await house.pass(LONG);
    expect([house.alarms(), house.household.awaiting]).toEqual([[], ["attic"]]);
  });

  test("the only one at home, removed and added again while the others are out", async () => {
    const house = await House.with([], { devices: [KEYS, BAG] });
    await house.live(TIMEOUT + 5);
    for (const devices of [[BAG], [KEYS, BAG]]) {
      await reload(house, devices);
      await house.live(5);
    }
    expect([house.alarms(), house.household.state]).toEqual([[], "home"]);
  });

  test("a timeout that is made shorter than the silence so far", async () => {
    const house = await House.with([]);
    await house.pass(15);
    await reload(house, [{ ...KEYS, stale_timeout: 10 }]);
    await house.pass(15);
    expect(house.alarms()).toEqual([expect.closeTo(3 + 15 + 10)]);
  });
});
