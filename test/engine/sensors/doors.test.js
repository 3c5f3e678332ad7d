import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ask } from "../../helpers/api.js";
import { inrange, jsonLines } from "../../helpers/cli.js";
import { dataFile, fixtureJson, installFixture, storedJson } from "../../helpers/disk.js";
import { eventsSent } from "../../helpers/home-assistant.js";
import { FRONT_DOOR, SensedFlat, sensorOf } from "../../helpers/motion.js";
import { scratch } from "../../helpers/scratch.js";

const DOORS = { evidence: { exit_doors: [FRONT_DOOR] } };

async function atHome(settings = DOORS) {
  const flat = await SensedFlat.open(settings);
  await flat.stay("Kitchen", 250);
  return flat;
}

async function withFlatBattery(settings) {
  const flat = await atHome(settings);
  await flat.stay(undefined, 70);
  return flat;
}

const titles = async (flat) => (await flat.api("GET", "activity?id=household")).entries.map(({ title }) => title);

/** The household's changes when a download is replayed with the hub's own config. */
async function replayed(flat, path) {
  const file = join(flat.folder, "download.jsonl");
  writeFileSync(file, (await ask(flat, "GET", `/api/${path}/recording`)).text);
  const { stdout, stderr } = await inrange(["replay", file, "--household", "--json"], { cwd: flat.folder }).exited;
  expect(stderr).toBe("");
  return jsonLines(stdout).findLast(({ household }) => household).household;
}

test("a flat battery is a problem, survives a restart, and ends when the owner says that the device has left", async () => {
  const flat = await withFlatBattery();
  expect([flat.states().at(-1), flat.household, await flat.problems()]).toEqual([
    "not_home",
    "None",
    ["silent_without_door"],
  ]);
  expect(await titles(flat)).toContain("Keys fell silent with no exit door used");

  await flat.stop();
  await flat.pass(600);
  await flat.start();
  await flat.stay(undefined, 90);
  await flat.useDoor();
  await flat.stay(undefined, 90);
  expect([flat.broker.changes("inrange/household/state").slice(-2), await flat.problems()]).toEqual([
    ["home", "None"],
    ["silent_without_door"],
  ]);
  expect(eventsSent(flat)).not.toContain("household last_left");

  await flat.publish("inrange/bridge/request/device/left", { device: "keys" });
  await flat.stay(undefined, 5);
  expect([flat.household, await flat.problems()]).toEqual(["not_home", []]);
  expect(await titles(flat)).toContain("You said that Keys has left");
  expect(await flat.api("POST", "devices/keys/left", {})).toMatchObject({
    status: 400,
    error: expect.stringMatching(/Nothing is waiting/),
  });
});

test("the journal tells of the door, and its recordings replay to the hub's own verdict", async () => {
  const flat = await withFlatBattery();
  const latest = async () => (await flat.api("GET", "activity?id=keys")).entries.find(({ departure }) => departure);
  expect([await replayed(flat, `activity/${(await latest()).key}`), await replayed(flat, "devices/keys")]).toEqual([
    "unknown",
    "unknown",
  ]);

  await flat.stay("Kitchen", 250);
  await flat.useDoor();
  await flat.stay(undefined, 70);
  const { key, details } = await latest();
  expect(details).toContain("The exit door Front door was used just as it fell silent.");
  expect([flat.household, await replayed(flat, `activity/${key}`), await replayed(flat, "devices/keys")]).toEqual(
    Array(3).fill("not_home"),
  );
  expect(jsonLines((await ask(flat, "GET", "/api/devices/keys/recording")).text)).toContainEqual({
    t: expect.any(Number),
    ...{ sensor: sensorOf("Hall"), kind: "motion", room: "Hall", on: false },
  });
});

test.each([
  ["a message is lost", (flat) => flat.number++],
  ["Home Assistant falls silent", (flat) => Object.assign(flat.homeAssistant, { isConnected: false })],
  ["the sensor is unavailable", (flat) => flat.set(FRONT_DOOR, undefined)],
])("if %s, the doors say nothing", async (_what, fault) => {
  const flat = await atHome();
  await fault(flat);
  await flat.stay(undefined, 70);
  expect(flat.household).toBe("not_home");
});

