// Reads a YAML file into text values, and notes the line and column of each for error messages.

import {
  type ErrorCode,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseDocument,
  type Scalar,
  type YAMLMap,
  type YAMLSeq,
} from "yaml";
import { readTextFile } from "../support/encoding.ts";
import { InputError } from "../support/errors.ts";
import { isRecord } from "../support/json.ts";
import type { Path } from "./shape.ts";
import { ConfigError, ConfigSource } from "./source.ts";

/** Ten thousand devices have a quarter of this many values. Aliases count each time that they are used. */
const MOST_VALUES = 250_000;
const DEEPEST = 32;

const QUOTE_IT = "Put the value in single quotes.";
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

/** Gives the text for `!tag name`, or throws an InputError. */
export type Tags = Readonly<Record<string, (name: string) => string>>;

export function readYamlFile(path: string, tags: Tags = {}): ConfigSource {
  const warnings: string[] = [];
  const source = readYaml(
    readTextFile(path, (warning) => warnings.push(warning)),
    path,
    tags,
  );
  source.warnings.push(...warnings);
  return source;
}

/** Reads every value as text, and empty ones as undefined. Throws a ConfigError if it is not YAML at all. */
export function readYaml(text: string, name: string, tags: Tags = {}): ConfigSource {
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
  const source = new ConfigSource(name);
  source.tree = new Walker(source, tags, placeAt).value(document.contents, []) ?? {};
  return source;
}

/**
 * Whether a value is inside a payload's map or list. Those are sent as JSON, so their numbers and booleans keep their
 * type.
 */
export function isInJson(path: Path): boolean {
  return path.slice(0, -1).includes("payload") && !path.includes("if") && !path.includes("conditions");
}

class Walker {
  private readonly anchors = new Map<string, Node>();
  private values = 0;

  constructor(
    private readonly source: ConfigSource,
    private readonly tags: Tags,
    private readonly placeAt: (offset?: number) => string,
  ) {}

  value(node: unknown, path: Path, depth = 0): unknown {
    if (++this.values > MOST_VALUES || depth > DEEPEST) {
      const limit = depth > DEEPEST ? `is nested more than ${DEEPEST} deep` : `has more than ${MOST_VALUES} values`;
      const message = `the file ${limit}, counting what its aliases stand for, which is over the limit. Simplify it.`;
      throw new ConfigError([{ place: this.source.placeOf(path), message }]);
    }
    if (isAlias(node)) {
      const target = this.anchors.get(node.source);
      return target
        ? this.value(target, path, depth + 1)
        : this.unreadable(path, `YAML reads a leading * as an alias. ${QUOTE_IT}`);
    }
    if (!isScalar(node) && !isMap(node) && !isSeq(node)) return undefined;
    if (node.anchor) this.anchors.set(node.anchor, node);
    if (isScalar(node)) return this.scalar(node, path);
    if (isMap(node)) return this.map(node, path, depth);
    return this.list(node, path, depth, []);
  }

  private list(node: YAMLSeq, path: Path, depth: number, items: unknown[]): unknown[] {
    for (const item of node.items) {
      const itemPath = [...path, items.length];
      this.source.mark(itemPath, this.placeAt((item as Node).range?.[0]));
      const value = this.value(item, itemPath, depth + 1);
      if (value !== undefined) items.push(value);
    }
    return items;
  }

  private map(node: YAMLMap, path: Path, depth: number): unknown {
    const entries = new Map<string, unknown>();
    const merged: Record<string, unknown>[] = [];
    for (const pair of node.items) {
      if (!isScalar(pair.key)) return this.unreadable(path, `YAML reads a leading { as a map. ${QUOTE_IT}`);
      const key = String(pair.key.value);
      // A map with such a key throws wherever it is turned into text.
      if (key === "toString") return this.unreadable(path, "cannot have a key called toString. Rename it");
      if (key === "<<") {
        merged.push(...[this.value(pair.value, path, depth + 1)].flat().filter(isRecord));
        continue;
      }
      const keyPath = [...path, key];
      // The lines that `inrange scan` prints bring their own `devices:`, and are added to the end of the file.
      const earlier = path.length === 0 && key === "devices" && entries.has(key) && (entries.get(key) ?? []);
      if (Array.isArray(earlier) && (isSeq(pair.value) || (isScalar(pair.value) && pair.value.value === ""))) {
        if (isSeq(pair.value)) entries.set(key, this.list(pair.value, keyPath, depth + 1, earlier));
        continue;
      }
      const first = entries.has(key) && this.source.placeOf(keyPath);
      this.source.mark(keyPath, this.placeAt(pair.key.range?.[0]));
      if (first)
        this.source.addProblem(keyPath, `is already set at ${first}. Keep one, or add the "-" that starts a new item`);
      entries.set(key, this.value(pair.value, keyPath, depth + 1));
    }
    const all = [...merged.toReversed().flatMap((other) => Object.entries(other)), ...entries];
    // Keys with no value stay, so that a misspelt one is still reported.
    return Object.fromEntries(all);
  }

  private scalar(node: Scalar, path: Path): unknown {
    const text = String(node.value);
    if (node.tag && !/^tag:yaml.org,2002:(?:str|int|float|bool)$/.test(node.tag)) {
      const resolve = this.tags[node.tag];
      if (!resolve)
        return this.unreadable(
          path,
          `YAML reads a leading ! as a tag, and only !secret and !env are known. ${QUOTE_IT}`,
        );
      try {
        return resolve(text);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        return this.unreadable(path, error.message);
      }
    }
    if (node.type !== "PLAIN") return text;
    const isSecret = /password|token/.test(String(path.at(-1)));
    if ((text === "" || isSecret) && node.anchor)
      return this.unreadable(path, `YAML reads a leading & as an anchor. ${QUOTE_IT}`);
    if (text === "" && isSecret && /^\S/.test(node.comment ?? "")) {
      return this.unreadable(path, `YAML reads a leading # as a comment. ${QUOTE_IT}`);
    }
    const empty = /^(?:|~|null)$/i.test(text);
    if (!isInJson(path)) return empty ? undefined : text;
    if (/^(?:true|false)$/i.test(text)) return text.toLowerCase() === "true";
    return empty ? null : /^-?(?:0|[1-9]\d{0,14})(?:\.\d+)?$/.test(text) ? Number(text) : text;
  }

  private unreadable(path: Path, message: string): string {
    this.source.fail(path, message);
    return "";
  }
}
