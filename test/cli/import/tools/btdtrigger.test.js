import { expect, test } from "vitest";
import { parse } from "yaml";
import { inrange } from "../../../helpers/cli.js";
import { imported } from "../../../helpers/import.js";
import { scratch } from "../../../helpers/scratch.js";

test("btdtrigger's lists, quotes and braces are carried over", () => {
  const toml = `[[triggers]]\ndevice = ["AA", 'BB\\d']\nstatus = ["NEW", "DEL"]\ncommand = "say 'hi %name%' {x} }"\ncolour = 1\n`;
  const { text, notes } = imported("btdtrigger", { "a.toml": toml }, "a.toml");
  expect(parse(text).rules).toMatchObject([
    { when: ["appears", "lost"], address: ["AA", "BB\\d"], do: { run: ["say", "hi {name}", "{{x}}", "}"] } },
  ]);
  expect(notes).toMatch(/triggers\[0\]\.colour was left out, as it means nothing/);
});

test.each([
  ["[[triggers]]\ndevice = .*", /a\.toml:2:10 {2}this is not valid TOML/],
  ["a = 1", /has no triggers/],
  ['[[triggers]]\ndevice = "A"\nstatus = "CHG"\ncommand = "x"', /triggers\[0\]\.status: should be NEW or DEL/],
  [
    '[[triggers]]\ndevice = "("\nstatus = "NEW"\ncommand = "x"',
    /^a\.toml {2}triggers\[0\]\.device: is not a regular expression/,
  ],
])("a mistake in a TOML file is named in its own terms: %j", async (toml, message) => {
  const { code, stderr } = await inrange(["run", "-c", "a.toml"], { cwd: scratch({ "a.toml": toml }) }).exited;
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
});

test("a no-break space in a command is named with its line", () => {
  const toml = '[[triggers]]\ndevice = "AA"\nstatus = "NEW"\ncommand = "say\u00a0hello"';
  expect(imported("btdtrigger", { "a.toml": toml }, "a.toml").notes).toMatch(
    /a.toml:4: triggers\[0\].command has a no-break space/,
  );
});
