import { describe, expect, test } from "vitest";
import { M } from "../../helpers/adverts.js";
import { ask } from "../../helpers/api.js";
import { HOLD, House, PRESENCE, TIMEOUT } from "../../helpers/house.js";

const NO_RADIO = { driver: "none", port: undefined };
const NODE_STATUS = "espresense/rooms/study/status";
const names = (house) => house.broker.json("inrange/bridge/health").scanners.map(({ name }) => name);

async function startNode(house) {
  await house.publish(NODE_STATUS, "online", true);
  await house.publish("espresense/devices/tv/study", { id: "tv", mac: "c00000000099", rssi: -70 });
}

/** Each kind of scanner: its name, how it dies and comes back, and the settings that switch it off. */
const KINDS = {
  "a satellite": {
    name: "attic",
    kill: (house) => house.satellite("attic").kill(),
    repair: (house) => house.satellite("attic").start(),
    off: { scanners: { espresense: true, satellites: false } },
  },
  "an ESPresense node": {
    name: "espresense/study",
    kill: (house) => house.publish(NODE_STATUS, "offline", true),
    repair: startNode,
    off: { scanners: {} },
  },
  "the hub's own radio": {
    name: "hall",
    kill: (house) => house.controller.unplug(),
    repair: (house) => house.controller.plug(),
    off: { bluetooth: NO_RADIO },
  },
};

describe.each(Object.entries(KINDS))("%s that is dead", (_kind, { name, kill, repair, off }) => {
  async function awaited() {
    const house = await House.with(["attic"], { scanners: { espresense: true } });
    if (repair === startNode) await startNode(house);
    await kill(house);
    await house.move(M).pass(HOLD + 5);
    expect([house.alarms(), house.household.awaiting]).toEqual([[], [name]]);
    return house;
  }

  test("is retired on request, after which the timeout starts afresh, and stays so over a restart", async () => {
    const house = await awaited();
    expect(await house.request("scanner/retire", { name })).toMatchObject({ status: "ok", data: { name } });
    await house.pass(TIMEOUT - 1);
    expect(house.alarms()).toEqual([]);
    await house.pass(4);
    expect(house.household.state).toBe("not_home");

    await house.stop();
    await house.pass(30);
    await house.start();
    await house.pass(TIMEOUT + 5);
    expect([house.household.state, names(house).includes(name)]).toEqual(["not_home", false]);
  });

  test("is retired over HTTP, and is waited for again once it has reported", async () => {
    const house = await awaited();
    expect(await ask(house, "POST", "/api/scanners/retire", { name })).toMatchObject({ status: 200, json: { name } });
    await house.pass(3);
    expect(names(house)).not.toContain(name);
    await repair(house);
    await house.pass(8);
    await kill(house);
    await house.pass(2 * TIMEOUT);
    expect([house.alarms(), house.household.awaiting]).toEqual([[], [name]]);
  });

  test("is retired by switching it off in the config", async () => {
    const house = await awaited();
    await house.stop();
    await house.start({ presence: PRESENCE, scanners: { espresense: true }, ...off });
    await house.pass(TIMEOUT + 5);
    expect([house.household.state, names(house).includes(name)]).toEqual(["not_home", false]);
  });
});

test("a retired satellite leaves nothing on the broker", async () => {
  const house = await House.with(["attic"]);
  await house.satellite("attic").kill();
  const left = () => [...house.broker.retained.keys()].filter((topic) => topic.includes("attic"));
  expect(left().length).toBeGreaterThan(3);
  await house.request("scanner/retire", "attic");
  await house.pass(3);
  expect(left()).toEqual([]);
});

test("retiring a satellite that works changes nothing for someone in its room", async () => {
  const house = await House.with(["attic"]);
  await house.request("scanner/retire", { name: "attic" });
  await house.live(2 * TIMEOUT);
  expect([house.states(), names(house)]).toEqual([
    ["None", "home"],
    ["hall", "attic"],
  ]);
  expect([...house.broker.retained.keys()].filter((topic) => /attic.*config$/.test(topic))).toHaveLength(4);
});

test.each([
  ["an unknown name", { name: "nowhere" }, /No scanner has that name.*hall and attic/],
  ["no name", {}, /No scanner has that name/],
  ["a name that is not text", { name: { toString: 1 } }, /No scanner has that name/],
  ["the hub's working radio", { name: "hall" }, /bluetooth\.driver to none/],
])("retiring %s is refused", async (_name, body, cure) => {
  const house = await House.with(["attic"]);
  const error = expect.stringMatching(cure);
  expect(await house.request("scanner/retire", body)).toMatchObject({ status: "error", error });
  expect(await ask(house, "POST", "/api/scanners/retire", body)).toMatchObject({
    status: 400,
    json: { error: typeof body.name === "object" ? expect.stringMatching(/^name: should be text/) : error },
  });
  expect(names(house)).toEqual(["hall", "attic"]);
});

describe("a satellite with the hub's own name", () => {
  const problems = async (house) => (await ask(house, "GET", "/api/overview")).json.problems.map(({ title }) => title);

  test("is reported, and removing it leaves the hub's radio attached", async () => {
    const house = await House.with(["hall"]);
    expect(house.logged("error")).toEqual([expect.stringMatching(/Two scanners are called "hall".*node\.name/)]);
    expect(await problems(house)).toEqual(["Two scanners share one name"]);
    await house.satellite("hall").kill();
    expect((await house.request("satellite/remove", { name: "hall" })).status).toBe("ok");
    await house.live(2 * TIMEOUT);
    expect([names(house), await problems(house), house.states()]).toEqual([["hall"], [], ["None", "home"]]);
    expect((await house.request("satellite/remove", { name: "hall" })).status).toBe("error");
  });

  test("is waited for by itself, also after a restart", async () => {
    const house = await House.with(["hall"]);
    await house.satellite("hall").kill();
    await house.stop();
    await house.start();
    await house.pass(2 * TIMEOUT);
    expect([house.alarms(), house.household.awaiting]).toEqual([[], ["satellite/hall"]]);
  });

  test("is still waited for if it is the hub that takes its name", async () => {
    const house = await House.with(["attic"]);
    await house.satellite("attic").kill();
    await house.stop();
    await house.start({ presence: PRESENCE, node: { name: "attic" } });
    await house.pass(2 * TIMEOUT);
    expect([house.alarms(), house.household.awaiting]).toEqual([[], ["satellite/attic"]]);
  });

  test("is one scanner again once the hub has been renamed", async () => {
    const house = await House.with(["hall"]);
    await house.stop();
    await house.start({ presence: PRESENCE, node: { name: "porch" } });
    await house.pass(TIMEOUT + 10);
    expect([house.household.state, names(house).length]).toEqual(["not_home", 2]);
  });

  test("is not waited for under that name once it has been renamed and removed", async () => {
    const house = await House.with(["hall"]);
    await house.satellite("hall").kill();
    await house.addSatellite("attic");
    await house.request("satellite/remove", { name: "hall" });
    await house.pass(TIMEOUT + 5);
    expect([house.household.state, names(house)]).toEqual(["not_home", ["hall", "attic"]]);
  });
});
