import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { inrange, jsonLines, runIn } from "../../helpers/cli.js";
import { ALEX } from "../../helpers/people.js";
import { scratch } from "../../helpers/scratch.js";

const fixture = (name) => readFileSync(new URL(`../../fixtures/${name}`, import.meta.url), "utf8");
const JOURNAL = fixture("journal-1.jsonl");
const files = (journal = JOURNAL) => ({ "config.yaml": stringify(ALEX), "data/journal/2026-01-01.jsonl": journal });
const why = (args, journal) =>
  inrange(["why", ...args], { cwd: scratch(files(journal)), env: { TZ: "Etc/GMT-3" } }).exited;

test("version 1 of the journal answers why the alarm armed at three, in local time", async () => {
  const { code, stdout, stderr } = await why(["--at", "2026-01-01 03:01"]);
  expect([code, stderr]).toEqual([0, ""]);
  expect(stdout).toMatch(/^At 2026-01-01 03:01:59: Nobody is home \(2026-01-01 03:01:\d\d\)/);
  expect(stdout).toMatch(
    /Phone left\n +It was last heard at 03:00:\d\d, 60 s earlier, in Hall, by the scanner hall, at -82 dBm \(fair\)/,
  );
  expect(stdout).toMatch(/The scanner hall was listening.\n +Its timeout of 60 s ran out/);
  expect(stdout).toMatch(/Soon afterwards:\n.*\n.*Phone came home, in Hall/);
});

test.each(["alex", "Alex", "person.alex", "device_tracker.alex"])(
  "%s names a person, whose story has their devices in it",
  async (id) => {
    const { stdout } = await why([id, "--json"]);
    expect(jsonLines(stdout).map(({ title }) => title)).toEqual(
      expect.arrayContaining(["Phone left", "Alex left", "Alex came home, in Hall"]),
    );
    expect(stdout).not.toContain('"household"');
  },
);

test("it says when inrange was not running, and when the journal has nothing", async () => {
  expect((await why(["phone"])).stdout).toMatch(/^Now: inrange is not running.\nBefore that: Phone came home/);
  expect((await why(["phone", "--at", "2025-06-01"])).stdout).toMatch(/nothing on phone. It goes back to 2026-01-01/);
});

test("a journal that was torn, or saved again with other line ends, is still read", async () => {
  const { stdout, stderr } = await why([], `\ufeff${JOURNAL.replaceAll("\n", "\r\n")}{"v":1,"key":"17`);
  expect([stdout, stderr]).toEqual([(await why([])).stdout, expect.stringMatching(/some lines are damaged/)]);
});

test("a name from the journal cannot work the terminal", async () => {
  expect((await why([], JOURNAL.replaceAll("Phone", "Ph\\u001b[2Jone"))).stdout).toContain("Ph\\u001b[2Jone left");
});

test("an unknown id, and a missing journal, get their cure", async () => {
  expect(await why(["phoen"])).toMatchObject({ code: 2, stderr: expect.stringContaining("Did you mean phone?") });
  expect(await runIn({}, "why")).toMatchObject({ code: 1, stderr: expect.stringMatching(/no journal in .*-c/) });
});

test("what a restart finds again does not pass for the time of a departure, and the cause comes first", async () => {
  const entries = jsonLines(JOURNAL);
  const left = entries.findLast(({ kind, state }) => kind === "household" && state === "not_home");
  const later = (seconds, entry) => ({
    v: 1,
    key: `${left.at + 1000 * seconds}-x`,
    at: left.at + 1000 * seconds,
    ...entry,
  });
  const journal = [
    ...entries.slice(0, entries.indexOf(left) + 1),
    later(60, { kind: "stop", orderly: true }),
    later(70, { kind: "start", version: "1.1.0" }),
    later(71, { kind: "household", state: "not_home", reason: "every device is away" }),
  ];
  const { stdout } = await why(
    ["--at", "2026-01-01 04:00"],
    journal.map((entry) => `${JSON.stringify(entry)}\n`).join(""),
  );
  expect(stdout).toMatch(
    /^.*Nobody is home \(2026-01-01 03:01:\d\d\).\nThe last to go was Phone. It was last heard at 03:00/,
  );
  expect(stdout.match(/Nobody is home/g)).toHaveLength(2);
});
