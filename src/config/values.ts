// The types of config values. Every value arrives as the text that was typed, in a file or the environment, and gets
// its type here. So `001122334455` and `0123` are never taken for numbers.

import { z } from "zod";
import { FORBIDDEN_IN_TOPIC } from "../io/mqtt/topic.ts";
import { InputError } from "../support/errors.ts";
import { isRecord } from "../support/json.ts";
import { Secret } from "../support/secret.ts";
import { NO_WORDS, parseText, readSwitch, YES_WORDS } from "../support/text.ts";
import { closest } from "./suggest.ts";

/** What the JSON Schema says of a key or of a kind of value, beyond what zod can tell from its type. */
export const annotations = z.registry<{ description?: string; accepts?: z.core.JSONSchema.BaseSchema }>();

/** A zod shape from keys that each come with a description, which editors show. */
export function described<const Keys extends Record<string, readonly [schema: z.ZodType, description: string]>>(
  keys: Keys,
): { [Key in keyof Keys]: Keys[Key][0] } {
  const shape = Object.entries(keys).map(([key, [schema, description]]) => {
    // A kind of value such as `text` serves many keys, so a description needs its own copy to be attached to.
    const own = schema instanceof z.ZodPipe ? schema.clone() : schema;
    annotations.add(own, { description });
    return [key, own];
  });
  return Object.fromEntries(shape);
}

/** Notes what an editor should accept for a kind of value. YAML tools see numbers and switches where we see text. */
function accepting<Schema extends z.ZodType>(schema: Schema, ...anyOf: z.core.JSONSchema.BaseSchema[]): Schema {
  annotations.add(schema, { accepts: { anyOf } });
  return schema;
}

