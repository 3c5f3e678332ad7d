import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { AMBIENT, IBEACON, meter } from "../../helpers/adverts.js";
import { ask, ids } from "../../helpers/api.js";
import { dataFile, installFixture, storedJson } from "../../helpers/disk.js";
import { ALEX, DEVICES, ofPerson, PHONE, titles, WATCH } from "../../helpers/people.js";
import { World } from "../../helpers/world.js";

const people = async (world) =>
  (await ask(world, "GET", "/api/people")).json.map(({ id, name, devices }) => `${id} ${name} ${devices}`);

test("a person is added, renamed, kept through a restart and removed", async () => {
  const world = await World.start({ devices: DEVICES });
  await world.hear(PHONE);
  const added = await ask(world, "POST", "/api/people", { name: "Sam", devices: ["phone"] });
  expect(added).toMatchObject({ status: 201, json: { id: "sam", state: "home", entity_id: "device_tracker.sam" } });
  await ask(world, "PATCH", "/api/people/sam", { name: "Samira" });
  await ask(world, "PATCH", "/api/devices/watch", { person: "sam" });
  await world.stop();
  await world.start();
  expect(await people(world)).toEqual(["sam Samira phone,watch"]);
  await ask(world, "DELETE", "/api/people/sam");
  await world.pass(30);
  expect([...world.broker.retained.keys()].filter((topic) => /people|person/.test(topic))).toEqual([]);
  expect(ids(world)).toEqual(["phone", "watch"]);
});

test("a device is added with its new owner, under the ids that were shown; a failure leaves neither", async () => {
  const world = await World.start({ devices: [] });
  const shown = (await ask(world, "GET", "/api/entity-ids?device=Sam&person=Sam")).json;
  expect((await ask(world, "POST", "/api/devices", { name: "Sam", mac: "nonsense", new_person: "Sam" })).status).toBe(
    400,
  );
  expect(await people(world)).toEqual([]);
  const { json } = await ask(world, "POST", "/api/devices", { name: "Sam", mac: PHONE, new_person: "Sam" });
  expect(shown).toEqual({ device: json.entity_id, person: "device_tracker.sam" });
  await ask(world, "DELETE", `/api/devices/${json.id}`);
  expect(storedJson(world, "people.json").people).toEqual([{ id: "sam", name: "Sam", devices: [] }]);
});

test("someone from the config can be given more devices, but the config wins", async () => {
  const world = await World.start({ devices: DEVICES, people: [{ name: "Alex", devices: ["phone"] }] });
  await ask(world, "PATCH", "/api/devices/watch", { person: "alex" });
  await ask(world, "POST", "/api/people", { name: "Sam" });
  expect(await people(world)).toEqual(["alex Alex phone,watch", "sam Sam "]);
  await ask(world, "PATCH", "/api/devices/watch", { person: "sam" });
  await world.gateway.reload(world.config(ALEX));
  expect(await people(world)).toEqual(["alex Alex phone,watch", "sam Sam "]);
});

test.each([
  ["PATCH", "/api/people/alex", { name: "Al" }, /in the config file/],
  ["DELETE", "/api/people/alex", undefined, /in the config file/],
  ["PATCH", "/api/devices/phone", { person: null }, /config file gives phone to Alex/],
  ["PATCH", "/api/people/nobody", { name: "Al" }, /Nobody has that id/],
  ["POST", "/api/people", { name: "Alex" }, /already someone called Alex/],
  ["POST", "/api/people", { name: "Bo", id: "phone" }, /id phone is taken/],
  ["POST", "/api/people", { name: "Bo", id: "household" }, /id household is taken/],
  ["POST", "/api/people", { name: "Bo", devices: ["bike"] }, /No device has the id bike/],
  ["POST", "/api/people", { name: " " }, /name/],
  ["POST", "/api/people", {}, /name is missing/],
  ["POST", "/api/devices", { id: "alex", mac: AMBIENT }, /id alex is taken/],
  ["POST", "/api/devices", { name: "Bag", mac: AMBIENT, person: "bo" }, /Nobody has that id/],
])("%s %s %j is refused", async (method, path, body, cure) => {
  const world = await World.start(ALEX);
  expect((await ask(world, method, path, body)).json.error).toMatch(cure);
  expect([await people(world), ids(world)]).toEqual([["alex Alex phone,watch"], ["phone", "watch"]]);
});

test("version 1 of people.json opens", async () => {
  const world = await World.create();
  installFixture(world, "people-1.json", "people.json");
  await world.start({ devices: DEVICES });
  expect(await people(world)).toEqual(["zoe Zoë phone,watch"]);
});

