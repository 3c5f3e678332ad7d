import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { M, OTHER } from "../../helpers/adverts.js";
import { CONFIG, inrange, jsonLines, recording } from "../../helpers/cli.js";
import { living, stays } from "../../helpers/motion.js";
import { scratch } from "../../helpers/scratch.js";
import { until } from "../../helpers/wait.js";
import { Flat, labelledLines, PLACES } from "../../helpers/walks.js";

const WALK = recording(labelledLines(Object.keys(PLACES)));
const NO_HUB = `${CONFIG}data_dir: data\nhttp: {port: 0}\n`;

function folderWith(files) {
  const cwd = scratch({ "config.yaml": NO_HUB, ...files });
  return { cwd, run: (...args) => inrange(args, { cwd }).exited };
}

/** The flat's config, for a command that looks for its hub. */
function configOf(flat) {
  flat.config({ ...flat.settings, http: { port: Number(new URL(flat.gateway.http.url).port) } });
  return join(flat.folder, "config.yaml");
}

test("--from learns a labelled recording, replay then uses it, and --undo takes it back", async () => {
  const day = labelledLines(["Study", "Hall"], { seconds: 20 }).map(({ truth, ...line }) => line);
  const { run } = folderWith({ "walk.jsonl": WALK, "day.jsonl": recording(day) });
  const replayed = async () =>
    jsonLines((await run("replay", "day.jsonl", "--json")).stdout).flatMap(({ room }) => room ?? []);

  const { code, stdout } = await run("calibrate", "--from", "walk.jsonl");
  expect([code, stdout]).toEqual([0, expect.stringContaining("Learned 4 rooms: Kitchen, Hall, Study and Bedroom.")]);
  expect(stdout).toMatch(/held back.*\n {2}Kitchen +\d+%.*\n {2}Hall +\d+%/);
  expect(await replayed()).toEqual(["Study", "Hall"]);

  expect((await run("calibrate", "--undo")).stdout).toMatch(/nearest scanner again.*\n.*rooms\.undone\.json/);
  expect(await replayed()).not.toContain("Hall");
  expect((await run("calibrate", "--undo")).stdout).toMatch(/nothing to undo/);
});

test("--from replaces the walks of both rooms that an area was made of", async () => {
  const { cwd, run } = folderWith({ "walk.jsonl": WALK, "hall.jsonl": recording(labelledLines(["Hall"])) });
  await run("calibrate", "--from", "walk.jsonl");
  const areas = [{ id: "kitchen", name: "Hall", room: "kitchen" }];
  writeFileSync(join(cwd, "data/areas.json"), JSON.stringify({ version: 1, areas }));
  expect((await run("calibrate", "--from", "hall.jsonl")).code).toBe(0);
  const { walks } = JSON.parse(readFileSync(join(cwd, "data/rooms.json"), "utf8"));
  expect(walks.map(({ room }) => room)).toEqual(["Study", "Bedroom", "Hall"]);
});

test("a recording of several devices asks which was carried, unless only one of them is tracked", async () => {
  const both = (address) =>
    recording(labelledLines(["Hall"], { address }).flatMap((line) => [line, { ...line, address: OTHER }]));
  const { run } = folderWith({ "tracked.jsonl": both(M), "others.jsonl": both("C0:00:00:00:00:77") });
  expect((await run("calibrate", "--from", "tracked.jsonl")).code).toBe(0);
  expect((await run("calibrate", "--from", "others.jsonl")).stderr).toMatch(/several devices.*--device: C0:00.* and /);
  expect((await run("calibrate", "--from", "others.jsonl", "--device", OTHER.toLowerCase())).code).toBe(0);
  expect((await run("calibrate", "--from", "others.jsonl", "--device", "bag")).stderr).toMatch(
    /no labelled line of bag/,
  );
});

test.each([
  [
    "has no labels",
    ({ truth, ...line }) => line,
    /walk\.jsonl: no line has both a room and a signal.*"truth":"Kitchen"/,
  ],
  ["has a state as a label", (line) => ({ ...line, truth: "not_home" }), /walk\.jsonl: a "truth" cannot be used/],
])("a recording that %s is refused, and nothing is stored", async (_what, change, message) => {
  const { cwd, run } = folderWith({ "walk.jsonl": recording(labelledLines(["Hall"]).map(change)) });
  const { code, stderr } = await run("calibrate", "--from", "walk.jsonl");
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(existsSync(join(cwd, "data/rooms.json"))).toBe(false);
});

