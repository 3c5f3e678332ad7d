import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { matchAreas } from "../../../src/engine/rooms/areas.ts";
import { M } from "../../helpers/adverts.js";
import { dataFile, installFixture } from "../../helpers/disk.js";
import { area, ScriptedHomeAssistant } from "../../helpers/home-assistant.js";
import { titles } from "../../helpers/people.js";
import { NamedProxy, ScriptedSatellite } from "../../helpers/satellite.js";
import { until } from "../../helpers/wait.js";
import { allWalks, Flat } from "../../helpers/walks.js";
import { World } from "../../helpers/world.js";

const GROUND = { id: "ground", name: "Ground floor" };
const rooms = (...names) => names.map(([id, name]) => ({ id, name }));
const ids = (...given) => matchAreas(...given).map(({ room }) => room);
const layout = ({ gateway }) =>
  gateway.home
    .roomReports()
    .map(({ id, name, scanners }) => `${id}: ${name} with ${scanners}`)
    .sort();
const withdrawn = ({ broker }) =>
  broker.messages.filter(({ topic, payload }) => topic.endsWith("/config") && payload === "");

test("an area takes the id of the room that has its name, and else keeps its own", () => {
  const told = [area("living_room", "Lounge"), area("office", "Büro"), area("cellar", "Cellar")];
  expect(ids(told, [], rooms(["lounge", "lounge"], ["buro", "buro"]))).toEqual(["lounge", "buro", "cellar"]);
});

test("two areas that swap their names keep their rooms", () => {
  const before = [area("a", "Den", { room: "den" }), area("b", "Snug", { room: "snug" })];
  expect(ids([area("a", "Snug"), area("b", "Den")], before, rooms(["den", "Den"], ["snug", "Snug"]))).toEqual([
    "den",
    "snug",
  ]);
});

test("an area does not take over another room that happens to have its id", () => {
  const [id] = ids([area("study", "Nursery")], [], rooms(["study", "Study"]));
  expect(id).toMatch(/^study_\w+$/);
});

test("a walked room follows its area's name, icon and floor, through a restart too, and keeps its entities", async () => {
  const flat = await Flat.open();
  const core = new ScriptedHomeAssistant(flat);
  await flat.gateway.settings.editWalks(allWalks);
  await core.tell({ areas: [area("entrance", "Hall"), area("kitchen", "Kitchen")] });
  await flat.stay("Hall", 15);
  await core.tell({
    areas: [area("entrance", "Foyer", { icon: "mdi:coat-rack", floor: GROUND }), area("kitchen", "Galley")],
  });
  for (const isRestarted of [false, true]) {
    if (isRestarted) await flat.stop().then(() => flat.start());
    await flat.stay("Hall", 5);
    const summary = await flat.api("GET", "rooms");
    expect(summary.rooms.map(({ id, name }) => `${id} ${name}`).sort()).toEqual([
      "bedroom Bedroom",
      "hall Foyer",
      "kitchen Galley",
      "study Study",
    ]);
    expect([flat.room, flat.occupancy("hall"), summary.advice]).toEqual(["Foyer", "ON", []]);
    expect(flat.broker.retained.get("inrange/devices/keys/floor")).toBe("Ground floor");
    expect(flat.broker.json("inrange/devices/keys/area")).toEqual({ area_id: "entrance", floor_id: "ground" });
    expect(flat.broker.json("homeassistant/binary_sensor/inrange-room_hall/config")).toMatchObject({
      icon: "mdi:coat-rack",
      device: { name: "Foyer" },
    });
  }
  expect(withdrawn(flat)).toEqual([]);
  expect(flat.broker.json("inrange/bridge/integration").areas).toMatchObject({
    "inrange-room_hall": "entrance",
    "inrange-satellite-kitchen": "kitchen",
  });
  expect((await titles(flat)).filter((title) => /Foyer|was moved/.test(title) && !/is home/.test(title))).toEqual([]);
  expect((await flat.api("PATCH", "rooms/hall", { name: "Porch" })).error).toMatch(/Rename it there/);
});

test("a walked room and an area that is given its name become one room", async () => {
  const flat = await Flat.open();
  const core = new ScriptedHomeAssistant(flat);
  await flat.gateway.settings.editWalks(allWalks);
  await core.tell({ areas: [area("kitchen", "Kitchen")] });
  await core.tell({ areas: [area("kitchen", "Hall")] });
  await flat.stay("Hall", 15);
  expect((await flat.api("GET", "rooms")).rooms.map(({ name }) => name).sort()).toEqual(["Bedroom", "Hall", "Study"]);
  expect([flat.room, flat.occupancy("kitchen")]).toEqual(["Hall", "ON"]);
  await flat.api("DELETE", "rooms/kitchen");
  expect(flat.gateway.home.settings.walks.map(({ room }) => room)).toEqual(["Study", "Bedroom"]);
});

