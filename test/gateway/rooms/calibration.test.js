import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { M, OTHER } from "../../helpers/adverts.js";
import { until } from "../../helpers/wait.js";
import { allWalks, Flat } from "../../helpers/walks.js";
import { KEYS } from "../../helpers/world.js";

const fileOf = (flat) => `${flat.config().data_dir}/rooms.json`;
const stored = (flat) => JSON.parse(readFileSync(fileOf(flat), "utf8")).walks;
const names = ({ rooms }) => rooms.map(({ name }) => name);

const withFile = (text) => (flat) => {
  mkdirSync(dirname(fileOf(flat)), { recursive: true });
  writeFileSync(fileOf(flat), text);
};
const walkedFlat = (settings) =>
  Flat.open(settings, withFile(JSON.stringify({ version: 1, node: "hall", walks: allWalks() })));

async function outcome(flat) {
  await until(() => flat.gateway.calibration.session.state !== "walking");
  return flat.api("GET", "walk");
}

test("a room with no scanner exists once it has been walked, and still does after a restart", async () => {
  const flat = await Flat.open();
  await flat.stay("Hall", 10, { moving: false });
  expect(flat.room).toMatch(/Kitchen|Study/);

  for (const room of ["Kitchen", "Study", "Hall"]) {
    await flat.api("POST", "walk", { device: "keys", room });
    await flat.stay(room, 30);
    const { progress, scanners } = await flat.api("GET", "walk");
    expect([progress, scanners.filter(({ rssi }) => rssi < 0).length]).toEqual([0.5, 3]);
    await flat.stay(room, 30);
    expect(await outcome(flat)).toMatchObject({ state: "done", room, progress: 1 });
  }
  await flat.stay("Hall", 10);
  expect(flat.room).toBe("Hall");
  expect(flat.attributes().room_confidence).toBeGreaterThan(60);

  await flat.stop();
  await flat.start();
  await flat.stay("Hall", 10);
  expect(flat.broker.changes("inrange/devices/keys/room").slice(-2)).toEqual([expect.any(String), "Hall"]);
  await flat.stay("Bedroom", 15);
  expect(flat.room).toBe("Bedroom");
});

test("a walker who stands still is asked to move, and the walk goes on until they have", async () => {
  const flat = await Flat.open();
  await flat.api("POST", "walk", { device: "keys", room: "Hall" });
  await flat.stay("Hall", 65, { moving: false });
  expect(await flat.api("GET", "walk")).toMatchObject({ state: "walking", message: /standing still/ });
  await flat.stay("Hall", 60);
  expect((await outcome(flat)).state).toBe("done");
});

test("a walk that heard nothing, or was cancelled, leaves the room's earlier walk alone", async () => {
  const flat = await walkedFlat();
  await flat.api("POST", "walk", { device: "keys", room: "Hall" });
  await flat.stay(undefined, 60);
  expect((await outcome(flat)).message).toBe("No scanner heard enough of Keys. Wake it, or put a scanner nearer.");
  await flat.api("POST", "walk", { device: "keys", room: "Hall" });
  await flat.stay("Study", 30);
  expect(await flat.api("DELETE", "walk")).toEqual({ state: "idle" });
  await flat.stay("Study", 35);
  expect(stored(flat)).toEqual(allWalks());
});

test("a scanner that fails during a walk is left out of it, and the room is asked for again", async () => {
  const flat = await walkedFlat();
  await flat.api("POST", "walk", { device: "keys", room: "Hall" });
  await flat.stay("Hall", 20);
  await flat.kill("Bedroom");
  await flat.stay("Hall", 20);
  flat.down.clear();
  await flat.stay("Hall", 20);
  await outcome(flat);
  expect(
    stored(flat)
      .at(-1)
      .scanners.map(({ name }) => name),
  ).toEqual(["Kitchen", "Study"]);
  expect((await flat.api("GET", "rooms")).advice).toEqual([expect.stringMatching(/Bedroom.*Walk Hall again/)]);
});

test.each([-12, 12])("one walk serves a device that is %i dB off", async (db) => {
  const flat = await walkedFlat({ devices: [KEYS, { name: "Watch", mac: OTHER }] });
  const shown = [];
  for (const room of ["Study", "Hall", "Bedroom", "Kitchen"]) {
    await flat.stay(room, 15, { address: OTHER, db });
    shown.push(flat.attributes("watch").room);
  }
  expect(shown).toEqual(["Study", "Hall", "Bedroom", "Kitchen"]);
});

test("the room of a scanner that is down is still recognised by the others", async () => {
  const flat = await walkedFlat();
  await flat.kill("Study");
  await flat.stay("Study", 15);
  expect(flat.room).toBe("Study");
});

