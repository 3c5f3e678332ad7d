import { mkdirSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { M } from "../../helpers/adverts.js";
import { ask } from "../../helpers/api.js";
import { dataFile, faultyDisk, fixtureJson, storedJson } from "../../helpers/disk.js";
import { titles } from "../../helpers/people.js";
import { NamedProxy } from "../../helpers/satellite.js";
import { until } from "../../helpers/wait.js";
import { allWalks, Flat, SCANNERS, walkOf } from "../../helpers/walks.js";
import { World } from "../../helpers/world.js";

const entities = (world) => [...world.broker.retained.keys()].filter((topic) => topic.includes("-room_")).sort();
const roomsOf = async (world) =>
  (await ask(world, "GET", "/api/rooms")).json.rooms.map(({ id, name, scanners }) => `${id} ${name} ${scanners}`);

describe("a room that is renamed on the page", () => {
  const [device] = fixtureJson("redundancy-1.json").devices;
  const evidence = SCANNERS.map((name) => ({ ...device.scanners[0], name }));
  const rules = [{ when: "changes_room", do: { publish: "said" } }];

  function walkedFlat(walks, settings) {
    return Flat.open({ rules, people: [{ name: "Alex", devices: ["keys"] }], ...settings }, (flat) => {
      const rooms = Object.fromEntries(SCANNERS.map((name) => [name, name]));
      const files = {
        rooms: { walks },
        redundancy: { rooms, devices: [{ ...device, scanners: evidence, depends_on: [] }] },
      };
      mkdirSync(dataFile(flat));
      for (const [name, content] of Object.entries(files))
        writeFileSync(dataFile(flat, `${name}.json`), JSON.stringify({ version: 1, node: "hall", ...content }));
    });
  }
  const adjust = (flat, fields) => flat.api("PATCH", "scanners", { name: "Study", ...fields });
  const rename = (flat) => flat.api("PATCH", "rooms/study", { name: "Office" });
  const withoutItsScanner = allWalks().map((walk) =>
    walk.room === "Hall" ? walkOf("Hall", { scanners: ["Kitchen", "Bedroom"] }) : walk,
  );

  test.each([
    ["whose scanner was down during a walk", withoutItsScanner, {}, [rename]],
    ["whose scanner has an offset", allWalks(), {}, [(flat) => adjust(flat, { rssi_offset: -12 }), rename]],
    ["that is set under Adjust", allWalks(), {}, [(flat) => adjust(flat, { room: "Study" }), rename]],
    ["that is set in the config", allWalks(), { scanners: { adjust: [{ name: "Study", room: "Study" }] } }, [rename]],
    ["and then under Adjust", allWalks(), {}, [rename, (flat) => adjust(flat, { room: "Office" })]],
    ["after it was under Adjust", allWalks(), {}, [(flat) => adjust(flat, { room: "Office" }), rename]],
  ])("%s changes only its label", async (_name, walks, settings, steps) => {
    const flat = await walkedFlat(walks, settings);
    await flat.stay("Study", 15);
    const look = async () => ({ advice: (await flat.api("GET", "rooms")).advice, entities: entities(flat) });
    const [before, said, told] = [
      await look(),
      flat.broker.on("said").length,
      (await titles(flat, "minor=true")).length,
    ];
    for (const step of steps) await step(flat);
    expect([flat.room, flat.broker.retained.get("inrange/people/alex/room")]).toEqual(["Office", "Office"]);
    expect((await titles(flat, "minor=true")).slice(told).join()).not.toMatch(/(?:Keys|Alex) moved/);
    await flat.stay("Study", 3);
    await flat.stop();
    await flat.start();
    await flat.stay("Study", 10);
    expect(await look()).toEqual(before);
    expect(await roomsOf(flat)).toEqual([
      "kitchen Kitchen Kitchen",
      "hall Hall ",
      "study Office Study",
      "bedroom Bedroom Bedroom",
    ]);
    expect([flat.room, flat.occupancy("study"), flat.broker.on("said").length]).toEqual(["Office", "ON", said]);
    expect(storedJson(flat, "redundancy.json").devices[0].scanners[1].observed_ms).toBeGreaterThanOrEqual(
      evidence[1].observed_ms,
    );
  });

  test("can swap its name with another", async () => {
    const flat = await walkedFlat(allWalks());
    for (const [id, name] of [
      ["study", "Spare"],
      ["bedroom", "Study"],
      ["study", "Bedroom"],
    ])
      await flat.api("PATCH", `rooms/${id}`, { name });
    await flat.stop();
    await flat.start();
    await flat.stay("Study", 15);
    expect([flat.room, flat.occupancy("study"), ...(await roomsOf(flat)).slice(2)]).toEqual([
      "Bedroom",
      "ON",
      "study Bedroom Study",
      "bedroom Study Bedroom",
    ]);
  });
});

describe("a node whose topics have lost a letter of its room's name", () => {
  const SETTINGS = { bluetooth: { driver: "none", port: undefined }, scanners: { espresense: true } };
  const steps = {
    name: (world) => world.publish("espresense/rooms/b_ro/name", "Büro", true),
    status: (world) => world.publish("espresense/rooms/b_ro/status", "online", true),
    proxy: (world) => new NamedProxy(world, 1, "desk", "Büro").forward(1),
    restart: (world) => world.stop().then(() => world.start()),
  };

  test.each([
    ["name status proxy", "buro"],
    ["status name proxy", "buro"],
    ["proxy status name", "buro"],
    ["status proxy restart name", "buro"],
    ["status restart name proxy", "b_ro"],
  ])("shares one room with a proxy in that area, after %s", async (order, id) => {
    const world = await World.start(SETTINGS);
    for (const step of [...order.split(" "), "restart"]) await steps[step](world);
    await world.publish("espresense/devices/keys/b_ro", { id: "keys", mac: M.replaceAll(":", ""), rssi: -60 });
    await world.pass(10);
    expect(await roomsOf(world)).toEqual([expect.stringMatching(`^${id} Büro (?=.*desk)(?=.*espresense/b_ro)`)]);
    expect([entities(world).length, world.attributes().room]).toEqual([1, "Büro"]);
  });
});

test("two rooms whose names slug alike keep their own entities, whichever reports first after a restart", async () => {
  const world = await World.start({ bluetooth: { driver: "none", port: undefined } });
  const proxies = [new NamedProxy(world, 1, "a", "Büro"), new NamedProxy(world, 2, "b", "Buro")];
  for (const proxy of proxies) await proxy.forward(1);
  const before = await roomsOf(world);
  await world.stop();
  await world.start();
  await world.pass(5, async () => {
    await proxies[1].report({ [M]: -50 });
    await proxies[0].report();
  });
  const { rooms } = (await ask(world, "GET", "/api/rooms")).json;
  expect([await roomsOf(world), entities(world).length, rooms.map(({ occupied }) => occupied)]).toEqual([
    before,
    2,
    [false, true],
  ]);
});

test("a scanner that is retired and comes back has its room again", async () => {
  const flat = await Flat.open();
  await flat.kill("Kitchen");
  await flat.api("POST", "scanners/retire", { name: "Kitchen" });
  flat.down.clear();
  await flat.stay("Kitchen", 3);
  expect([flat.room, flat.occupancy("kitchen")]).toEqual(["Kitchen", "ON"]);
});

test("a scanner stays in a renamed room through a start without its adjustment", async () => {
  const flat = await Flat.open({}, (one) => Object.assign(one, { disk: faultyDisk() }));
  await flat.gateway.settings.editWalks(allWalks);
  await flat.api("PATCH", "rooms/hall", { name: "Lobby" });
  await flat.api("PATCH", "scanners", { name: "Study", room: "Lobby" });
  await flat.api("PATCH", "rooms/hall", { name: "Foyer" });
  for (const unreadable of [["adjustments.json", "adjustments.spare.json"], []]) {
    await flat.stop();
    flat.disk.unreadable = unreadable;
    await flat.start();
    await flat.stay("Kitchen", 2);
  }
  expect(await roomsOf(flat)).toContain("hall Foyer Study");
});

test("a renamed proxy that is given its first area after a walk has not moved", async () => {
  const world = await World.start({ bluetooth: { driver: "none", port: undefined } });
  const proxy = new NamedProxy(world, 1, "den");
  await proxy.forward(1);
  proxy.name = "study";
  await proxy.forward(1);
  await ask(world, "POST", "/api/walk", { device: "keys", room: "Kitchen" });
  await proxy.forward(62, (second) => ({ [M]: -60 + Math.round(10 * Math.sin(second / 2)) }));
  await until(() => world.gateway.home.settings.walks.length > 0);
  proxy.area = "Kitchen";
  await proxy.forward(1);
  expect((await ask(world, "GET", "/api/rooms")).json.advice).toEqual([]);
});
