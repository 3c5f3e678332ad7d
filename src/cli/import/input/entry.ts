// One key, item or line of another tool's files. An importer can reach a value only through its entry, which remembers
// that. Whatever has been neither read nor left out with a reason is found afterwards, so nothing can vanish unsaid.

import { oddText } from "../../../config/odd-text.ts";
import { type Path, showPath } from "../../../config/shape.ts";
import type { ConfigSource } from "../../../config/source.ts";
import { isRecord } from "../../../support/json.ts";
import { listed, readSwitch } from "../../../support/text.ts";
import type { Report } from "./report.ts";

/** Thrown when a section, rule or action cannot be carried over. The message is the reason. */
export class Untranslatable extends Error {}

export interface EntryFile {
  readonly source: ConfigSource;
  readonly report: Report;
  /** Keys are found in any letter case. */
  readonly caseless?: boolean;
  /** The settings that the format has itself carried over into others. */
  readonly carried?: readonly (readonly [section: string, key: string])[];
  /** How notes name the entry at a path. */
  readonly label?: (path: Path) => string;
}

/** A key may be a secret: YAML reads `password:hunter2` without its space, or a pasted IRK, as one. */
function shown(key: string | number): string | number {
  if (typeof key === "number") return key;
  return key
    .replace(/^((?:mqtt_)?pass\w*|irk|token|key)[\s:=].*/is, "$1…")
    .replace(/(?=[a-z+/]*\d)[a-z\d+/]{20,}/gi, (run) => `${run.slice(0, 4)}…`)
    .slice(0, 60);
}

export class InputEntry {
  private state: "unread" | "opened" | "settled" = "unread";
  private inner: Map<string | number, InputEntry> | undefined;
  private converting = false;
  private restReason: string | undefined;
  private ownLabel: string | undefined;

  constructor(
    private readonly file: EntryFile,
    private readonly value: unknown,
    private readonly path: Path = [],
    private readonly parent?: InputEntry,
  ) {}

  get key(): string {
    return String(this.path.at(-1) ?? "");
  }

  get place(): string {
    return this.file.source.placeOf(this.path).replace(/(:\d+):\d+$/, "$1");
  }

  get label(): string {
    return this.ownLabel ?? ((this.file.label ?? showPath)(this.path.map(shown)) || "the file");
  }

  /** Whether it has a value. */
  get given(): boolean {
    return this.value !== undefined && this.value !== null && this.value !== "";
  }

  get shape(): "map" | "list" | "text" {
    return isRecord(this.value) ? "map" : Array.isArray(this.value) ? "list" : "text";
  }

  /** Has notes call it by a name that its owner knows, or by its path again. */
  called(label: string | undefined): this {
    this.ownLabel = label;
    return this;
  }

  /** Looks at a value without carrying it over. */
  peek(): string | undefined {
    return this.given && this.shape === "text" ? String(this.value) : undefined;
  }

  has(key: string): boolean {
    return this.shape === "map" && this.children().has(this.file.caseless ? key.toLowerCase() : key);
  }

  /** The entry under the first of these keys that has a value. It is blank if none has. */
  at(key: string, ...otherwise: string[]): InputEntry {
    const children = this.open("map", 'should hold "key: value" settings') ? this.children() : undefined;
    const found = [key, ...otherwise].flatMap(
      (name) => children?.get(this.file.caseless ? name.toLowerCase() : name) ?? [],
    );
    return (
      found.find(({ given }) => given) ?? found[0] ?? new InputEntry(this.file, undefined, [...this.path, key], this)
    );
  }

  members(): InputEntry[] {
    return this.open("map", 'should hold "key: value" settings') ? [...this.children().values()] : [];
  }

  /** A single value counts as a list of one. */
  items(): InputEntry[] {
    if (this.given && this.shape !== "list") return [this];
    return this.open("list", "") ? [...this.children().values()] : [];
  }

  text(): string | undefined {
    if (this.shape !== "text") return this.refuse("should be a single value");
    const text = this.peek();
    const odd = text !== undefined && this.state !== "settled" && oddText(this.path, text);
    if (odd) this.note(odd);
    this.state = "settled";
    return text;
  }

