// Writes an importer's settings as a config that passes `check`. What would not pass is taken out, and named.

import { Document, isScalar, visit } from "yaml";
import { type Path, showPath, valueAt } from "../../config/shape.ts";
import { ConfigError, type ConfigProblem } from "../../config/source.ts";
import { readYaml } from "../../config/yaml.ts";
import { buildConfig } from "../../extensions/config.ts";
import { missingIds } from "../../extensions/rules/config.ts";
import { isRecord } from "../../support/json.ts";
import { ORIGIN, type Settings } from "./conversion.ts";
import type { Report } from "./input/report.ts";

/** Leaves out what has no value, and the sections that are then empty. A payload is the user's, and stays as it is. */
function pruned(value: unknown, key = ""): unknown {
  if (key === "payload" || key === "run") return value;
  if (Array.isArray(value)) {
    const items = value.map((item) => pruned(item)).filter((item) => item !== undefined);
    return items.length > 0 ? items : undefined;
  }
  if (!isRecord(value)) return value;
  const entries = Object.entries(value)
    .map(([name, inner]) => [name, pruned(inner, name)])
    .filter(([, inner]) => inner !== undefined);
  return entries.length > 0 ? { ...Object.fromEntries(entries), [ORIGIN]: (value as Settings)[ORIGIN] } : undefined;
}

function asYaml(settings: Settings, tool: string): string {
  const document = new Document(settings, { aliasDuplicateObjects: false });
  document.commentBefore = ` Imported from ${tool}.`;
  // inrange reads every value as text, so numbers and switches need no quotes outside a payload.
  visit(document, {
    Pair(_index, { key, value }) {
      if (isScalar(key) && /^(?:payload|password|token)$/.test(String(key.value))) return visit.SKIP;
      if (isScalar(value) && /^(?:true|false|0|-?[1-9]\d{0,8})$/.test(String(value.value)))
        value.value = JSON.parse(String(value.value));
      return undefined;
    },
  });
  return document.toString({ lineWidth: 0 });
}

function problemsIn(text: string): readonly Omit<ConfigProblem, "place">[] {
  try {
    const { config } = buildConfig(readYaml(text, "(output)"), ".");
    return config.rules.flatMap((rule, index) =>
      missingIds({ ...config, rules: [rule] }).map((message) => ({ path: ["rules", index], message })),
    );
  } catch (error) {
    if (error instanceof ConfigError && error.problems.every(({ path }) => path?.length)) return error.problems;
    throw error;
  }
}

/** The least that can go. A rule goes whole, since without one of its conditions it would fire for more. */
function partAt(settings: Settings, path: Path): Path {
  if (path[0] === "rules" && path.length > 2) return path.slice(0, 2);
  const holder = valueAt(settings, path.slice(0, -1));
  return typeof holder === "object" && valueAt(settings, path) !== undefined
    ? path
    : partAt(settings, path.slice(0, -1));
}

function takeOut(settings: Settings, problems: readonly Omit<ConfigProblem, "place">[], report: Report): void {
  const parts = new Map(
    problems.toReversed().map(({ path = [], message }) => {
      const part = partAt(settings, path);
      return [
        showPath(part),
        { part, message, origin: (valueAt(settings, part.slice(0, 2)) as Settings | undefined)?.[ORIGIN] },
      ];
    }),
  );
  for (const { part, message, origin } of [...parts.values()].reverse()) {
    const reason = `inrange would refuse it: ${message.replace(`${showPath(part.slice(0, origin ? 2 : Infinity))}`, "").replace(/^[.:] ?| \(\(output\)[:\d]*\)/g, "")}`;
    if (!origin) report.say(`${showPath(part)} was left out of the result, as ${reason}`);
    else if (part.length === 2) report.leftOut(origin, reason);
    else origin.note(`loses its ${showPath(part.slice(2))}, as ${reason}`);
    const holder = valueAt(settings, part.slice(0, -1));
    if (typeof holder === "object" && holder) Object.assign(holder, { [part.at(-1) ?? ""]: undefined });
  }
}

/** Each round takes something out, so it ends. */
export function writeConfig(given: Settings, tool: string, report: Report): { text: string; settings: Settings } {
  const settings = (pruned(given) ?? {}) as Settings;
  const text = asYaml(settings, tool);
  const problems = problemsIn(text);
  if (problems.length === 0) return { text, settings };
  takeOut(settings, problems, report);
  return writeConfig(settings, tool, report);
}