test("walking a room again replaces the walks of both rooms that it was made of", async () => {
  const flat = await Flat.open();
  const core = new ScriptedHomeAssistant(flat);
  await flat.gateway.settings.editWalks(allWalks);
  for (const name of ["Kitchen", "Hall"]) await core.tell({ areas: [area("kitchen", name)] });
  await flat.api("POST", "walk", { device: "keys", room: "Hall" });
  await flat.stay("Hall", 60);
  await until(() => flat.gateway.calibration.session.state === "done");
  expect(flat.gateway.home.settings.walks.map(({ room }) => room)).toEqual(["Study", "Bedroom", "Hall"]);
});

test.each([
  ["is deleted and made anew", (_flat, core) => core.tell({ areas: [] })],
  [
    "is lost with areas.json",
    async (flat) => {
      await flat.stop();
      writeFileSync(dataFile(flat, "areas.json"), "{");
      await flat.start();
    },
  ],
])("a walked room keeps the name of an area that %s, and is matched to it again", async (_how, lose) => {
  const flat = await Flat.open();
  const core = new ScriptedHomeAssistant(flat);
  await flat.gateway.settings.editWalks(allWalks);
  for (const name of ["Hall", "Foyer"]) await core.tell({ areas: [area("entrance", name)] });
  const before = layout(flat);
  await lose(flat, core);
  await core.tell({ areas: [area("foyer", "Foyer")] });
  await flat.stay("Hall", 15);
  expect([layout(flat), flat.room, flat.broker.json("inrange/devices/keys/area").area_id]).toEqual([
    before,
    "Foyer",
    "foyer",
  ]);
  expect((await flat.api("PATCH", "rooms/study", { name: "Foyer" })).error).toMatch(/There is a room called "Foyer"/);
});

test("two walked areas that swap their names keep their walks and scanners, through a restart too", async () => {
  const flat = await Flat.open();
  const core = new ScriptedHomeAssistant(flat);
  await flat.gateway.settings.editWalks(allWalks);
  await flat.api("PATCH", "scanners", { name: "Study", room: "Study" });
  await core.tell({ areas: [area("a", "Study"), area("b", "Bedroom")] });
  await core.tell({ areas: [area("a", "Bedroom"), area("b", "Study")] });
  for (const isRestarted of [false, true]) {
    if (isRestarted) await flat.stop().then(() => flat.start());
    await flat.stay("Study", 15);
    expect(layout(flat)).toEqual(expect.arrayContaining(["bedroom: Study with Bedroom", "study: Bedroom with Study"]));
    expect([flat.room, (await flat.api("GET", "rooms")).advice]).toEqual(["Bedroom", []]);
  }
});

test("a new scanner is not put in an area that only has its room's name as an id", async () => {
  const world = await World.start({ bluetooth: { driver: "none", port: undefined } });
  await new ScriptedHomeAssistant(world).tell({ areas: [area("bedroom", "Nursery")] });
  await new ScriptedSatellite(world, "Bedroom").report();
  expect(layout(world)).toEqual([expect.stringMatching(/: Bedroom with Bedroom$/)]);
});

test.each([
  ["it reports", "Study", () => {}],
  ["it was given", "Office", (flat) => flat.api("PATCH", "scanners", { name: "Study", room: "Office" })],
])("a scanner can be moved to a new area with the former name of the room that %s", async (_whose, name, place) => {
  const flat = await Flat.open();
  const core = new ScriptedHomeAssistant(flat);
  await core.tell({ areas: [area("old", name)] });
  await place(flat);
  await core.tell({ areas: [area("old", "Nursery"), area("new", name)] });
  expect(layout(flat)).toContainEqual(expect.stringMatching(/: Nursery with Study$/));
  await flat.api("PATCH", "scanners", { name: "Study", room: name });
  for (const isRestarted of [false, true]) {
    if (isRestarted) await flat.stop().then(() => flat.start());
    await flat.stay("Study", 2);
    expect(layout(flat)).toContain(`new: ${name} with Study`);
  }
});

test.each(["before", "after"])(
  "a proxy's area keeps its room if its new name comes %s the registry does",
  async (order) => {
    const world = await World.start({ bluetooth: { driver: "none", port: undefined } });
    const core = new ScriptedHomeAssistant(world);
    const proxy = new NamedProxy(world, 1, "proxy", "Lounge");
    proxy.fields.area = "living_room";
    await core.tell({ areas: [area("living_room", "Lounge")] });
    await proxy.forward(3, { [M]: -60 });
    proxy.area = "Parlour";
    if (order === "before") await proxy.forward(3, { [M]: -60 });
    await core.tell({ areas: [area("living_room", "Parlour")] });
    await proxy.forward(3, { [M]: -60 });
    expect(world.broker.changes("inrange/devices/keys/room")).toEqual(["None", "Lounge", "Parlour"]);
    expect([world.broker.retained.get("inrange/rooms/living_room/state"), withdrawn(world)]).toEqual(["ON", []]);
  },
);

test("version 1 of areas.json names the rooms while Home Assistant is down", async () => {
  const world = await World.create();
  installFixture(world, "areas-1.json", "areas.json");
  await world.start();
  await world.hear(M);
  expect(["room", "floor"].map((leaf) => world.broker.retained.get(`inrange/devices/keys/${leaf}`))).toEqual([
    "Foyer",
    "Ground floor",
  ]);
});