test("a scanner that was moved without a word is noticed, and the walk is asked for again", async () => {
  const flat = await walkedFlat();
  const adjust = (rssi, scanner) => (scanner === "Bedroom" ? rssi - 16 : rssi);
  for (let visit = 0; visit < 14; visit++) await flat.stay(visit % 2 ? "Kitchen" : "Study", 18, { adjust });
  expect((await flat.api("GET", "rooms")).advice).toEqual([expect.stringMatching(/^The scanner Bedroom no longer/)]);
  expect(flat.room).toBe("Kitchen");
});

test("'It is really in' moves the device at once, and adds to that room's samples", async () => {
  const flat = await walkedFlat();
  const adjust = (rssi, scanner) => (scanner === "Bedroom" ? rssi + 14 : rssi);
  await flat.stay("Hall", 25, { adjust });
  await flat.api("POST", "rooms/correct", { device: "keys", room: "bedroom" });
  expect(flat.room).toBe("Bedroom");
  expect(stored(flat).slice(4)).toEqual([expect.objectContaining({ room: "Bedroom", source: "correction" })]);

  await flat.stay("Kitchen", 15);
  await flat.stay("Hall", 30, { adjust });
  expect(flat.room).toBe("Bedroom");
});

test("a room can be renamed and removed, and the whole calibration undone", async () => {
  const flat = await walkedFlat();
  await flat.stay("Hall", 15);
  expect(names(await flat.api("PATCH", "rooms/hall", { name: "Corridor" }))).toContain("Corridor");
  await flat.stay("Hall", 3);
  expect(flat.room).toBe("Corridor");

  expect(names(await flat.api("DELETE", "rooms/corridor"))).toEqual(["Kitchen", "Study", "Bedroom"]);
  expect(flat.room).toMatch(/Kitchen|Study/);

  const { rooms } = await flat.api("DELETE", "rooms");
  expect(rooms.filter(({ walked_at }) => walked_at !== undefined)).toEqual([]);
  expect(stored(flat)).toEqual([]);
  expect(JSON.parse(readFileSync(fileOf(flat).replace(".json", ".undone.json"), "utf8")).walks).toHaveLength(3);
});

test("mistaken requests say what is wrong, and change nothing", async () => {
  const flat = await Flat.open({ devices: [KEYS, { name: "Phone", classic: OTHER }] }, (one) => {
    one.probesWait = true;
  });
  const refusal = async (...request) => {
    const { status, error } = await flat.api(...request);
    return `${status} ${error}`;
  };
  expect(await refusal("POST", "walk", { device: M, room: "Hall" })).toMatch(/^400 .*The devices are: keys and phone/);
  expect(await refusal("POST", "walk", { device: "keys" })).toMatch(/^400 A room needs a name/);
  expect(await refusal("POST", "walk", { device: "phone", room: "Hall" })).toMatch(/^400 Phone only answers probes/);
  expect(await refusal("POST", "rooms/correct", { device: "keys", room: "Hall" })).toMatch(/^400 No room has been/);
  expect(await refusal("DELETE", "rooms/hall")).toMatch(/^400 No room called "hall"/);
  for (const name of flat.satellites.keys()) await flat.kill(name);
  expect(await refusal("POST", "walk", { device: "keys", room: "Hall" })).toMatch(/^400 No scanner is listening/);
  expect(await flat.api("GET", "walk")).toEqual({ state: "idle" });
});

test("a file that cannot be read is a problem on the page, and rooms go by the nearest scanner", async () => {
  const flat = await Flat.open({}, withFile('{"version":1,"walks":['));
  expect(flat.room).toBe("Kitchen");
  expect(JSON.stringify((await flat.api("GET", "overview")).problems)).toMatch(/rooms\.json.*walk the rooms again/);
  expect(readFileSync(fileOf(flat), "utf8")).toBe('{"version":1,"walks":[');
});

test("version 1 of rooms.json opens whole", async () => {
  const text = readFileSync(new URL("../../fixtures/rooms-1.json", import.meta.url), "utf8");
  const flat = await Flat.open({}, withFile(text));
  expect(flat.gateway.home.settings.walks).toEqual(JSON.parse(text).walks);
  await flat.stay("Hall", 15);
  expect(flat.room).toBe("Hall");
});

test("undoing takes in walks that were stored beside the hub, and a refused edit loses none", async () => {
  const flat = await Flat.open();
  withFile(JSON.stringify({ version: 1, node: "hall", walks: allWalks() }))(flat);
  await flat.api("DELETE", "rooms");
  expect(stored(flat)).toEqual([]);

  await flat.gateway.settings.editWalks(allWalks);
  withFile("{")(flat);
  expect((await flat.api("PATCH", "rooms/kitchen", { name: "Study" })).status).toBe(400);
  await flat.api("POST", "devices", { name: "Bag", mac: OTHER });
  expect(names(await flat.api("GET", "rooms"))).toContain("Hall");
});
