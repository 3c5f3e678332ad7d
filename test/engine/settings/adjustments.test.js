import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { M } from "../../helpers/adverts.js";
import { ask } from "../../helpers/api.js";
import { installFixture } from "../../helpers/disk.js";
import { House, TIMEOUT } from "../../helpers/house.js";
import { ScriptedProxy } from "../../helpers/satellite.js";
import { World } from "../../helpers/world.js";

const adjust = (world, fields, name = "hall") => ask(world, "PATCH", "/api/scanners", { name, ...fields });

test("a room and an offset apply at once, last through a restart, and can be taken back", async () => {
  const world = await World.start();
  const config = readFileSync(join(world.folder, "config.yaml"), "utf8");
  await world.hear(M, { rssi: -60 });
  await adjust(world, { room: "Porch", rssi_offset: -10 });
  expect(world.broker.retained.get("inrange/devices/keys/room")).toBe("Porch");
  expect(readFileSync(join(world.folder, "config.yaml"), "utf8")).toBe(config);
  await world.stop();
  await world.start();
  await world.pass(20, () => world.hear(M, { rssi: -60 }));
  expect((await ask(world, "GET", "/api/devices/keys")).json).toMatchObject({ room: "Porch", rssi: -70 });
  expect((await adjust(world, { room: null })).json[0]).toMatchObject({
    room: "Hall",
    adjustment: { rssi_offset: -10 },
  });
});

test("a range limit stops arrivals at that scanner alone, and never makes a departure", async () => {
  const house = await House.with(["attic"], { scanners: { adjust: [{ name: "attic", min_rssi: -55 }] } });
  await house.live(TIMEOUT + 5);
  expect(house.states().at(-1)).toBe("not_home");
  await house.move(M, "hall").live(2);
  await house.move(M, "attic").live(3 * TIMEOUT);
  expect(house.states()).toEqual(["None", "not_home", "home"]);
});

test("marking a dead scanner as not needed starts the timeout afresh", async () => {
  const house = await House.with(["attic"]);
  await house.satellite("attic").kill();
  await house.live(100);
  await adjust(house, { needed: false }, "attic");
  await house.live(TIMEOUT - 3);
  expect(house.alarms()).toEqual([]);
  await house.live(8);
  expect(house.alarms()).toHaveLength(1);
});

test("version 1 of adjustments.json opens, and the config wins key by key", async () => {
  const world = await World.create();
  installFixture(world, "adjustments-1.json", "adjustments.json");
  await world.start({ scanners: { adjust: [{ name: "hall", room: "Lobby" }] } });
  expect((await ask(world, "GET", "/api/scanners")).json).toMatchObject([
    { room: "Lobby", needed: false, fixed: ["room"], adjustment: { rssi_offset: -2.5, min_rssi: -80 } },
  ]);
  expect((await adjust(world, { room: "Porch" })).json.error).toMatch(/config file sets this scanner's room/);
});

test.each([
  [{ min_rssi: 5 }, /min_rssi/],
  [{ rssi_offset: "loud" }, /rssi_offset/],
  [{ name: "nowhere" }, /No scanner has that name/],
])("%j is refused", async (fields, cure) => {
  expect((await adjust(await World.start(), fields)).json.error).toMatch(cure);
});

test("what a dead scanner last heard does not look live", async () => {
  const house = await House.with(["attic"]);
  await house.satellite("attic").kill();
  await house.live(2);
  const { scanners, devices } = (await ask(house, "GET", "/api/overview")).json;
  expect(scanners[1]).toMatchObject({ listening: false, devices: [], advert_rate: 0, addresses: 0 });
  expect([devices[0].rssi, (await ask(house, "GET", "/api/nearby")).json[0].rssi]).toEqual([undefined, undefined]);
});

test("a lost broker is one problem, however many satellites it cuts off", async () => {
  const house = await House.with(["attic", "shed"]);
  await house.stopBroker();
  await house.live(20);
  expect((await ask(house, "GET", "/api/overview")).json.problems).toMatchObject([
    { title: "The broker is not connected", detail: expect.stringContaining("attic and shed") },
  ]);
});

test("the config can name a proxy by its address, as Bermuda does, and the page then shows that as fixed", async () => {
  const scanners = { adjust: [{ name: "02:00:5e:00:01:02", rssi_offset: -7 }] };
  const world = await World.start({ bluetooth: { driver: "none" }, scanners });
  await new ScriptedProxy(world, "den").forward(3, { [M]: -60 });
  expect((await ask(world, "GET", "/api/devices/keys")).json.rssi).toBe(-67);
  expect((await ask(world, "GET", "/api/scanners")).json).toMatchObject([{ name: "den", fixed: ["rssi_offset"] }]);
});

test("an adjustment in the config takes effect at a reload, as it does from the page", async () => {
  const house = await House.with(["attic"]);
  const reload = (fields) =>
    house.gateway.reload(house.config({ ...house.settings, scanners: { adjust: [{ name: "attic", ...fields }] } }));
  await reload({ room: "Loft" });
  await house.settle();
  expect(house.broker.retained.get("inrange/devices/keys/room")).toBe("Loft");
  await house.satellite("attic").kill();
  await house.live(100);
  await reload({ needed: false });
  await house.live(TIMEOUT - 3);
  expect(house.alarms()).toEqual([]);
  await house.live(8);
  expect(house.alarms()).toHaveLength(1);
});
