// Sorts the tests of `npm test` by what they need. A file's group follows from what it imports, itself or through
// helpers, so there is no list to keep.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** A file is in the first group whose pattern fits one of its imports. The slowest group comes first. */
const MARKS = {
  simulator: /^test\/simulator\//,
  programs: /^(?:node:child_process|@lydell\/node-pty)$/,
  hubs: /^(?:node:(?:net|tls|dgram|https?)|aedes|mqtt|ws|src\/.*\/hub\.ts)$/,
};

export const GROUPS = [...Object.keys(MARKS), "pure"];

const IMPORT = /^(?:import|export) (?:([^;"]*) from )?"([^"]+)"|\bimport\("([^"]+)"\)/gm;

/** Only the tests' own code is followed: the product imports much that a test of one function never runs. */
function importsOf(file) {
  if (!/^(?:test|bench)\/.*\.js$/.test(file) || !existsSync(join(ROOT, file))) return [];
  return (
    [...readFileSync(join(ROOT, file), "utf8").matchAll(IMPORT)]
      // The helper that starts programs also knows the project's folder, and asking for that starts nothing.
      .filter(([, names]) => names !== "{ ROOT }")
      .map(([, , fixed, dynamic]) => fixed ?? dynamic)
      .map((target) => (target.startsWith(".") ? join(dirname(file), target) : target))
  );
}

export function groupOf(path) {
  const reached = new Set([relative(ROOT, path)]);
  for (const file of reached) for (const target of importsOf(file)) reached.add(target);
  return Object.keys(MARKS).find((group) => [...reached].some((target) => MARKS[group].test(target))) ?? "pure";
}

/** The test files of these groups, as paths from the project's folder. */
export function filesOf(groups) {
  const unknown = groups.find((group) => !GROUPS.includes(group));
  if (unknown !== undefined) throw new Error(`There is no group "${unknown}". The groups are ${GROUPS.join(", ")}.`);
  return readdirSync(join(ROOT, "test"), { recursive: true })
    .filter((path) => path.endsWith(".test.js") && !path.startsWith("integration/"))
    .map((path) => join("test", path))
    .filter((path) => groups.includes(groupOf(join(ROOT, path))));
}