/** A pattern for these words in any letter case, since JSON Schema's patterns have no flag for that. */
function anyCase(words: readonly string[]): z.core.JSONSchema.BaseSchema {
  const choices = words.join("|").replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`);
  return { type: "string", pattern: `^(?:${choices})$` };
}

/** A value read by `parse`, which throws an InputError with the cause and cure. */
export function parsed<T>(parse: (text: string) => T) {
  return z.string().transform(withIssues(parse));
}

/** Makes a transform of a function that throws an InputError. */
export function withIssues<Input, Output>(parse: (input: Input) => Output) {
  return (input: Input, context: z.RefinementCtx): Output => {
    try {
      return parse(input);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue({ code: "custom", message: error.message });
      return z.NEVER;
    }
  };
}

/** Quotes a wrong value for an error, unless it is long enough to be a misplaced key or a URL with a password. */
export function quoted(text: string): string {
  return text.length <= 21 ? `"${text}"` : "this";
}

export function section<Shape extends z.ZodRawShape>(shape: Shape) {
  const object = z.strictObject(shape);
  return object.prefault({} as z.input<typeof object>);
}

export function oneOrMany<Item extends z.ZodType>(item: Item) {
  return z.preprocess((value) => (Array.isArray(value) ? value : [value]), z.array(item));
}

export const text = parsed(parseText);

export const label = parsed((value) => {
  if (value.trim() === "" || value.length > 100 || /\p{Cc}/u.test(value.trim())) {
    throw new InputError("should be one line of 1 to 100 characters");
  }
  return value.trim().normalize();
});

/** A secret is kept exactly, spaces included. An empty one counts as not set. */
export const secret = parsed((value) => (value === "" ? undefined : new Secret(value)));

export const flag = accepting(
  parsed((value) => {
    const on = readSwitch(value);
    if (on !== undefined) return on;
    throw new InputError(`${quoted(value)} is neither true nor false. Write one of those`);
  }),
  { type: "boolean" },
  { type: "integer", minimum: 0, maximum: 1 },
  anyCase([...YES_WORDS, ...NO_WORDS]),
);

export function oneOf<const Choice extends string>(choices: readonly Choice[], aliases: Record<string, Choice> = {}) {
  const schema = parsed((value) => {
    const typed = value.trim().toLowerCase();
    const choice =
      choices.find((other) => other.toLowerCase() === typed) ??
      (Object.hasOwn(aliases, typed) ? aliases[typed] : undefined);
    if (choice) return choice;
    const near = closest(typed, choices);
    throw new InputError(
      `${quoted(value)} is not one of ${choices.join(", ")}. ${near ? `Did you mean ${near}?` : "Choose one of those"}`,
    );
  });
  const offered = choices.map((choice) => (/^\d+$/.test(choice) ? Number(choice) : choice));
  return accepting(schema, { enum: offered }, anyCase([...choices, ...Object.keys(aliases)]));
}

/**
 * `unit` may follow the number. Typographic minus signs are accepted, as they get pasted from web pages and word
 * processors.
 */
export function number(least: number, most: number, { whole = true, unit = "" } = {}) {
  const schema = parsed((value) => {
    const typed = value
      .trim()
      .replace(/^[−–]/, "-")
      .replace(new RegExp(`\\s*${unit}$`, "i"), "");
    const result = /^[+-]?\d+(?:\.\d+)?$/.test(typed) ? Number(typed) : Number.NaN;
    if (result >= least && result <= most && (!whole || Number.isInteger(result))) return result;
    const sign = most < 0 && -result >= least && -result <= most ? `. Did you mean ${-result}?` : "";
    throw new InputError(`${quoted(value)} should be a ${whole ? "whole " : ""}number from ${least} to ${most}${sign}`);
  });
  const range = { type: whole ? "integer" : "number", minimum: least, maximum: most } as const;
  return accepting(schema, range, { type: "string", pattern: "^[-+−–]?\\d" });
}

export const port = number(0, 65_535);

/** Reads a number of bytes from `65536`, `500kB` or `10 MB`. */
export const size = parsed((value) => {
  const [, amount, prefix = "", binary] = /^(\d{1,12}(?:\.\d+)?) ?(?:([kmg])(i)?)?b?$/i.exec(value.trim()) ?? [];
  const bytes = Math.round(
    Number(amount) * (binary ? 1024 : 1000) ** (prefix ? "kmg".indexOf(prefix.toLowerCase()) + 1 : 0),
  );
  if (bytes >= 1000) return bytes;
  throw new InputError(`${quoted(value)} is not a size of 1 kB or more. Write it like 10MB`);
});

const UNITS: [pattern: RegExp, ms: number][] = [
  [/^(?:ms|milliseconds?)$/, 1],
  [/^(?:s|secs?|seconds?)$/, 1000],
  [/^(?:m|mins?|minutes?)$/, 60_000],
  [/^(?:h|hrs?|hours?)$/, 3_600_000],
  [/^(?:d|days?)$/, 86_400_000],
  [/^(?:w|weeks?)$/, 7 * 86_400_000],
];
const LONGEST_DURATION_MS = 366 * 86_400_000;

function milliseconds(typed: string): number {
  if (/^\d+(?:\.\d+)?$/.test(typed)) return Number(typed) * 1000;
  const clock = /^(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)$/.exec(typed);
  if (clock) return (Number(clock[1]) * 3600 + Number(clock[2]) * 60 + Number(clock[3])) * 1000;
  let total = 0;
  const rest = typed.replace(/(\d+(?:\.\d+)?|\.\d+)\s*([a-z]+)\s*/g, (_part, amount, unit) => {
    total += Number(amount) * (UNITS.find(([pattern]) => pattern.test(unit))?.[1] ?? Number.NaN);
    return "";
  });
  return rest === "" && typed !== "" ? total : Number.NaN;
}

/** Reads milliseconds from `90`, `90s`, `3m`, `1.5h`, `1m30s` or `00:03:00`. */
export function parseDuration(value: string, leastMs = 0): number {
  const typed = value.trim().toLowerCase();
  if (/^\d+:\d\d$/.test(typed))
    throw new InputError(`"${typed}" could be hours or minutes. Write it like 3m or 00:03:00`);
  const ms = typed.length <= 60 ? milliseconds(typed) : Number.NaN;
  if (Number.isNaN(ms))
    throw new InputError(`${quoted(value)} is not a duration. Write it like 90, 90s, 3m, 1.5h or 00:03:00`);
  if (ms < leastMs) throw new InputError(`${quoted(value)} is too short. The least is ${leastMs / 1000}s`);
  if (ms > LONGEST_DURATION_MS) throw new InputError(`${quoted(value)} is too long. The most is a year`);
  return Math.round(ms);
}

/** Home Assistant also writes a duration as a map, such as `{minutes: 3}`. Anything else is passed on as it is. */
function joinUnits(value: unknown): unknown {
  if (!isRecord(value)) return value;
  return Object.entries(value)
    .map(([unit, amount]) => `${typeof amount === "string" ? amount : "?"} ${unit}`)
    .join(" ");
}

const UNIT_MAP: z.core.JSONSchema.BaseSchema = {
  type: "object",
  propertyNames: { enum: ["days", "hours", "minutes", "seconds", "milliseconds"] },
};

export function duration(leastMs = 0) {
  const schema = z.preprocess(
    joinUnits,
    parsed((value) => parseDuration(value, leastMs)),
  );
  return accepting(
    schema,
    { type: "number", minimum: leastMs / 1000 },
    { type: "string", pattern: "^[\\d.]" },
    UNIT_MAP,
  );
}

export function durationOrAuto(leastMs: number) {
  const parse = (value: string) =>
    value.trim().toLowerCase() === "auto" ? ("auto" as const) : parseDuration(value, leastMs);
  return accepting(z.preprocess(joinUnits, parsed(parse)), { type: "number" }, { type: "string" }, UNIT_MAP);
}

export function parseTopic(value: string): string {
  const typed = value.trim();
  if (typed === "" || typed.length > 500 || typed.startsWith("$") || FORBIDDEN_IN_TOPIC.test(typed)) {
    throw new InputError(
      `${quoted(value)} cannot be published on. Write a topic like home/hall, without +, # or a leading $`,
    );
  }
  return typed;
}

export const topic = parsed(parseTopic);
/** A topic to subscribe to, which may have wildcards. */
export const topicFilter = parsed((value) => {
  const typed = value.trim();
  const plain = typed.replace(/(?<=^|\/)(?:\+(?=\/|$)|#$)/g, "");
  if (typed !== "" && typed.length <= 500 && !FORBIDDEN_IN_TOPIC.test(plain)) return typed;
  throw new InputError(`${quoted(value)} is not a topic. Write it like home/door, home/+/state or home/#`);
});

/** A prefix for other topics. A slash at its end is dropped. */
export const topicRoot = parsed((value) => parseTopic(value.trim().replace(/\/$/, "")));

export function matching(pattern: RegExp, cure: string) {
  return parsed((value) => {
    if (pattern.test(value.trim())) return value.trim();
    throw new InputError(`${quoted(value)} ${cure}`);
  });
}
