import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Program, ROOT } from "../../helpers/program.js";
import { scratch } from "../../helpers/scratch.js";
import { until } from "../../helpers/wait.js";

const gate = (script, cwd = scratch()) =>
  new Program("bash", ["-euo", "pipefail", "-c", `. "$0"\n${script}`, join(ROOT, ".ci/steps.sh")], { cwd });

test("steps that run side by side print in one piece each, with their times", async () => {
  // Each waits for the other at a named pipe, so neither can end unless both run at once.
  const { code, output } = await gate(`mkfifo pipe
    left() { step left sh -c 'echo l1; echo >pipe; echo l2 >&2'; }
    right() { step right sh -c 'echo r1; read line <pipe; echo r2'; }
    together left right`).exited;
  expect(output).toMatch(/=== left\nl1\nl2\n\n=== left: ok after \d+:\d\d\n/);
  expect(output).toMatch(/=== right\nr1\nr2\n\n=== right: ok after \d+:\d\d\n/);
  expect(code, output).toBe(0);
});

test("one failed step fails the run, and the later ones still run", async () => {
  const { code, output } = await gate("lane() { step bad false; step next true; }; together lane; step last true")
    .exited;
  expect(output).toMatch(/^bad .* FAILED\nnext .* ok\nlast .* ok\nFAILED after/m);
  expect(code).toBe(1);
});

test("a lane that dies outside a step fails the run", async () => {
  expect((await gate("lane() { false; step never true; }; together lane").exited).code).toBe(1);
});

test("only the chosen steps run", async () => {
  const { code, output } = await gate("chosen=(web); step webs false; step web true").exited;
  expect([code, output.match(/^--- \w+/gm)]).toEqual([0, ["--- web"]]);
});

test("an interruption ends the running steps, and shows what they had printed", async () => {
  const folder = scratch();
  const file = join(folder, "pid");
  const run = gate("lane() { step hung sh -c 'echo so far; echo $$ >pid; exec sleep 600'; }; together lane", folder);
  const pid = await until(() => existsSync(file) && Number(readFileSync(file, "utf8")));
  const { code, output } = await run.stop();
  expect(output).toContain("=== hung had not ended\nso far\n");
  expect(code).toBe(143);
  // A process that has ended, but that nobody has collected, has no working folder.
  await until(() => !existsSync(`/proc/${pid}/cwd`));
});