test("people who cannot be read keep their entities, unavailable, and their files", async () => {
  const world = await World.start({ devices: DEVICES });
  await world.hear(PHONE);
  await ask(world, "POST", "/api/people", { name: "Alex", devices: ["phone"] });
  await world.stop();
  for (const name of ["people.json", "people.spare.json"]) writeFileSync(dataFile(world, name), "{");
  await world.start();
  await world.pass(30);
  expect(ofPerson(world, "availability").at(-1)).toBe("offline");
  expect(world.broker.retained.has("homeassistant/device_tracker/inrange-person_alex/config")).toBe(true);
  expect((await ask(world, "POST", "/api/people", { name: "Bo" })).json.error).toMatch(
    /people.json is corrupt.*restore it from a backup/,
  );
});

test("someone whose added device cannot be read is not called away by their other one", async () => {
  const world = await World.start({ devices: [DEVICES[1]] });
  await ask(world, "POST", "/api/devices", { name: "Phone", mac: PHONE, new_person: "Alex" });
  await ask(world, "PATCH", "/api/devices/watch", { person: "alex" });
  await world.stop();
  for (const name of ["devices.json", "devices.spare.json"]) writeFileSync(dataFile(world, name), "{");
  await world.start();
  await world.pass(200);
  expect([world.states("watch").at(-1), ofPerson(world, "state")]).toEqual(["not_home", ["None"]]);
});

test("a sensor that is picked from Nearby does not count as someone being home, unless its owner says so", async () => {
  const world = await World.start({ devices: [] });
  for (const address of [PHONE, AMBIENT]) await world.hear(address, { data: meter(20) });
  const add = async (body) => (await ask(world, "POST", "/api/devices", body)).json.household;
  expect([await add({ nearby: PHONE }), await add({ nearby: AMBIENT, household: true })]).toEqual([false, true]);
});

test("an iBeacon is not said to be Apple's", async () => {
  const world = await World.start({ devices: DEVICES });
  await world.hear(PHONE, { data: IBEACON });
  const { json } = await ask(world, "GET", "/api/devices/phone");
  expect([json.model, json.manufacturer]).toEqual(["iBeacon", undefined]);
});

const BY_PHONE = { devices: [DEVICES[0]], people: [{ name: "Alex", devices: ["phone"] }] };

/** The config gives Alex the phone, which is out. The page gives them the watch, which is at home. */
async function withWatchFromPage() {
  const world = await World.start(BY_PHONE);
  await ask(world, "POST", "/api/devices", { name: "Watch", mac: WATCH, person: "alex" });
  world.live = (seconds) => world.pass(seconds, () => world.hear(WATCH));
  await world.live(70);
  return world;
}

test.each([
  ["people.json cannot be read", BY_PHONE, "alex", ["people.json", "people.spare.json"]],
  [
    "the watch moves into the config under another id",
    { ...BY_PHONE, devices: [DEVICES[0], { name: "My watch", mac: WATCH }] },
    "alex",
    [],
  ],
  [
    "they are renamed in the config",
    { ...BY_PHONE, people: [{ name: "Alexander", devices: ["phone"] }] },
    "alexander",
    [],
  ],
])("they are not called away when %s", async (_name, settings, id, damaged) => {
  const world = await withWatchFromPage();
  await world.stop();
  for (const name of damaged) writeFileSync(dataFile(world, name), "{");
  await world.start(settings);
  await world.live(150);
  expect([ofPerson(world, "state", id).includes("not_home"), (await people(world)).length]).toEqual([false, 1]);
});

test("someone who leaves the config is gone, whatever the page gave them", async () => {
  const world = await withWatchFromPage();
  await world.gateway.reload(world.config({ ...BY_PHONE, people: [] }));
  expect(await people(world)).toEqual([]);
});

test("a person in the config cannot take the id of an added device, which would empty the house", async () => {
  const world = await withWatchFromPage();
  await world.gateway.reload(world.config({ ...BY_PHONE, people: [{ name: "Watch", devices: ["watch"] }] }));
  await world.live(150);
  expect(world.broker.changes("inrange/household/state")).not.toContain("not_home");
  expect((await ask(world, "GET", "/api/overview")).json.problems[0].detail).toMatch(/Watch is left out.*another id/);
});

test("being given a device that is at home is no arrival", async () => {
  const world = await World.start({ devices: DEVICES, people: BY_PHONE.people });
  await world.pass(70, () => world.hear(WATCH));
  await ask(world, "PATCH", "/api/devices/watch", { person: "alex" });
  expect(ofPerson(world, "state")).toEqual(["None", "not_home", "None", "home"]);
  expect((await titles(world)).join()).not.toContain("came home");
});

test.each(["a restart", "a reload"])(
  "losing the device that is home, at %s, is no departure for a whole timeout",
  async (way) => {
    const world = await World.start(ALEX);
    await world.hear(WATCH);
    await world.pass(way === "a reload" ? 58 : 70, () => world.hear(PHONE));
    const settings = { ...ALEX, people: [{ name: "Alex", devices: ["watch"] }] };
    if (way === "a reload") await world.gateway.reload(world.config(settings));
    else await world.stop().then(() => world.start(settings));
    await world.pass(55);
    expect(ofPerson(world, "state")).not.toContain("not_home");
  },
);
