import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BEACON_ID, KEY, KEY_ADDRESSES, M, OTHER } from "../../helpers/adverts.js";
import { ask, BAG, ids } from "../../helpers/api.js";
import { dataFile, faultyDisk } from "../../helpers/disk.js";
import { until } from "../../helpers/wait.js";
import { KEYS, World } from "../../helpers/world.js";

test("they survive a reload, a damaged file and a twin in the config; a failed write changes nothing", async () => {
  const world = await World.start();
  const file = join(world.folder, "data/devices.json");
  await Promise.all([BAG, { name: "Phone", irk: KEY }].map((device) => ask(world, "POST", "/api/devices", device)));
  await world.gateway.reload(world.config({ devices: [KEYS, { name: "Twin", mac: OTHER }] }));
  expect([ids(world), world.logged("warn")]).toEqual([
    ["keys", "twin", "phone"],
    [expect.stringMatching(/bag is kept, but not used/)],
  ]);

  await world.stop();
  writeFileSync(file, readFileSync(file).subarray(0, 30));
  await world.start();
  expect(ids(world).sort()).toEqual(["bag", "keys", "phone"]);
  expect(JSON.parse(readFileSync(file, "utf8")).devices).toHaveLength(2);

  mkdirSync(`${file}.tmp`);
  const { status, json } = await ask(world, "DELETE", "/api/devices/bag");
  expect([status, json.error, ids(world).length]).toEqual([500, expect.stringMatching(/cannot be written/), 3]);
  rmSync(`${file}.tmp`, { recursive: true });
  expect((await ask(world, "DELETE", "/api/devices/bag")).status).toBe(200);
});

test("a file of version 1 opens whole", async () => {
  const world = await World.create();
  mkdirSync(join(world.folder, "data"));
  writeFileSync(
    join(world.folder, "data/devices.json"),
    readFileSync(new URL("../../fixtures/devices-1.json", import.meta.url)),
  );
  await world.start({ devices: [] });
  await world.hear(KEY_ADDRESSES[0]);
  expect([...world.gateway.home.devices.values()].map(({ settings }) => settings)).toMatchObject([
    { id: "phone", name: "Zoë's phone", household: true },
    { id: "car", ibeacon: [BEACON_ID], mac: [M, OTHER], household: false, stale_timeout: 90_000, min_rssi: -85 },
  ]);
  expect(world.states("phone").at(-1)).toBe("home");
});

const FILES = ["devices.json", "devices.spare.json"];

test.each([
  ["may not be read", (world) => Object.assign(world.disk, { unreadable: FILES })],
  ["are corrupt", (world) => FILES.map((name) => writeFileSync(dataFile(world, name), "{"))],
  ["are from a newer release", (world) => FILES.map((name) => writeFileSync(dataFile(world, name), '{"version":9}'))],
])("while both files %s, the house is not called empty and nothing is lost", async (_name, damage) => {
  const world = await World.create();
  world.disk = faultyDisk();
  await world.start();
  await ask(world, "POST", "/api/devices", BAG);
  await world.hear(OTHER);
  await world.stop();
  const contents = () => FILES.map((name) => readFileSync(dataFile(world, name), "utf8"));
  const entities = () => [...world.broker.retained.keys()].filter((topic) => topic.includes("bag")).sort();
  const [sound, announced] = [contents(), entities()];
  damage(world);
  const damaged = contents();

  await world.start();
  await world.pass(150);
  const cure = expect.stringMatching(/devices\.json .*Make the file readable, restore it from a backup/);
  expect(world.logged("error")).toEqual([cure]);
  expect((await ask(world, "POST", "/api/devices", { name: "Phone", irk: KEY })).json.error).toEqual(cure);
  expect([contents(), entities(), world.availability("bag").at(-1)]).toEqual([damaged, announced, "offline"]);

  world.disk.unreadable = [];
  writeFileSync(dataFile(world, FILES[0]), sound[0]);
  await world.pass(5);
  await until(() => ids(world).includes("bag"));
  await world.pass(30);
  await world.hear(OTHER);
  expect([world.states("bag").at(-1), world.availability("bag").at(-1)]).toEqual(["home", "online"]);
  expect(world.broker.changes("inrange/household/state")).not.toContain("not_home");
});

test("a reload in the middle of an edit that then fails announces no part of it", async () => {
  const world = await World.create();
  const disk = faultyDisk();
  let refusePeople;
  const replace = (path, text) =>
    path.endsWith("people.json")
      ? new Promise((_resolve, reject) => {
          refusePeople = () => reject(Object.assign(new Error("ENOSPC"), { code: "ENOSPC" }));
        })
      : disk.replace(path, text);
  world.disk = { ...disk, replace };
  await world.start();

  const answer = ask(world, "POST", "/api/devices", { ...BAG, new_person: "Robin" });
  await until(() => refusePeople);
  await world.gateway.reload(world.config({ devices: [KEYS, { name: "Phone", irk: KEY }] }));
  expect(ids(world)).toEqual(["keys", "phone"]);
  refusePeople();
  expect((await answer).json.error).toMatch(/people\.json cannot be written/);
  await world.pass(5);

  expect(ids(world)).toEqual(["keys", "phone"]);
  expect(world.broker.messages.filter(({ topic }) => /bag|robin/.test(topic))).toEqual([]);
});
