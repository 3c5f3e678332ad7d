// Reads a YAML file, and rewords its syntax errors as mistakes with a cure.

import { type ErrorCode, LineCounter, parseDocument } from "yaml";
import { readTextFile } from "../support/encoding.ts";
import { ConfigError, ConfigSource } from "./source.ts";
import { DEEPEST, QUOTE_IT, Walker, type YamlFile, type YamlOptions } from "./yaml-walker.ts";

const LINE_UP = "Line it up with the lines around it, and put a space after each colon.";

/** These replace the YAML library's messages, which quote the file and so could show passwords. */
const SYNTAX: Partial<Record<ErrorCode, string>> = {
  BAD_INDENT: `the indentation is off, or a bracket is left open. ${LINE_UP}`,
  BLOCK_AS_IMPLICIT_KEY: `this or the next line is indented too far, or a value has ": " in it. ${LINE_UP} ${QUOTE_IT}`,
  MULTILINE_IMPLICIT_KEY: `this is not a "key: value" line. ${LINE_UP}`,
  MISSING_CHAR: "a quote, bracket, dash or colon is missing here or just above. Add it.",
  BAD_DQ_ESCAPE: `a backslash has a special meaning between double quotes. ${QUOTE_IT}`,
  BAD_SCALAR_START: `a value cannot start with this character. ${QUOTE_IT}`,
  MULTIPLE_DOCS: "a second document starts here. Remove the --- line.",
  RESOURCE_EXHAUSTION: `this is nested more than the limit of ${DEEPEST} deep. Flatten it.`,
};

export function readYamlFile(path: string, options: YamlOptions = {}): ConfigSource {
  const warnings: string[] = [];
  const text = readTextFile(path, (warning) => warnings.push(warning));
  const source = readYaml(text, path, options);
  source.warnings.push(...warnings);
  return source;
}

/** Reads every value as text, and empty ones as undefined. Throws a ConfigError if it is not YAML at all. */
export function readYaml(text: string, name: string, options: YamlOptions = {}): ConfigSource {
  const source = new ConfigSource(name);
  const warn = (warning: string) => source.warnings.push(warning);
  const open = (path: string) => parseYaml(readTextFile(path, warn), path);
  const file = parseYaml(text, name);
  source.tree = new Walker({ ...options, source, values: 0, open }, file).value(file.contents, []) ?? {};
  return source;
}

function parseYaml(text: string, name: string): YamlFile {
  const lines = new LineCounter();
  const document = parseDocument(text, {
    schema: "failsafe",
    lineCounter: lines,
    prettyErrors: false,
    uniqueKeys: false,
  });
  const placeAt = (offset = 0) => {
    const { line, col } = lines.linePos(offset);
    return `${name}:${line}:${col}`;
  };
  if (document.errors.length > 0) {
    // Tabs and pasted code fences are looked for here, because the library blames them on the lines around them.
    const slip = /^ *\t[ \t]*[^\s#]|^```/m.exec(text);
    if (slip) {
      const message =
        slip[0] === "```"
          ? "this line came with a copied example. Remove it."
          : "YAML does not allow tabs for indenting. Use spaces.";
      throw new ConfigError([{ place: placeAt(slip.index), message }]);
    }
    // One mistake often raises several errors on its line. The first is the one that helps.
    const firstOnLine = new Map(document.errors.toReversed().map((error) => [lines.linePos(error.pos[0]).line, error]));
    throw new ConfigError(
      [...firstOnLine.values()].map(({ pos, code }) => ({
        place: placeAt(pos[0]),
        message:
          SYNTAX[code] ??
          `this is not valid YAML. ${LINE_UP} If the value has special characters: ${QUOTE_IT.toLowerCase()}`,
      })),
    );
  }
  return { name, text, contents: document.contents, placeAt };
}
