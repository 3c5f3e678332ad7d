// Checks settings against a schema, and rewords zod's issues as mistakes with a cure.

import type { z } from "zod";
import { ANY_ITEM, knownKeys, type Path, recordAt, showPath } from "./shape.ts";
import type { ConfigSource } from "./source.ts";
import { closest } from "./suggest.ts";

/** What other tools call our keys. */
const SYNONYMS: Record<string, string[]> = {
  url: ["host", "broker", "server", "port"],
  mac: ["address"],
  ibeacon: ["uuid"],
  stale_timeout: ["timeout", "consider_home", "away_timeout"],
  adapter: ["interface"],
  people: ["person", "persons"],
  devices: ["device_trackers"],
  do: ["then", "action", "actions"],
  when: ["trigger", "on"],
  if: ["condition", "conditions"],
  for: ["duration"],
  run: ["command"],
};

/** Keys that people expect, and that have no counterpart. */
const NEEDLESS = new Map([
  [
    "motion_sensors",
    "Home Assistant's motion sensors are found by themselves. To leave one out, list it under evidence.ignore",
  ],
]);

/** Returns nothing if there are mistakes, and adds each to the source's problems. */
export function validate<Output>(source: ConfigSource, schema: z.ZodType<Output>): Output | undefined {
  const result = schema.safeParse(source.tree, { reportInput: true });
  const known = result.success ? [] : knownKeys(schema).map(({ path }) => path);
  for (const issue of result.error?.issues ?? []) {
    const path = issue.path as Path;
    if (issue.code !== "unrecognized_keys") source.addProblem(path, explain(issue));
    else for (const key of issue.keys) unknownKey(source, known, path, key);
  }
  return result.data;
}

function explain(issue: z.core.$ZodIssue): string {
  if (issue.code === "too_big") return `has more items than the limit of ${issue.maximum}. Remove some`;
  if (issue.code === "invalid_key") return "cannot be a name here. Use letters, digits and dashes";
  if (issue.code !== "invalid_type") return issue.message;
  if (issue.input === undefined) return "is missing. Add it";
  if (issue.expected === "array") return 'should be a list. Start each item with "- "';
  if (issue.expected === "string") return "should be a single value. If it starts with [ or {, put it in single quotes";
  return 'should hold settings. Write them as "key: value" lines, with a space after each colon';
}

function unknownKey(source: ConfigSource, known: readonly Path[], parent: Path, key: string): void {
  const here = showPath(parent.map((part) => (typeof part === "number" ? ANY_ITEM : part)));
  const holder = (path: Path) => showPath(path.slice(0, -1));
  const siblings = known.filter((path) => holder(path) === here).map((path) => String(path.at(-1)));
  const homes = known.filter((path) => path.at(-1) === key).map(holder);
  const synonym = siblings.find((name) => SYNONYMS[name]?.includes(key));
  const near = synonym ?? closest(key, siblings);

  let cure = NEEDLESS.get(key) ?? (near ? `Did you mean ${near}?` : `The settings here are ${siblings.join(", ")}`);
  if (homes.includes("")) cure = "It belongs at the top level: remove its indentation";
  else if (homes.length > 0 && !synonym)
    cure = `It belongs under ${homes.join(" or ").replaceAll("[0]", "")}: move it there`;

  // An unknown key may be a secret, so only its start is shown: YAML reads `password:hunter2` without its space, or an
  // IRK pasted on its own, as a key.
  const shown = /^[\p{L}_ -][\p{L}\d_ -]{0,20}(?![\p{L}\d_+/-])|^[a-z_]+$/u.exec(key)?.[0] ?? "";
  // Between braces, YAML also reads whatever follows a comma in a password as a key.
  const values = recordAt(source.tree, ...parent);
  const spilt = !near && homes.length === 0 && values[key] === undefined && values.password !== undefined;
  const safe = spilt ? "" : shown.replace(/^(password|irk|token) .*/, "$1");
  const path = [...parent, safe === key ? key : `${safe}…`];
  source.mark(path, source.placeOf([...parent, key]));
  source.addProblem(path, `is not a setting${homes.length > 0 ? " here" : ""}. ${cure}`);
}
