// The general formats in which other tools keep their settings: YAML, JSON, TOML and plain lists.

import { parse, TomlError } from "smol-toml";
import { ConfigError, ConfigSource } from "../../../config/source.ts";
import { readYaml } from "../../../config/yaml.ts";
import type { Tags } from "../../../config/yaml-walker.ts";
import { InputError } from "../../../support/errors.ts";
import type { Format } from "./input.ts";

/** JSON is read this way too, which gives each of its keys a line. A private file's warnings name no key. */
export function yamlWith(tags: Tags, { isPrivate = false } = {}): Format {
  return (text, path, report) => {
    const source = readYaml(text, path, { tags, isForeign: true });
    if (source.problems.length > 0) throw new ConfigError(source.problems);
    for (const warning of source.warnings)
      report.say(isPrivate ? warning.replace(/(:\d+:\d+) {2}.*: (?=is also set)/s, "$1  a key ") : warning);
    return { source };
  };
}

export const yaml = yamlWith({});

function parseToml(text: string, path: string): unknown {
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // Only the first line of the error is used, because the rest quotes the file.
    const cause = error.message.split("\n")[0]?.replace("Invalid TOML document: ", "");
    const cure = /escape/.test(cause ?? "")
      ? "Put a pattern with backslashes in single quotes"
      : /[“”‘’]/.test(text.split("\n")[error.line - 1] ?? "")
        ? "Replace its curly quotes with straight ones"
        : 'Write each line like key = "value"';
    throw new InputError(`${path}:${error.line}:${error.column}  this is not valid TOML: ${cause}. ${cure}.`);
  }
}

/** The parser keeps no places, so they are found afterwards, for the usual way of writing a list of tables. */
export const toml: Format = (text, path) => {
  const source = new ConfigSource(path);
  source.tree = parseToml(text, path);
  const counts = new Map<string, number>();
  let table: (string | number)[] = [];
  for (const [index, line] of text.split("\n").entries()) {
    const [, list, single, key] = /^\s*(?:\[\[\s*([\w-]+)\s*\]\]|\[([\w-]+)\]|([\w-]+)\s*=)/.exec(line) ?? [];
    if (list) counts.set(list, (counts.get(list) ?? -1) + 1);
    if (list || single) table = list ? [list, counts.get(list) ?? 0] : [single ?? ""];
    if (list || single || key) source.mark(key ? [...table, key] : table, `${path}:${index + 1}`);
  }
  return { source };
};

/** A file with one thing a line. Blank lines and comments are no entries, unless they match `counts`. */
export function lines(counts?: RegExp): Format {
  return (text, path) => {
    const source = new ConfigSource(path);
    const kept = [...text.split("\n").entries()].filter(([, line]) => !/^\s*(?:#|$)/.test(line) || counts?.test(line));
    source.tree = kept.map(([, line]) => line);
    for (const [item, [index]] of kept.entries()) source.mark([item], `${path}:${index + 1}`);
    return { source, label: (at) => (at.length > 0 ? "the line" : "") };
  };
}
