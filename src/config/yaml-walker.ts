// Turns a parsed YAML document into text values, and notes the line and column of each for error messages.

import { resolve } from "node:path";
import { isAlias, isMap, isScalar, isSeq, type Node, type Scalar, type YAMLMap, type YAMLSeq } from "yaml";
import { InputError } from "../support/errors.ts";
import { isRecord } from "../support/json.ts";
import { listed } from "../support/text.ts";
import { oddText } from "./odd-text.ts";
import type { Path } from "./shape.ts";
import { ConfigError, type ConfigSource } from "./source.ts";
import { closest } from "./suggest.ts";

/** Ten thousand devices have a quarter of this many values. Aliases count each time that they are used. */
const MOST_VALUES = 250_000;
export const DEEPEST = 32;

export const QUOTE_IT = "Put the value in single quotes.";

/** What to write instead of a tag that is not among the `known` ones. `value` is the text after it. */
function cureForTag(tag: string, value: string, known: readonly string[]): string {
  if (known.includes("!include") && tag.startsWith("!include_dir"))
    return "Put those entries in one file, and write !include FILE";
  // After a lone "!", the tag that was meant is the value's first word.
  const meant = closest(tag === "!" ? `!${value.split(" ")[0]}` : tag, known);
  return meant && value !== "" ? `Did you mean ${meant}?` : QUOTE_IT;
}

/** Where a tag stands, so that it can report on what it reads. */
interface TagContext {
  readonly file: string;
  warn(warning: string): void;
  /** Reads another file's values as if they stood in the tag's place. */
  include(file: string): unknown;
}

/** Gives the value for `!tag name`, or throws an InputError. */
export type Tags = Readonly<Record<string, (name: string, context: TagContext) => unknown>>;

export interface YamlFile {
  readonly name: string;
  readonly text: string;
  readonly contents: unknown;
  placeAt(offset?: number): string;
}

export interface YamlOptions {
  readonly tags?: Tags;
  /**
   * It is another tool's file. As in Python, a repeated key's last value counts, with a warning. Odd text is left to
   * the importer, which knows whether a value is carried over.
   */
  readonly isForeign?: boolean;
}

/** What the walkers of a file and of the files that it includes have in common. */
interface YamlWalk extends YamlOptions {
  readonly source: ConfigSource;
  values: number;
  open(file: string): YamlFile;
}

/**
 * Whether a value is inside a payload's map or list. Those are sent as JSON, so their numbers and booleans keep their
 * type.
 */
export function isInJson(path: Path): boolean {
  return path.slice(0, -1).includes("payload") && !path.includes("if") && !path.includes("conditions");
}

export class Walker {
  private readonly anchors = new Map<string, Node>();
  private readonly source: ConfigSource;

  /** `includers` are the files whose `!include` has led to this one. */
  constructor(
    private readonly walk: YamlWalk,
    private readonly file: YamlFile,
    private readonly includers: readonly string[] = [],
  ) {
    this.source = walk.source;
    this.source.files.add(file.name);
  }

  value(node: unknown, path: Path, depth = 0): unknown {
    if (++this.walk.values > MOST_VALUES || depth > DEEPEST) {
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
    if (isScalar(node)) return this.scalar(node, path, depth);
    if (isMap(node)) return this.map(node, path, depth);
    return this.list(node, path, depth, []);
  }

  private list(node: YAMLSeq, path: Path, depth: number, items: unknown[]): unknown[] {
    for (const item of node.items) {
      const itemPath = [...path, items.length];
      this.source.mark(itemPath, this.file.placeAt((item as Node).range?.[0]));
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
      const isBlank = isScalar(pair.value) && pair.value.value === "";
      if (Array.isArray(earlier) && !this.walk.isForeign && (isSeq(pair.value) || isBlank)) {
        if (isSeq(pair.value)) entries.set(key, this.list(pair.value, keyPath, depth + 1, earlier));
        continue;
      }
      const first = entries.has(key) && this.source.placeOf(keyPath);
      this.source.mark(keyPath, this.file.placeAt(pair.key.range?.[0]));
      if (first && this.walk.isForeign)
        this.source.addWarning(keyPath, `is also set at ${first}, and this later value counts`);
      else if (first)
        this.source.addProblem(keyPath, `is already set at ${first}. Keep one, or add the "-" that starts a new item`);
      entries.set(key, this.value(pair.value, keyPath, depth + 1));
    }
    const all = [...merged.toReversed().flatMap((other) => Object.entries(other)), ...entries];
    // Keys with no value stay, so that a misspelt one is still reported.
    return Object.fromEntries(all);
  }

  private tagged(tag: string, name: string, path: Path, depth: number): unknown {
    const { tags = {} } = this.walk;
    const read = tags[tag];
    if (!read) {
      const known = Object.keys(tags);
      const cure = cureForTag(tag, name, known);
      const which = known.length > 0 ? `only ${listed(known, 9)} ${known.length > 1 ? "are" : "is"}` : "none is";
      return this.unreadable(path, `YAML reads a leading ! as a tag, and ${which} known here. ${cure}`);
    }
    try {
      const warn = (warning: string) => this.source.warnings.push(warning);
      return read(name, { file: this.file.name, warn, include: (file) => this.included(file, path, depth) });
    } catch (error) {
      // A syntax error in an included file has its own place.
      if (!(error instanceof InputError) || (error instanceof ConfigError && tag === "!include")) throw error;
      return this.unreadable(path, error.message);
    }
  }

  private included(name: string, path: Path, depth: number): unknown {
    const includers = [...this.includers, this.file.name];
    if (includers.some((other) => resolve(other) === resolve(name)))
      throw new InputError(`${name} would include itself. Remove this !include`);
    const file = this.walk.open(name);
    return new Walker(this.walk, file, includers).value(file.contents, path, depth + 1);
  }

  private scalar(node: Scalar, path: Path, depth: number): unknown {
    const text = String(node.value);
    if (node.tag && !/^tag:yaml.org,2002:(?:str|int|float|bool)$/.test(node.tag))
      return this.tagged(node.tag, text, path, depth);
    const odd = oddText(path, text, this.file.text.slice(node.range?.[0], node.range?.[1]));
    if (odd && !this.walk.isForeign) this.source.addWarning(path, odd);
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