  /** Its text, which what holds it cannot do without. */
  need(): string {
    const text = this.text();
    if (text === undefined) throw new Untranslatable(`it has no ${shown(this.key)}`);
    return text;
  }

  /** `read` returns nothing for text that it does not understand, and `complaint` then says what is wrong. */
  parse<T>(read: (text: string) => T | undefined, complaint: string): T | undefined {
    const text = this.text();
    return text === undefined ? undefined : (read(text.trim()) ?? this.refuse(complaint));
  }

  flag(): boolean | undefined {
    return this.parse(readSwitch, "is neither on nor off");
  }

  choice<const Choice extends string>(...choices: Choice[]): Choice | undefined {
    const read = (text: string) => choices.find((choice) => choice.toLowerCase() === text.toLowerCase());
    return this.parse(read, `is none of ${listed(choices, 9)}`);
  }

  /** A number beyond inrange's limits becomes the nearest that is allowed. */
  number(
    least: number,
    most: number,
    read = (text: string) => Number(text || Number.NaN),
    what = "a number",
  ): number | undefined {
    const given = this.parse((text) => (Number.isFinite(read(text)) ? read(text) : undefined), `is not ${what}`);
    if (given === undefined || (given >= least && given <= most)) return given;
    const allowed = given < least ? least : most;
    this.note(`becomes ${allowed}, the ${given < least ? "least" : "most"} that inrange allows`);
    return allowed;
  }

  /** Its value with all that it holds, for what is passed on as it is. */
  whole(): unknown {
    if (typeof this.value === "string") return this.text() ?? "";
    this.state = "settled";
    return this.value;
  }

  note(text: string): void {
    this.file.report.note(this, text);
  }

  /** `reason` completes "… was left out, as". Nothing is said of a blank entry, since nothing is lost. */
  leave(reason: string): undefined {
    const isEmpty = this.shape === "text" ? !this.given : this.children().size === 0;
    if (!isEmpty) this.file.report.leftOut(this, reason);
    this.state = "settled";
    return undefined;
  }

  /** Gives the reason for whatever within it stays unread. */
  explainRest(reason: string): this {
    this.restReason = reason;
    return this;
  }

  /** Converts it as a whole. If any part is untranslatable or of the wrong shape, all of it is left out. */
  convert<T>(conversion: () => T): T | undefined {
    this.converting = true;
    try {
      return conversion();
    } catch (error) {
      if (!(error instanceof Untranslatable)) throw error;
      this.file.report.leftOut(this, error.message);
      this.state = "settled";
      return undefined;
    } finally {
      this.converting = false;
    }
  }

  /** Names all that has not been dealt with. */
  reportUnread(reason = "inrange has no counterpart"): void {
    const own = this.restReason ?? reason;
    if (this.state === "settled") return;
    const isOpen = this.shape !== "text" && (this.state === "opened" || !this.parent);
    if (isOpen) for (const child of this.children().values()) child.reportUnread(own);
    else if (this.state === "unread") this.file.report.leftOut(this, own);
  }

  private get isInConversion(): boolean {
    return this.converting || (this.parent?.isInConversion ?? false);
  }

  private refuse(complaint: string): undefined {
    if (!this.isInConversion) return this.leave(`it ${complaint}`);
    const name = this.path.findLast((part) => typeof part === "string");
    throw new Untranslatable(`${this.converting ? "it" : `its ${shown(name ?? "")}`} ${complaint}`);
  }

  private open(shape: "map" | "list", complaint: string): boolean {
    if (this.given && this.shape !== shape) this.refuse(complaint);
    if (this.state === "unread") this.state = "opened";
    return this.shape === shape;
  }

  private children(): Map<string | number, InputEntry> {
    const { value, file } = this;
    const pairs = (): [string | number, unknown][] =>
      Array.isArray(value) ? [...value.entries()] : isRecord(value) ? Object.entries(value) : [];
    this.inner ??= new Map(
      pairs().map(([key, inner]) => [
        file.caseless ? String(key).toLowerCase() : key,
        new InputEntry(file, inner, [...this.path, key], this),
      ]),
    );
    return this.inner;
  }
}
