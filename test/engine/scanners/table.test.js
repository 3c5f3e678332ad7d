import { rmSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { M } from "../../helpers/adverts.js";
import { ask } from "../../helpers/api.js";
import { dataFile, faultyDisk } from "../../helpers/disk.js";
import { titles } from "../../helpers/people.js";
import { NamedProxy, ScriptedSatellite } from "../../helpers/satellite.js";
import { World } from "../../helpers/world.js";

const NO_RADIO = { bluetooth: { driver: "none", port: undefined } };
const ADJUSTMENT = { room: "Garage", rssi_offset: -6, min_rssi: -85, needed: false };

const scanners = async (world) => (await ask(world, "GET", "/api/scanners")).json;
const adjust = (world, name, fields) => ask(world, "PATCH", "/api/scanners", { name, ...fields });
const roomEntities = (world) => [...world.broker.retained.keys()].filter((topic) => topic.includes("-room_")).sort();

describe.each([
  ["on the page", (world) => adjust(world, "den", ADJUSTMENT), {}],
  ["in the config, under its old name", () => {}, { scanners: { adjust: [{ name: "den", ...ADJUSTMENT }] } }],
])("a proxy that was adjusted %s", (_where, prepare, settings) => {
  const between = {
    "while the hub runs": () => {},
    "while the hub is stopped": (world) => world.stop().then(() => world.start()),
    "while the hub is stopped, and only the broker has the list": async (world) => {
      await world.stop();
      rmSync(dataFile(world, "scanners.json"));
      await world.start();
    },
  };
  test.each(Object.entries(between))("is the same scanner when it is renamed %s", async (_when, wait) => {
    const world = await World.start({ ...NO_RADIO, ...settings });
    const proxy = new NamedProxy(world, 1, "den");
    await proxy.forward(2, { [M]: -60 });
    await prepare(world);
    for (const name of ["study", "office"]) {
      await wait(world);
      proxy.name = name;
      await proxy.forward(3, { [M]: -60 });
      expect(await scanners(world)).toMatchObject([{ name, room: "Garage", needed: false, adjustment: ADJUSTMENT }]);
    }
    expect(world.states().filter((state) => state !== "None")).toEqual(["home"]);
    expect(await titles(world, "id=office&minor=true")).toContain("The scanner den is listening");
  });
});

test("a room that is named after its proxy keeps its entity when the proxy is renamed", async () => {
  const world = await World.start(NO_RADIO);
  const proxy = new NamedProxy(world, 1, "den");
  await proxy.forward(2, { [M]: -60 });
  const before = roomEntities(world);
  proxy.name = "study";
  await proxy.forward(2, { [M]: -60 });
  await world.stop();
  await world.start();
  await proxy.forward(10, { [M]: -60 });
  expect([roomEntities(world), world.attributes()]).toMatchObject([before, { room: "study" }]);
  expect((await titles(world, "minor=true")).join()).not.toContain("moved");
});

test("two proxies that swap their names each keep their own settings", async () => {
  const world = await World.start(NO_RADIO);
  const proxies = [new NamedProxy(world, 1, "den", "Den"), new NamedProxy(world, 2, "loft", "Loft")];
  const forward = () => world.pass(2, () => Promise.all(proxies.map((proxy) => proxy.report())));
  await forward();
  await adjust(world, "den", { rssi_offset: -6 });
  [proxies[0].name, proxies[1].name] = ["loft", "den"];
  await forward();
  const rows = (await scanners(world)).map(({ name, room, adjustment }) => [name, room, adjustment.rssi_offset]);
  expect(rows).toEqual([
    ["loft", "Den", -6],
    ["den", "Loft", undefined],
  ]);
  expect((await ask(world, "GET", "/api/problems")).json).toEqual([]);
});

test("a proxy that is replaced by another under the same name is still one scanner", async () => {
  const world = await World.start(NO_RADIO);
  await new NamedProxy(world, 1, "den").forward(2);
  await adjust(world, "den", { rssi_offset: -6 });
  await world.pass(30);
  await new NamedProxy(world, 2, "den").forward(70);
  expect([await scanners(world), world.broker.retained.get("inrange/household/state")]).toMatchObject([
    [{ name: "den", adjustment: { rssi_offset: -6 } }],
    "not_home",
  ]);
});

describe("satellites with one address", () => {
  const satellite = (world, name, room) => {
    const scripted = new ScriptedSatellite(world, name);
    return {
      die: () => scripted.die(),
      async live(seconds) {
        await world.publish(scripted.topic("health"), { name, room }, true);
        await world.pass(seconds, () => scripted.report({}, { room, address: "00:1A:7D:DA:71:13" }));
      },
    };
  };

  test("are one that was renamed, if the later stands in the same room", async () => {
    const world = await World.start(NO_RADIO);
    const old = satellite(world, "raspberrypi", "Attic");
    await old.live(2);
    await adjust(world, "raspberrypi", { rssi_offset: -6 });
    await old.die();
    await satellite(world, "attic", "Attic").live(10);
    await world.stop();
    await world.start();
    await satellite(world, "attic", "Attic").live(70);
    expect([await scanners(world), world.broker.retained.get("inrange/household/state")]).toMatchObject([
      [{ name: "attic", adjustment: { rssi_offset: -6 } }],
      "not_home",
    ]);
  });

  test("are two in two rooms, so that a new one does not hide a dead one", async () => {
    const world = await World.start(NO_RADIO);
    const old = satellite(world, "attic", "Attic");
    await old.live(2);
    await old.die();
    await satellite(world, "shed", "Shed").live(70);
    expect(world.broker.json("inrange/household/attributes").awaiting).toEqual(["attic"]);
  });
});

test("two proxies that turn out to share an address are both heard, and both waited for", async () => {
  const world = await World.start(NO_RADIO);
  const proxies = ["den", "loft"].map((name) =>
    Object.assign(new NamedProxy(world, 1, name), { topic: () => `inrange/satellites/proxy-${name}/adverts` }),
  );
  await world.pass(3, () => Promise.all(proxies.map((proxy) => proxy.report())));
  await proxies[1].forward(70);
  expect(world.broker.json("inrange/household/attributes").awaiting).toEqual(["den"]);
});

test("the hub's radio keeps its settings and its room's entity when the hub is renamed", async () => {
  const world = await World.start({ node: { name: "a1b2c3" } });
  await world.pass(1);
  await adjust(world, "a1b2c3", { rssi_offset: -6 });
  const before = roomEntities(world);
  await world.stop();
  await world.start({ node: { name: "d4e5f6" } });
  await world.pass(10);
  expect([await scanners(world), roomEntities(world)]).toMatchObject([
    [{ name: "d4e5f6", room: "d4e5f6", adjustment: { rssi_offset: -6 } }],
    before,
  ]);
});

describe("a satellite keeps its settings", () => {
  const [OWN, OTHER] = ["02:00:00:00:00:0A", "02:00:00:00:00:0B"];
  async function run(world, name, address, room = "Kitchen") {
    const satellite = new ScriptedSatellite(world, name);
    await world.publish(satellite.topic("health"), { name, room }, true);
    await world.pass(3, () => satellite.report({}, { room, address }));
    await satellite.die();
  }
  const offsets = async (world) =>
    (await scanners(world)).map(({ name, adjustment }) => [name, adjustment.rssi_offset]);

  test.each([
    ["when it gets its old name back", ["b", "a", "b"], false],
    ["over restarts", ["b", "a", "b"], true],
    ["when it takes a retired one's name", ["gone"], false],
  ])("%s", async (_when, names, restarts) => {
    const world = await World.start(NO_RADIO);
    await run(world, "gone", OTHER);
    await ask(world, "POST", "/api/scanners/retire", { name: "gone" });
    await run(world, "a", OWN);
    await adjust(world, "a", { rssi_offset: 5 });
    for (const name of names) {
      await world.pass(5);
      if (restarts) await world.stop().then(() => world.start());
      await run(world, name, OWN);
      expect(await offsets(world)).toEqual([[name, 5]]);
    }
  });

  test("when it swaps names with another", async () => {
    const world = await World.start(NO_RADIO);
    await run(world, "a", OWN);
    await run(world, "b", OTHER, "Study");
    await adjust(world, "a", { rssi_offset: 5 });
    await run(world, "b", OWN);
    await run(world, "a", OTHER, "Study");
    expect(await offsets(world)).toEqual([
      ["b", 5],
      ["a", undefined],
    ]);
  });
});

test("a list from before a proxy was renamed is brought up to date by the broker's", async () => {
  const world = await World.start(NO_RADIO);
  const proxy = new NamedProxy(world, 1, "den", "Den");
  await proxy.forward(2);
  proxy.name = "study";
  await proxy.forward(2);
  await world.stop();
  const old = { version: 1, scanners: [{ name: "den", kind: "proxy", room: "Den", revision: 0 }] };
  writeFileSync(dataFile(world, "scanners.json"), JSON.stringify(old));
  await world.start();
  await proxy.forward(2);
  expect(await scanners(world)).toMatchObject([{ name: "study" }]);
});

test("a hub's first radio does not take a satellite's name, and with it that satellite's adjustment", async () => {
  const settings = { scanners: { adjust: [{ name: "hall", needed: false }] } };
  const world = await World.start({ ...NO_RADIO, ...settings });
  await new ScriptedSatellite(world, "hall").report();
  await world.stop();
  await world.start(settings);
  expect(await scanners(world)).toMatchObject([
    { kind: "satellite", needed: false },
    { kind: "uart", needed: true },
  ]);
});

test("a hub that is given another name and the room of that name has moved", async () => {
  const world = await World.start({ node: { name: "kitchen", room: "kitchen" } });
  await world.pass(2);
  await world.stop();
  await world.start({ node: { name: "garage", room: "garage" } });
  await world.pass(10);
  expect(roomEntities(world)).toEqual([expect.stringContaining("room_garage")]);
});

test("a renamed proxy that reports before the list that knows it is read gets its settings back", async () => {
  const world = await World.create();
  world.disk = faultyDisk();
  await world.start(NO_RADIO);
  const proxy = new NamedProxy(world, 1, "den");
  await proxy.forward(2);
  await adjust(world, "den", ADJUSTMENT);
  await world.stop();
  await world.broker.publish("inrange/bridge/scanners", "", true);
  world.disk.unreadable = ["scanners.json"];
  await world.start();
  proxy.name = "study";
  await proxy.forward(2);
  world.disk.unreadable = [];
  await proxy.forward(6);
  expect(await scanners(world)).toMatchObject([{ name: "study", room: "Garage", adjustment: ADJUSTMENT }]);
});
