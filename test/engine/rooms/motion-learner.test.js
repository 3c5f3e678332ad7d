import { existsSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { M, OTHER } from "../../helpers/adverts.js";
import { dataFile, fixtureJson, installFixture, storedJson } from "../../helpers/disk.js";
import { living, Player, SensedFlat, sensorOf, stays } from "../../helpers/motion.js";

const DAY = 86_400_000;
const taught = (settings) => SensedFlat.open(settings, (flat) => installFixture(flat, "motion-1.json", "motion.json"));
const hallOf = async (flat) => (await flat.api("GET", "rooms")).rooms.find(({ name }) => name === "Hall");

test("a hub learns an area with no scanner, gives it an occupancy sensor, and knows it after a restart", async () => {
  const flat = await SensedFlat.open();
  expect((await flat.api("GET", "rooms")).learning).toEqual([
    { name: "Hall", motion_sensors: ["Hall motion"], samples: 0 },
  ]);
  await flat.live([...stays(16), ["Kitchen", 20], ["Hall", 20]]);
  expect([flat.room, flat.occupancy("hall")]).toEqual(["Hall", "ON"]);
  expect(await hallOf(flat)).toMatchObject({ known_by: "motion", area_id: "hall", scanners: [] });
  expect(storedJson(flat, "motion.json").rooms).toContainEqual(expect.objectContaining({ id: "hall", known: true }));

  const shown = flat.broker.changes("inrange/devices/keys/room");
  await flat.stop();
  await flat.start();
  await flat.stay("Hall", 10);
  expect([flat.broker.changes("inrange/devices/keys/room"), flat.occupancy("hall")]).toEqual([shown, "ON"]);
}, 120_000);

test("version 1 of motion.json opens whole, and the learning can be undone", async () => {
  const flat = await taught();
  const file = fixtureJson("motion-1.json");
  expect((await hallOf(flat)).recognised).toBe(file.rooms.find(({ id }) => id === "hall").recognised);
  expect(await flat.api("DELETE", "motion")).toMatchObject({ has_lessons: false, learning: [{ name: "Hall" }] });
  expect(storedJson(flat, "motion.undone.json")).toEqual(file);
  await flat.live([["Hall", 20]]);
  expect([flat.room === "Hall", storedJson(flat, "motion.json").samples]).toEqual([false, []]);
});

test("a room whose sensor is ignored is given up, and comes back with it", async () => {
  const flat = await taught();
  const choose = async (ignored) => {
    await flat.api("PATCH", `sensors/${sensorOf("Hall")}`, { ignored });
    await flat.stay("Kitchen", 5);
    return (await hallOf(flat))?.known_by;
  };
  expect([await choose(true), await choose(false)]).toEqual([undefined, "motion"]);
});

test("a room that its sensor has left stays given up while Home Assistant starts, and once the sensor is deleted", async () => {
  const flat = await taught();
  const { registry } = flat.homeAssistant;
  const others = registry.sensors.filter(({ id }) => id !== sensorOf("Hall"));
  const moved = registry.sensors.map((one) => (others.includes(one) ? one : { ...one, area: "study" }));
  const tell = async (changes) => {
    await flat.homeAssistant.tell(changes);
    await flat.stay("Kitchen", 8);
  };
  await tell({ sensors: moved, areas: registry.areas.filter(({ id }) => id !== "hall") });
  await tell({ ready: false, sensors: [] });
  expect(flat.broker.json("inrange/bridge/integration").sensors).toContain(sensorOf("Kitchen"));
  await tell({ ready: true, sensors: others });
  await flat.stop();
  await flat.start();
  await tell();
  const discovery = flat.broker.messages.filter(({ topic }) => /^homeassistant.*hall.*config$/.test(topic));
  expect(discovery.map(({ payload }) => payload !== "")).toEqual([true, false]);
});

test.each([
  ["months in which nobody lives there", (flat) => Object.assign(flat.clock, { epoch: flat.clock.epoch + 90 * DAY })],
  [
    "the replacement of the device that taught them",
    (flat) => Object.assign(flat.settings, { devices: [{ name: "New", mac: M }] }),
  ],
])("the rooms outlast %s", async (_what, change) => {
  const flat = await taught();
  await flat.stop();
  change(flat);
  await flat.start(flat.settings);
  await flat.homeAssistant.tell();
  await flat.live(stays(2));
  flat.gateway.home.take({ kind: "learnNow" });
  expect(await hallOf(flat)).toMatchObject({ known_by: "motion" });
  expect(flat.gateway.home.motionLessons.samples.length).toBeGreaterThan(fixtureJson("motion-1.json").samples.length);
});

test("samples expire after 60 days that have given newer ones, and their room goes with them", () => {
  const motion = new Player().play(living(stays(30))).home.savedMotion();
  const last = motion.samples.at(-1);
  const learnedAfter = (days) => {
    const later = Array.from({ length: days }, (_none, day) => ({ ...last, at: last.at + (day + 1) * DAY }));
    const player = new Player({}, { motion: { ...motion, samples: [...motion.samples, ...later] } });
    player.home.take({ kind: "learnNow" });
    return player.learned;
  };
  expect(learnedAfter(58)).toContain("Hall");
  expect(learnedAfter(60)).toEqual([]);
});

test("what a tag has taught is given up once it is made a pet's", async () => {
  const flat = await taught();
  await flat.api("POST", "people", { name: "Cat", role: "pet", devices: ["keys"] });
  await flat.stay("Kitchen", 8);
  expect(flat.gateway.home.motionLessons.rooms.filter(({ isKnown }) => isKnown)).toEqual([]);
});

test("a scanner that is named after its area loses its samples when it is given another room", async () => {
  const flat = await taught({ scanners: { adjust: [{ name: "Kitchen", room: "Attic" }] } });
  const { sampledScanners } = flat.gateway.home.model.rooms.models;
  const standing = sampledScanners.map(({ id, standsAsIn }) => [id, standsAsIn(id.toLowerCase())]);
  expect(Object.fromEntries(standing)).toEqual({ Kitchen: false, Study: true, Bedroom: true });
});

test("the owner's correction outranks what was learned of a spot", async () => {
  const flat = await taught();
  const sit = async () => {
    await flat.live([["Kitchen", 30]]);
    for (const room of ["Hall", "Study"]) await flat.set(sensorOf(room), true);
    await flat.stay("Hall", 30, { moving: false });
    return flat.room;
  };
  expect(await sit()).toBe("Hall");
  await flat.api("POST", "rooms/correct", { device: "keys", room: "Study" });
  expect(await sit()).toBe("Study");
});

test("a learned room follows its area's name", async () => {
  const flat = await taught();
  await flat.live([["Hall", 20]]);
  const areas = flat.homeAssistant.registry.areas.map((one) => (one.id === "hall" ? { ...one, name: "Lobby" } : one));
  await flat.homeAssistant.tell({ areas });
  await flat.stay("Hall", 3);
  expect([flat.broker.changes("inrange/devices/keys/room").slice(-2), flat.occupancy("hall")]).toEqual([
    ["Hall", "Lobby"],
    "ON",
  ]);
});

test("what was learned is kept through a start at which no scanner has reported yet", () => {
  const motion = new Player().play(living(stays(30))).home.savedMotion();
  const player = new Player({ evidence: { ignore: [sensorOf("Study")] } }, { motion }).wait(60);
  expect(player.learned).toEqual(["Bedroom", "Hall", "Kitchen"]);
});

test("a replay uses what a hub has learned, where scanners are not named after their rooms", () => {
  const renamed = (lines) => lines.map((line) => (line.scanner ? { ...line, scanner: `esp-${line.scanner}` } : line));
  const adjust = ["Kitchen", "Study", "Bedroom"].map((room) => ({ name: `esp-${room}`, room }));
  const motion = new Player({ scanners: { adjust } }).play(renamed(living(stays(30)))).home.savedMotion();
  const tour = ["Kitchen", "Hall", "Bedroom"];
  const player = new Player({}, { motion }).play(renamed(living(tour.map((room) => [room, 40]))));
  expect(player.rooms()).toEqual([null, ...tour]);
});

test("a hub that stops does not write over what a command has put in motion.json", async () => {
  const flat = await SensedFlat.open();
  await flat.live(stays(3));
  installFixture(flat, "motion-1.json", "motion.json");
  await flat.stop();
  expect(storedJson(flat, "motion.json")).toEqual(fixtureJson("motion-1.json"));
});

test("a damaged motion.json is set aside, and rooms go by the nearest scanner", async () => {
  const flat = await SensedFlat.open({}, (one) => {
    installFixture(one, "motion-1.json", "motion.json");
    writeFileSync(dataFile(one, "motion.json"), JSON.stringify({ ...fixtureJson("motion-1.json"), setups: [] }));
  });
  expect([flat.room, existsSync(dataFile(flat, "motion.json"))]).toEqual(["Kitchen", false]);
  expect(flat.logged("warn")).toEqual([expect.stringMatching(/motion\.json is corrupt\. It was set aside/)]);
});

test("learning is spread over many turns, in which an arrival is told at once", () => {
  const player = new Player({
    devices: [
      { name: "Keys", mac: "C0:00:00:00:00:01" },
      { name: "Bag", mac: OTHER },
    ],
  });
  player.play(living(stays(60)));
  const before = player.home.motionLessons;
  const t = Math.ceil(player.time);
  // A sensor that is moved makes it learn again.
  player.play([{ t, sensor: sensorOf("Hall"), kind: "motion", room: "Attic", on: false }]);
  player.play([{ t: t + 0.5, address: OTHER, scanner: "Study", rssi: -60 }]);
  expect([player.home.report("bag").state, player.home.motionLessons === before]).toEqual(["home", true]);
  expect(player.wait(30).home.motionLessons).not.toBe(before);
});
