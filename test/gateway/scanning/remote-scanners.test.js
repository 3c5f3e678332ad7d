import { describe, expect, test } from "vitest";
import { AMBIENT, KEY, M } from "../../helpers/adverts.js";
import { House } from "../../helpers/house.js";
import { bare, householdStates, withNodes } from "../../helpers/nodes.js";
import { NamedProxy, ScriptedSatellite } from "../../helpers/satellite.js";
import { KEYS, World } from "../../helpers/world.js";

const problemsOf = (world) => world.broker.json("inrange/bridge/problems");
const withCode = (code, detail) => expect.objectContaining({ code, detail: expect.stringMatching(detail) });

test("an ESPresense node whose room has a Cyrillic name is used, under that name", async () => {
  const world = await World.start(withNodes({ espresense: true }, { devices: [KEYS] }));
  await world.publish("espresense/rooms//status", "online", true);
  await world.publish("espresense/rooms//name", "Спальня", true);
  await world.publish(`espresense/devices/${bare(M)}/`, { id: bare(M), mac: bare(M), rssi: -60 });
  await world.pass(2);
  expect([world.states().at(-1), world.attributes().room]).toEqual(["home", "Спальня"]);
  await world.publish("espresense/rooms//status", "offline", true);
  await world.pass(900);
  expect(householdStates(world)).not.toContain("not_home");
});

test("a kind of node that is switched on, and of which none is found, is a problem until one is", async () => {
  const world = await World.start({ scanners: { espresense: true } });
  await world.pass(30);
  expect(problemsOf(world)).toEqual([
    withCode("nodes_not_found", /access list lets inrange's user read espresense\/#/),
  ]);
  await world.publish("espresense/rooms/study/status", "online", true);
  await world.pass(2);
  expect(problemsOf(world)).toEqual([]);
});

describe("two gateways with one name are named", () => {
  const [WILL, REPORT] = ["home/TheengsGateway/LWT", "home/TheengsGateway/BTtoMQTT/D00000000099"];
  async function start() {
    const world = await World.start(withNodes({ theengs: true }, { devices: [KEYS] }));
    const report = (second) => second % 3 === 0 && world.publish(REPORT, { id: AMBIENT, rssi: -80 });
    await world.publish(WILL, "online", true);
    await world.pass(20, report);
    return { world, report };
  }
  const CLASH = [withCode("scanner_name_shared", /openmqttgateway\/TheengsGateway.*own name/)];

  test("when one dies, and the other reports on", async () => {
    const { world, report } = await start();
    await world.publish(WILL, "offline", true);
    await world.pass(20, report);
    expect(problemsOf(world)).toEqual(CLASH);
    await world.stop();
    await world.start();
    await world.pass(25, report);
    expect(problemsOf(world)).toEqual(CLASH);
  });

  test("when they keep throwing each other off the broker", async () => {
    const { world, report } = await start();
    await world.pass(60, async (second) => [
      await report(second),
      second % 6 === 0 && (await world.publish(WILL, "online", true)),
    ]);
    expect(problemsOf(world)).toEqual(CLASH);
  });

  test("but one that drops off Wi-Fi and comes back is not", async () => {
    const { world, report } = await start();
    await world.publish(WILL, "offline", true);
    await world.pass(30);
    await world.publish(WILL, "online", true);
    await world.pass(20, report);
    expect(problemsOf(world)).toEqual([]);
  });
});

describe("a hub whose radio has never worked", () => {
  async function start(devices) {
    const world = await World.create();
    world.controller.unplug();
    await world.start({ devices });
    return world;
  }

  test.each([
    ["a tag", KEYS],
    ["a phone that could also be probed", { name: "Keys", mac: M, classic: M }],
  ])("does not wait for it, when a proxy hears %s leave", async (_what, device) => {
    const world = await start([device]);
    const proxy = new NamedProxy(world, 1, "kitchen");
    await proxy.forward(20, { [M]: -60 });
    await proxy.forward(65, {});
    expect(householdStates(world).slice(-2)).toEqual(["home", "not_home"]);
  });

  test("never calls the house empty without another scanner", async () => {
    const world = await start([KEYS]);
    await world.pass(900);
    expect(householdStates(world)).toEqual(["None"]);
  });
});

test("a phone that is only probed, where no scanner has Classic Bluetooth, is a problem with its cure", async () => {
  const devices = [
    { name: "Phone", classic: M },
    { name: "Watch", irk: KEY, classic: AMBIENT },
  ];
  const world = await World.start(withNodes({}, { devices }));
  await new NamedProxy(world, 1, "kitchen").forward(70, {});
  expect(problemsOf(world)).toEqual([withCode("no_classic", /no scanner has Classic Bluetooth.*adapter that has it/)]);
  expect(world.broker.json("inrange/household/attributes").reason).toBe(
    "no scanner has the Classic Bluetooth to look for Phone",
  );
});

describe("a scanner that is still dead has its own power named", () => {
  const problemOf = ({ gateway }, name) => gateway.home.scanners.get(name).problem;

  test("when the broker is back, whatever its kind", async () => {
    const house = await House.create();
    await house.start({ scanners: { espresense: true } });
    const [proxy, satellite] = [new NamedProxy(house, 1, "den"), new ScriptedSatellite(house, "attic")];
    await house.publish("espresense/rooms/study/status", "online");
    await house.pass(3, () => Promise.all([proxy.report(), satellite.report()]));
    await house.stopBroker();
    await house.pass(20);
    await house.startBroker();
    await house.pass(30);
    await house.publish("inrange/satellites/home-assistant/integration", { version: 1, scanners: 0 });
    await house.pass(10);
    for (const name of ["den", "attic", "espresense/study"])
      expect(problemOf(house, name)).toMatch(/Check its power and its/);
  });

  test("when Home Assistant forwards again after a reload, and no longer lists it", async () => {
    const world = await World.start(withNodes({}));
    await new NamedProxy(world, 1, "den").forward(3, {});
    await world.pass(20);
    expect(problemOf(world, "den")).toMatch(/Check that Home Assistant is running/);
    await world.publish("inrange/satellites/home-assistant/integration", { version: 1, scanners: 0 });
    await world.pass(10);
    expect(problemOf(world, "den")).toMatch(/Check its power and its Wi-Fi/);
  });
});