test("a door long after a flat battery changes nothing, although a scanner was down in between", async () => {
  const flat = await atHome();
  await flat.stay(undefined, 20);
  await flat.kill("Bedroom");
  await flat.stay(undefined, 200);
  await flat.useDoor();
  flat.down.clear();
  await flat.stay(undefined, 150);
  expect([flat.broker.changes("inrange/household/state").includes("not_home"), await flat.problems()]).toEqual([
    false,
    ["silent_without_door"],
  ]);
});

test("a door that stays unavailable becomes a Repair", async () => {
  const flat = await SensedFlat.open(DOORS);
  const repairs = () => flat.broker.json("inrange/bridge/integration").repairs.map(({ title }) => title);
  await flat.set(FRONT_DOOR, undefined);
  await flat.stay("Kitchen", 20);
  expect(await flat.problems()).toEqual([]);
  await flat.stay("Kitchen", 40);
  expect([await flat.problems(), repairs()]).toEqual([["door_unavailable"], []]);
  await flat.stay("Kitchen", 170);
  expect(repairs()).toEqual(["The exit door Front door is not being watched"]);
});

test("the story of a departure names an exit door that was not watched, such as a misspelt one", async () => {
  const flat = await SensedFlat.open({ evidence: { exit_doors: ["binary_sensor.frontdoor"] } });
  await flat.stay("Kitchen", 260);
  await flat.stay(undefined, 70);
  const { details } = (await flat.api("GET", "activity?id=keys")).entries.find(({ departure }) => departure);
  expect(details).toContainEqual(expect.stringContaining("binary_sensor.frontdoor was not being watched"));
});

test("a door that is chosen on the page is saved and asked for, and taking it off is no departure", async () => {
  const flat = await SensedFlat.open();
  const choose = (exit_door) => flat.api("PATCH", `sensors/${FRONT_DOOR}`, { exit_door });
  expect((await choose(true)).sensors).toContainEqual(expect.objectContaining({ name: "Front door", exit_door: true }));
  expect(await flat.problems()).toEqual([]);
  expect(storedJson(flat, "evidence.json")).toEqual({ ...fixtureJson("evidence-1.json"), ignore: [] });
  await flat.stay("Kitchen", 260);
  await flat.stay(undefined, 70);
  await choose(false);
  await flat.stay(undefined, 50);
  expect([flat.household, await flat.problems()]).toEqual(["None", []]);
  await flat.stay(undefined, 20);
  expect(flat.household).toBe("not_home");
});

test.each([
  [FRONT_DOOR, { exit_door: false }, /config file lists this sensor under evidence.exit_doors/],
  [sensorOf("Hall"), { exit_door: true }, /not a door/],
  ["binary_sensor.other", { ignored: true }, /no such sensor/],
  ["light.hall", { ignored: true }, /not the entity id of a binary sensor/],
])("the page refuses for %s %o", async (id, choice, cause) => {
  const flat = await SensedFlat.open(DOORS);
  expect(await flat.api("PATCH", `sensors/${id}`, choice)).toMatchObject({
    status: 400,
    error: expect.stringMatching(cause),
  });
});

test("while the chosen doors cannot be read, the house is not called empty", async () => {
  const flat = await SensedFlat.open({}, (one) => {
    installFixture(one, "evidence-1.json", "evidence.json");
    writeFileSync(dataFile(one, "evidence.json"), "{");
  });
  await flat.stay(undefined, 70);
  expect([flat.household, await flat.problems()]).toEqual(["None", ["evidence_unreadable"]]);
});

test("version 1 of the integration's message of sensors is understood", async () => {
  const flat = await SensedFlat.open(DOORS);
  await flat.publish("inrange/home_assistant/sensors", fixtureJson("integration-sensors-1.json"));
  const watched = (await flat.api("GET", "sensors")).sensors.flatMap(({ name, on }) =>
    on === undefined ? [] : [[name, on]],
  );
  expect(watched).toEqual([
    ["Front door", false],
    ["Hall motion", true],
  ]);
});

test("version 2 of the journal is told whole", async () => {
  const journal = readFileSync(new URL("../../fixtures/journal-2.jsonl", import.meta.url), "utf8");
  const cwd = scratch({ "config.yaml": "data_dir: data", "data/journal/2026-01-01.jsonl": journal });
  const { stdout, stderr } = await inrange(["why", "--at", "2026-01-01T01:00Z"], { cwd }).exited;
  expect(stderr).toBe("");
  for (const words of [
    "fell silent with no exit door used",
    "You said that Keys has left",
    "The exit door Front door was used",
  ])
    expect(stdout).toContain(words);
});