test("the walks of another house are moved aside, not mixed in", async () => {
  const other = labelledLines(["Hall", "Study"]).map((line) => ({ ...line, scanner: `new ${line.scanner}` }));
  const { cwd, run } = folderWith({ "walk.jsonl": WALK, "other.jsonl": recording(other) });
  await run("calibrate", "--from", "walk.jsonl");
  expect((await run("calibrate", "--from", "other.jsonl")).stderr).toMatch(/made with other scanners/);
  const count = (name) => JSON.parse(readFileSync(join(cwd, "data", name), "utf8")).walks.length;
  expect([count("rooms.json"), count("rooms.undone.json")]).toEqual([2, 4]);
});

test("a walk needs a running hub", async () => {
  const { code, stderr } = await folderWith({}).run("calibrate");
  expect([code, stderr]).toEqual([2, expect.stringMatching(/inrange is not running.*Start it/)]);
});

test("a running hub takes up a recording's rooms at once", async () => {
  const flat = await Flat.open();
  const file = join(flat.folder, "walk.jsonl");
  writeFileSync(file, WALK);
  await inrange(["calibrate", "-c", configOf(flat), "--from", file]).exited;
  await flat.stay("Hall", 15);
  expect(flat.room).toBe("Hall");
  expect((await inrange(["calibrate", "-c", configOf(flat), "--show"]).exited).stdout).toMatch(/Hall +\d+%/);
});

test("the terminal leads from room to room, and ends with how well each is recognised", async () => {
  const flat = await Flat.open();
  const program = inrange(["calibrate", "-c", configOf(flat)], { input: "Kitchen\nHall\n\n" });
  for (const room of ["Kitchen", "Hall"]) {
    await until(() => flat.gateway.calibration.session?.status().room === room, { describe: () => program.output });
    await flat.stay(room, 30);
    await program.prints(new RegExp(`${room === "Hall" ? "learned.*" : ""}\\[#####\\.{5}] heard by Kitchen \\(-`, "s"));
    await flat.stay(room, 30);
    await program.prints(new RegExp(`${room} is learned`));
  }
  const { code, stdout } = await program.exited;
  expect([code, stdout]).toEqual([0, expect.stringMatching(/Kitchen +\d+%.*Hall +\d+%.*Study +not walked/s)]);
});

test("Ctrl-C cancels the walk on the hub too", async () => {
  const flat = await Flat.open();
  const program = inrange(["calibrate", "-c", configOf(flat)], { input: "Hall\n" });
  await program.prints(/Ctrl-C cancels/);
  expect((await program.stop("SIGINT")).output).toMatch(/cancelled/);
  expect(await flat.api("GET", "walk")).toEqual({ state: "idle" });
});

test("--from learns a recording that has motion and no labels, replay then uses it, and --undo takes it back", async () => {
  const day = living([
    ["Study", 30],
    ["Hall", 30],
  ]);
  const { run } = folderWith({ "life.jsonl": recording(living(stays(30))), "day.jsonl": recording(day) });
  const replayed = async () =>
    jsonLines((await run("replay", "day.jsonl", "--json")).stdout).flatMap(({ room }) => room ?? []);

  for (const _twice of [1, 2]) {
    const { stdout, stderr } = await run("calibrate", "--from", "life.jsonl");
    expect([stderr, stdout]).toEqual([
      "",
      expect.stringMatching(/^Learned 4 rooms from motion[\s\S]*Hall +\d+% {2}learned from motion/),
    ]);
  }
  expect(await replayed()).toEqual(["Study", "Hall"]);
  expect((await run("calibrate", "--undo")).stdout).toMatch(/motion\.undone\.json/);
  expect(await replayed()).not.toContain("Hall");
});

test.each([
  ["too short", living(stays(2)), /does not go clearly with any device's signals. Record an hour/],
  ["of another device", living(stays(30), { address: OTHER }), /none of the config's devices is in it/],
])("--from says why a recording with motion that is %s teaches nothing", async (_what, lines, cause) => {
  const { run, cwd } = folderWith({ "life.jsonl": recording(lines) });
  expect(await run("calibrate", "--from", "life.jsonl")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(cause),
  });
  expect(existsSync(join(cwd, "data/motion.json"))).toBe(false);
});

test("a running hub takes over what --from has learned from motion", async () => {
  const flat = await Flat.open();
  writeFileSync(join(flat.folder, "life.jsonl"), recording(living(stays(30))));
  await inrange(["calibrate", "--from", join(flat.folder, "life.jsonl"), "-c", configOf(flat)]).exited;
  await flat.stay("Hall", 20);
  expect(flat.room).toBe("Hall");
});
