import { expect, test } from "vitest";
import { inrange } from "../../helpers/cli.js";
import { sampleFiles } from "../../helpers/import.js";
import { scratch } from "../../helpers/scratch.js";

test.each([
  [["monitr", "."], /Did you mean monitor/],
  [["monitor"], /The path is missing/],
  [["monitor", "."], /not a folder with mqtt_preferences/],
  [["bt_monitor", "gone.yaml"], /gone.yaml: cannot be read/],
])("import %j exits with 2 and says why", async (args, message) => {
  const { code, stderr } = await inrange(["import", ...args], { cwd: scratch() }).exited;
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
});

test("with only a path, the config goes to standard output and the notes to standard error", async () => {
  const { code, stdout, stderr } = await inrange(["import", "."], { cwd: scratch(sampleFiles("theengs")) }).exited;
  expect([code, stdout.split("\n")[0], stderr]).toEqual([
    0,
    "# Imported from theengs.",
    expect.stringMatching(/bindkeys was left out/),
  ]);
});
