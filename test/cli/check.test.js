import { expect, test } from "vitest";
import { CONFIG, runIn } from "../helpers/cli.js";

test("check accepts a good config, and names the line of a bad one", async () => {
  expect(await runIn({ "config.yaml": CONFIG }, "check")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("2 devices"),
  });
  const bad = await runIn({ "my.yaml": "mqtt:\n  devices:\n    - name: Keys" }, "check", "-c", "my.yaml");
  expect(bad).toMatchObject({ code: 2, stderr: expect.stringMatching(/^my.yaml:2:3 .*top level/) });
});

test.each(["devices", "evidence", "household"])(
  "check fails on %s.json that cannot be read, and names the cure",
  async (name) => {
    expect(await runIn({ "config.yaml": CONFIG, [`data/${name}.json`]: "{" }, "check")).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(`${name}.json is corrupt.*restore it from a backup`),
    });
  },
);

test.each([
  ["evidence:\n  exit_doors: binary_sensor.a, binary_sensor.b", 2, "put them between [ and ]"],
  ["evidence:\n  exit_doors: cover.garage", 2, "Make a template binary sensor"],
  ["evidence:\n  motion_sensors: [binary_sensor.a]", 2, "are found by themselves"],
  ["evidence:\n  exit_doors: binary_sensor.a\n  ignore: binary_sensor.a", 0, "which is then no exit"],
  ["scanners:\n  adjust: [{ name: hall, room_min_rssi: 75 }]", 2, "Did you mean -75?"],
])("check names the cure for %j", async (text, code, cure) => {
  expect(await runIn({ "config.yaml": text }, "check")).toMatchObject({ code, stderr: expect.stringContaining(cure) });
});
