import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../../bench/random.js";
import { importConfig } from "../../../src/cli/import/importers.ts";
import { readYaml } from "../../../src/config/yaml.ts";
import { buildConfig } from "../../../src/extensions/config.ts";
import { InputError } from "../../../src/support/errors.ts";
import { imported, SAMPLES, sampleFiles } from "../../helpers/import.js";
import { scratch } from "../../helpers/scratch.js";
import { settingChanges } from "../../helpers/setting-changes.js";

const SEED = Number(process.env.FUZZ_SEED ?? 1);

/** In Home Assistant's folder, only these are the Bluetooth trackers' settings. All else must stay unread. */
const HOME_ASSISTANT = {
  "known_devices.yaml": /./,
  ".storage/core.config_entries": /^data,entries,(?:1,data|3,options)/,
  ".storage/core.device_registry": /^data,devices,[12],(?:name_by_user|disabled_by)/,
  ".storage/person": /^data,items,[01],(?:name|device_trackers,[01])/,
};

function outcome(tool, folder) {
  let result;
  try {
    result = importConfig(tool, folder);
  } catch (error) {
    if (error instanceof InputError) return { text: "", notes: error.message };
    throw error;
  }
  buildConfig(readYaml(result.text, "output"), ".");
  return { text: result.text, notes: result.notes.join("\n") };
}

/** A line that has only moved is no change. */
const gist = ({ text, notes }) => text + notes.replace(/:\d+:|\(line \d+\)/g, "");

/** The lines of a file that the notes name as left out. */
function linesLeftOut({ notes }, path) {
  const own = notes.split("\n").filter((note) => note.startsWith(`${path}:`) && note.includes(" was left out"));
  return own.flatMap((note) =>
    [...note.slice(path.length).matchAll(/^:(\d+):|\(line (\d+)\)/g)].map(([, a, b]) => Number(a ?? b)),
  );
}

describe.each(Object.entries(SAMPLES))("%s", (sample, tool) => {
  test("any one setting that is changed or added changes the config or the notes, unless those name it already", () => {
    const random = seededRandom(SEED);
    const files = sampleFiles(sample);
    const folder = scratch(files);
    const unnoticed = [];
    let tried = 0;
    for (const [name, original] of Object.entries(files)) {
      const path = join(folder, name);
      const { plain, changes } = settingChanges(name, original, random);
      writeFileSync(path, plain);
      const before = outcome(tool, folder);
      const named = linesLeftOut(before, path);
      for (const change of changes) {
        if (tool === "home-assistant" && !HOME_ASSISTANT[name]?.test(change.path.join())) continue;
        tried++;
        writeFileSync(path, change.text);
        const after = outcome(tool, folder);
        const isNamed =
          change.lines.some((line) => named.includes(line)) || before.notes.includes(`: ${change.path.at(-1)} of `);
        if (gist(after) === gist(before) && !isNamed) unnoticed.push(`${name}: ${change.path.join(".")}`);
        expect(after.notes).not.toMatch(/hunter|feedface|00112233|ABEiM/);
      }
      writeFileSync(path, original);
    }
    expect([unnoticed, tried > 10]).toEqual([[], true]);
  });

  test("is recognised without being named", () => {
    const { text, notes } = imported(undefined, sampleFiles(sample));
    expect([text.split("\n")[0], notes]).toEqual([
      `# Imported from ${tool}.`,
      expect.stringContaining(`settings of ${tool}.`),
    ]);
  });

  test.each([
    ["with Windows line ends and a byte order mark", (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`],
    ["as UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ])("gives the same when saved %s", (_name, save) => {
    const files = sampleFiles(sample);
    const saved = Object.fromEntries(Object.entries(files).map(([name, text]) => [name, save(text)]));
    expect(imported(undefined, saved).text).toBe(imported(tool, files).text);
  });

  test("is named when its files are given to any other importer", () => {
    const folder = scratch(sampleFiles(sample));
    for (const other of new Set(Object.values(SAMPLES)))
      if (other !== tool)
        expect(outcome(other, folder).notes, other).toContain(`These look like the files of ${tool}.`);
  });
});

test("a file in the folder that was not read is named", () => {
  const { notes } = imported("monitor", {
    ...sampleFiles("monitor"),
    "known_static_addresses.txt": "AA:BB:CC:00:00:07",
  });
  expect(notes).toMatch(/known_static_addresses.txt was not read/);
});

test.each([
  ["inrange's own config", "devices:\n  - name: Keys\n    mac: C0:00:00:00:00:01", /needs no import/],
  ["ESPresense-companion's", "mqtt: {host: a}\nnodes:\n  - name: Den", /scanners.espresense/],
  ["anything else", "hello", /does not look like the files of any tool.*Name the tool/],
])("%s is not guessed at", (_name, text, advice) => {
  expect(() => imported(undefined, { "a.yaml": text }, "a.yaml")).toThrow(advice);
});

test("a folder that has two tools' files is not guessed at", () => {
  expect(() => imported(undefined, { ...sampleFiles("presence"), ...sampleFiles("monitor") })).toThrow(
    /presence or monitor/,
  );
});
