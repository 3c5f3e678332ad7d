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
