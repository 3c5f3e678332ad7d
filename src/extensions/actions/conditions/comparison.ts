// Parses and evaluates the comparisons under a rule's `if`.

import { normalAddress } from "../../../advert/address.ts";
import { InputError } from "../../../support/errors.ts";
import { readSwitch } from "../../../support/text.ts";
import { type Lookup, parseTemplate, placeholders, render, type Template, type Value } from "../templates/template.ts";
import { Pattern } from "./pattern.ts";

const ORDERS = {
  "==": (order: number) => order === 0,
  "!=": (order: number) => order !== 0,
  ">=": (order: number) => order >= 0,
  "<=": (order: number) => order <= 0,
  ">": (order: number) => order > 0,
  "<": (order: number) => order < 0,
};
type Operator = keyof typeof ORDERS;

/** `> 28`, `!= {previous.count}`, `=~ ^Tile`, or a plain value. */
type Comparison =
  | { readonly operator: Operator; readonly right: Template }
  | { readonly operator: "=~" | "!~"; readonly pattern: Pattern };

const NUMBER = /^\s*[+-]?(?:\d+(?:\.\d*)?|\.\d+)\s*$/;
const TIME_OF_DAY = /^(?:[01]\d|2[0-3]):[0-5]\d$/;

export function parseComparison(text: string): Comparison {
  const [, operator = "==", rest = ""] = /^\s*([=!][=~]|[<>]=?)?(.*)$/s.exec(text) ?? [];
  const operand = rest.trim();
  if (text.trim() === "") throw new InputError('is empty. Put a comparison in quotes, as in "> 28"');
  if (operator === "=~" || operator === "!~") return { operator, pattern: new Pattern(operand, "anywhere") };
  if (/^(?:=[<>]|<>|= )/.test(text.trim()))
    throw new InputError("has an unknown operator. Use == != > >= < <= =~ or !~");
  const right = parseTemplate(operand.replace(/^[−–](?=\d)/, "-"));
  const [literal = ""] = right;
  const orderable = placeholders(right).length > 0 || NUMBER.test(String(literal)) || TIME_OF_DAY.test(operand);
  if (/[<>]/.test(operator) && !orderable)
    throw new InputError(
      `${operator} needs a number or a time after it, with no unit. Write it like "> 28.5" or "< 07:00"`,
    );
  return { operator: operator as Operator, right };
}

/**
 * Returns a number below, at or above zero. It is NaN if the values differ and have no order, and missing if they
 * cannot be compared.
 */
function orderOf(left: Value, right: string): number | undefined {
  if (typeof left === "boolean") {
    const on = readSwitch(right);
    return on === undefined ? undefined : Number(left) - Number(on);
  }
  if (NUMBER.test(right) && (typeof left === "number" || NUMBER.test(left))) return Number(left) - Number(right);
  if (typeof left === "number") return Number.NaN;
  if (TIME_OF_DAY.test(left) && TIME_OF_DAY.test(right)) return Number(left > right) - Number(left < right);
  return left === right || left === normalAddress(right) ? 0 : Number.NaN;
}

/** A comparison with an unknown value is always false, even `!=`. `aliases` are other names for the left value. */
function compare(comparison: Comparison, left: Value, aliases: readonly Value[], lookup: Lookup): boolean {
  if ("pattern" in comparison)
    return [left, ...aliases].some((one) => comparison.pattern.test(String(one))) === (comparison.operator === "=~");
  if (placeholders(comparison.right).some(({ name }) => lookup(name) === undefined)) return false;
  const right = render(comparison.right, lookup);
  const order = aliases.includes(right) ? 0 : orderOf(left, right);
  return order !== undefined && ORDERS[comparison.operator](order);
}

const MODEL_NAMES = ["model", "modelName", "modelFriendlyName", "modelCode"];

/** Each variable with its comparisons. One of the plain values must match, and all the other comparisons must hold. */
export type Conditions = Readonly<Record<string, readonly Comparison[]>>;

/** Whether a range of times crosses midnight, as `["> 22:00", "< 06:00"]` does. */
function spansMidnight(comparisons: readonly Comparison[]): boolean {
  const bound = (sign: string) =>
    comparisons.flatMap((one) => ("right" in one && one.operator.startsWith(sign) ? one.right : []))[0];
  const [from, until] = [bound(">"), bound("<")];
  return comparisons.length === 2 && typeof from === "string" && typeof until === "string" && from > until;
}

/**
 * Says why a comparison with a fixed value could never hold for a variable of this type. Returns nothing if it could.
 */
export function typeMismatch(
  comparison: Comparison,
  type: "number" | "switch" | "time" | readonly string[] | undefined,
): string | undefined {
  const [literal, more] = "right" in comparison ? comparison.right : [];
  if (typeof literal !== "string" || more || !type) return undefined;
  if (type === "number") return NUMBER.test(literal) ? undefined : "is a number. Compare it with one, without a unit";
  if (type === "time") return TIME_OF_DAY.test(literal) ? undefined : "is a time of day. Write it like 07:00";
  if (type === "switch") return readSwitch(literal) !== undefined ? undefined : "is true or false. Write one of those";
  return type.includes(literal) ? undefined : `is one of ${type.join(", ")}. Write one of those`;
}

export function holds(conditions: Conditions, lookup: Lookup): boolean {
  return Object.entries(conditions).every(([name, comparisons]) => {
    const left = lookup(name);
    if (left === undefined) return false;
    // "Not home" must not follow from "not known".
    if (
      left === "unknown" &&
      /(?:^|\.)(?:state|household)$/.test(name) &&
      comparisons.some(({ operator }) => operator !== "==")
    )
      return false;
    const aliases = name === "model" || name === "modelName" ? MODEL_NAMES.flatMap((other) => lookup(other) ?? []) : [];
    const fits = (comparison: Comparison) => compare(comparison, left, aliases, lookup);
    if (name === "clock" && spansMidnight(comparisons)) return comparisons.some(fits);
    const choices = comparisons.filter(({ operator }) => operator === "==");
    return (
      (choices.length === 0 || choices.some(fits)) && comparisons.every((one) => one.operator === "==" || fits(one))
    );
  });
}
