import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { KEY_ADDRESSES, M } from "../helpers/adverts.js";
import { CONFIG, inrange, jsonLines, recording, runIn } from "../helpers/cli.js";
import { scratch } from "../helpers/scratch.js";

const lines = recording([
  { t: 1012.5, address: M, rssi: -61, scanner: "kitchen", extra: true },
  { t: 1072.5, address: M.toLowerCase(), scanner: "kitchen" },
  { t: 1200, address: KEY_ADDRESSES[0], rssi: -70, scanner: "hall" },
]);
const changes = [
  { t: 1012.5, device: "keys", state: "home", room: "kitchen", reason: "heard at -61 dBm" },
  { t: 1072.5, device: "phone", state: "not_home", room: null },
  { t: 1132.5, device: "keys", state: "not_home", reason: "not heard for 60 s" },
  { t: 1200, device: "phone", state: "home", room: "hall" },
  { t: 1260, device: "phone", state: "not_home" },
];

test.each([
  ["plain", lines],
  ["gzipped", gzipSync(lines)],
  ["as PowerShell saves it", Buffer.from(`\ufeff${lines.replaceAll("\n", "\r\n")}`, "utf16le")],
])("prints each change of a recording that is %s", async (_name, content) => {
  const result = await runIn({ "config.yaml": CONFIG, walk: content }, "replay", "walk", "--json");
  expect([result.code, result.stderr]).toEqual([0, ""]);
  expect(jsonLines(result.stdout)).toMatchObject(changes);
});

test("names a bad line, and goes on", async () => {
  const result = await runIn({ "config.yaml": CONFIG, walk: `{"t":1}\n${lines}{"t":12` }, "replay", "walk", "--json");
  expect(result.stderr).toMatch(/^walk:1: "address" should look like.*\nwalk:5: this is not a JSON object/);
  expect(jsonLines(result.stdout)).toMatchObject(changes);
});

test("a config and a recording as version 1.0 has them still work", async () => {
  const cwd = new URL("../fixtures", import.meta.url);
  const { stdout, stderr } = await inrange(["replay", "recording-1.jsonl", "-c", "config-1.yaml", "--json"], { cwd })
    .exited;
  const lines = jsonLines(stdout).map(({ t, device, state, rule }) => `${t} ${rule ?? `${device} ${state}`}`);
  expect([stderr, lines]).toEqual([
    "",
    ["12.5 keys home", "13 phone home", "72.5 keys not_home", "133 phone not_home", "247.5 car not_home", "433 Empty"],
  ]);
});

test("for a reader it prints times of day, and no departure of what it never held", async () => {
  const replay = (origin) => {
    const walk = recording([0, 3700].map((t) => ({ t: origin + t, address: M, rssi: -61, scanner: "hall" })));
    return inrange(["replay", "walk"], { cwd: scratch({ "config.yaml": CONFIG, walk }), env: { TZ: "Etc/GMT-1" } })
      .exited;
  };
  const { stdout, stderr } = await replay(5);
  expect(stdout.match(/^ *\S+ +\w+ +\w+/gm).map((line) => line.trim().split(/ +/).join(" "))).toEqual([
    "0:00:05 keys home",
    "0:01:05 keys not_home",
    "1:01:45 keys home",
    "1:02:45 keys not_home",
  ]);
  expect(stderr).toBe("Not in this recording: phone.\n");
  expect((await replay(Date.UTC(2026, 11, 24, 2) / 1000)).stdout).toMatch(/^2026-12-24 03:00:00 {2}keys/);
});

test("a person's changes are printed like a device's", async () => {
  const files = { "config.yaml": `${CONFIG}people: [{name: Alex, devices: [keys, phone]}]`, walk: lines };
  const all = jsonLines((await runIn(files, "replay", "walk", "--json")).stdout);
  expect(all.filter(({ person }) => person)).toEqual([
    { t: 1012.5, person: "alex", state: "home", room: "kitchen", reason: "Keys is home" },
    { t: 1132.5, person: "alex", state: "not_home", room: null, reason: "Keys and Phone are away" },
    { t: 1200, person: "alex", state: "home", room: "hall", reason: "Phone is home" },
    { t: 1260, person: "alex", state: "not_home", room: null, reason: "Keys and Phone are away" },
  ]);
});

test("with --household it prints the household's changes too, and runs on until that has left", async () => {
  // A day of steady adverts makes the tracker quick, while the household stays patient.
  const day = Array.from({ length: 18_000 }, (_none, n) => ({ t: 5 * n, address: M, rssi: -61 }));
  const files = { "config.yaml": `devices: [{name: Keys, mac: "${M}"}]`, walk: recording(day) };
  const all = jsonLines((await runIn(files, "replay", "walk", "--json", "--household")).stdout);
  expect(all).toMatchObject([
    { t: 0, device: "keys", state: "home" },
    { t: 0, household: "home", reason: "Keys is home" },
    { t: 89_995 + 15, device: "keys", state: "not_home" },
    { t: 89_995 + 235, household: "not_home", reason: "nobody was heard while every needed scanner listened" },
  ]);
  expect((await runIn(files, "replay", "walk", "--household")).stdout).toMatch(/25:03:50 {2}household {2}not_home/);
});

test.each([
  [{ sensor: 5, kind: "door", on: true }, /"sensor" should be an entity id/],
  [{ sensor: "binary_sensor.a", kind: "window", on: true }, /"kind" should be "motion" or "door"/],
  [{ sensor: "binary_sensor.a", kind: "door" }, /"on" should be true, false, or null/],
  [{ sensor: "binary_sensor.a", kind: "motion", on: true }, /"room" should name the room/],
])("names what is wrong with the sensor's line %o, and goes on", async (line, cause) => {
  const walk = recording([{ t: 1000, ...line }]) + lines;
  const { stdout, stderr } = await runIn({ "config.yaml": CONFIG, walk }, "replay", "walk", "--json");
  expect(stderr).toMatch(cause);
  expect(jsonLines(stdout)).toMatchObject(changes);
});

test.each(["motion", "rooms", "evidence", "adjustments"])(
  "says that it does without a damaged %s.json",
  async (name) => {
    const files = { "config.yaml": CONFIG, walk: lines, [`data/${name}.json`]: "{" };
    const { stdout, stderr } = await runIn(files, "replay", "walk", "--json");
    expect(stderr).toContain(`${name}.json is corrupt`);
    expect(jsonLines(stdout)).toMatchObject(changes);
  },
);

test.each([
  ["", "The door binary_sensor.door is in this recording, and is not used"],
  ["evidence: { exit_doors: binary_sensor.dor }", "The exit door binary_sensor.dor is not in this recording"],
  ["scanners: { adjust: [{ name: Kitchn, room_min_rssi: -70 }] }", "Did you mean kitchen?"],
])("says what has no effect, given %j", async (more, warning) => {
  const walk = recording([
    { t: 0, sensor: "binary_sensor.door", kind: "door", on: false },
    { t: 1, address: M, scanner: "kitchen", rssi: -60 },
  ]);
  const files = { "config.yaml": `${CONFIG}\n${more}`, walk };
  expect((await runIn(files, "replay", "walk", "--household")).stderr).toContain(warning);
});
