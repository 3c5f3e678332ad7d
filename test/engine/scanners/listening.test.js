import { describe, expect, test } from "vitest";
import { M, nthAddress } from "../../helpers/adverts.js";
import { HOLD, House, PRESENCE, TIMEOUT } from "../../helpers/house.js";
import { until } from "../../helpers/wait.js";

const addresses = (length) => Array.from({ length }, (_, n) => nthAddress(n));
const moveAll = (house, all, ...scanners) => all.reduce((_, address) => house.move(address, ...scanners), house);

describe("a radio that answers, but whose neighbours all vanish at once", () => {
  test("is suspect and is reset, arms nothing, and counts again once it hears", async () => {
    const house = await House.with([]);
    await moveAll(house, addresses(32), "hall").live(6);
    const { resets } = house.controller;
    await house.pass(HOLD + 5 * TIMEOUT);
    expect([house.departures(), house.alarms(), house.household.awaiting]).toEqual([[], [], ["hall"]]);
    expect(house.logged("warn")).toContainEqual(expect.stringMatching(/hall is down.*may have gone deaf/));
    expect(house.controller.resets).toBeGreaterThan(resets);

    // The clock must not run ahead of the advert that ends the suspicion.
    await until(() => house.hear(nthAddress(0)).then(() => house.gateway.home.scanners.get("hall").listening));
    await house.move(M).live(TIMEOUT + 2);
    expect(house.alarms()).toHaveLength(1);
  });

  test("is asked to reset by the hub, if it is a satellite's", async () => {
    const house = await House.with(["attic"]);
    await moveAll(house, addresses(12), "attic").live(8);
    house.satellite("attic").deaf = true;
    await house.live(HOLD + 2 * TIMEOUT);
    expect([house.alarms(), house.household.awaiting]).toEqual([[], ["attic"]]);
    expect(house.satellite("attic").resets).toBeGreaterThan(0);
    house.satellite("attic").deaf = false;
    await house.live(3);
    expect(house.household.state).toBe("home");
  });

  test.each([
    ["while the hub runs", false],
    ["over a restart of the hub", true],
  ])("is suspect with only two, if those stayed when everyone last left, %s", async (_name, restarts) => {
    const house = await House.with([]);
    await moveAll(house, addresses(2), "hall").live(5);
    await house.move(M).live(TIMEOUT + 2);
    await house.move(M, "hall").live(6);
    if (restarts) await house.stop().then(() => house.start());
    await house.pass(5 * TIMEOUT);
    expect([house.alarms().length, house.household.awaiting]).toEqual([1, ["hall"]]);
  });

  test("is only quiet, if they were a few gadgets that left with their owner", async () => {
    const house = await House.with([]);
    await moveAll(house, addresses(4), "hall").live(10);
    await house.pass(5 * TIMEOUT);
    expect([house.alarms(), house.logged("warn")]).toEqual([[12 + TIMEOUT], []]);
  });
});

describe("the rests of scan_cycle are not silence", () => {
  const CYCLE = { bluetooth: { scan_cycle: 10, scan_duration: 2 } };

  test.each([
    ["the hub's", [], CYCLE],
    ["a satellite's", ["attic"], {}],
  ])("on %s radio", async (_name, satellites, settings) => {
    const house = await House.with(satellites, { ...settings, presence: { ...PRESENCE, stale_timeout: 6 } }, CYCLE);
    await house.live(47);
    expect([house.states(), house.availability().at(-1)]).toEqual([["None", "home"], "online"]);
    await house.move(M).live(20);
    expect(house.alarms()).toEqual([]);
    await house.live(50);
    expect(house.alarms()).toHaveLength(1);
    await house.live(30);
    expect(house.broker.changes("inrange/household/state").slice(-2)).toEqual(["home", "not_home"]);
  });

  test("even beside a scanner that never rests", async () => {
    const house = await House.with(["attic"], { ...CYCLE, presence: { ...PRESENCE, stale_timeout: 6 } });
    await house.live(7);
    await house.move(M, "hall").live(40);
    expect(house.states()).toEqual(["None", "home"]);
  });
});

describe("a gap", () => {
  async function gap(house, seconds) {
    await house.stopBroker();
    await house.live(seconds);
    await house.startBroker("stored");
  }

  test("that two satellites share is not silence, though the hub's radio listens on", async () => {
    const house = await House.with(["cellar", "attic"]);
    await house.move(M).live(TIMEOUT - 4);
    await gap(house, 3);
    await house.live(0.75 * TIMEOUT - 1);
    expect([house.departures(), house.alarms()]).toEqual([[], []]);
    await house.live(10);
    expect(house.alarms()).toHaveLength(1);
  });

  test("does not take back a not_home", async () => {
    const house = await House.with(["cellar", "attic"]);
    await house.move(M).live(TIMEOUT + 3);
    await gap(house, 2);
    await house.live(TIMEOUT + 5);
    expect(house.broker.changes("inrange/household/state")).toEqual(["None", "home", "not_home"]);
  });
});
