// Reads the bash-style settings files of the presence and monitor scripts.

import { ConfigSource } from "../../../config/source.ts";
import type { Format } from "./input.ts";

/** One word of bash: bare, quoted, or several of those run together. Bash takes a no-break space for a letter. */
const WORD = /^(?:'[^']*'|"(?:[^"\\]|\\.)*"|\\.|[^ \t'"\\;])*/;

function unquote(word: string): string {
  return word.replace(
    /'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)/g,
    (_all, single, double, escaped) => single ?? double?.replace(/\\([$`"\\])/g, "$1") ?? escaped,
  );
}

/** The `key=value` lines of a file that bash would source. Nothing in it is run. */
export const assignments: Format = (text, path, report) => {
  const source = new ConfigSource(path);
  const values = new Map<string, string>();
  for (const [index, raw] of text.split("\n").entries()) {
    const [line, place] = [raw.replace(/^\s+|[ \t]+$/g, ""), `${path}:${index + 1}`];
    if (line === "" || line.startsWith("#")) continue;
    const [, key, rest = ""] = /^(?:export\s+)?(\w+)\s*=(.*)$/s.exec(line) ?? [];
    const value = /^\s+#/.test(rest) ? "" : rest.trimStart();
    const word = value.length > 10_000 ? "" : (WORD.exec(value)?.[0] ?? "");
    if (!key || !/^\s*(?:;\s*)?(?:#.*)?$/s.test(value.slice(word.length))) {
      const isCurly = /[“”‘’]/.test(value);
      report.leftOut(
        { place, label: key ?? "the line" },
        isCurly ? "it has curly quotes, which bash does not know" : "it is not a plain key=value line",
      );
      continue;
    }
    if (/(?<!\\)[$`]/.test(word.replace(/'[^']*'/g, "")))
      report.note({ place, label: key }, "has a $ or ` that bash would expand. It was taken as typed; check it");
    if (values.has(key)) report.leftOut({ place: source.placeOf([key]), label: key }, "a later line sets it again");
    values.set(key, unquote(word));
    source.mark([key], place);
  }
  source.tree = Object.fromEntries(values);
  return { source };
};
