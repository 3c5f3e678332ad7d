import { createHash } from "node:crypto";
import { InputError } from "./errors.ts";

export function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Makes untrusted text safe for a terminal: control and direction characters are spelt out. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, escaped);
}

export function parseText(value: string): string {
  if (value.trim() === "") throw new InputError("is empty. Give it a value, or remove it");
  return value.trim();
}

export function shortHash(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 8);
}

/**
 * Spellings for the letters that Unicode does not decompose. No library is used, because its updates could change
 * users' ids.
 */
const SPELLINGS: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  đ: "d",
  ð: "d",
  þ: "th",
  ł: "l",
  ı: "i",
};

/** Makes an id in `[a-z0-9_]+` from a name. A name with no Latin letter or digit gets one from its hash. */
export function slug(name: string): string {
  const latin = name
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}/gu, "")
    .replace(/[^a-z0-9]/g, (letter) => SPELLINGS[letter] ?? "_");
  return latin.split("_").filter(Boolean).join("_") || `id_${shortHash(name.normalize("NFC"))}`;
}

/** A duration as people say it: `45 s`, `3 min`, `2 min 30 s`, `1.5 h`. */
export function formatDuration(ms: number): string {
  if (ms < 10_000) return `${Math.round(ms / 100) / 10} s`;
  const seconds = Math.round(ms / 1000);
  if (seconds < 120) return `${seconds} s`;
  if (seconds >= 3600) return `${Math.round(seconds / 360) / 10} h`;
  return `${Math.floor(seconds / 60)} min${seconds % 60 ? ` ${seconds % 60} s` : ""}`;
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? "" : "s"}`;
}

export const countPeople = (amount: number) => (amount === 1 ? "1 person" : `${amount} people`);

/** Makes a device's name from untrusted text, and numbers it if its id is taken. */
export function freeName(wanted: string, taken: (id: string) => boolean): string {
  const base =
    wanted
      .replace(/\p{Cc}/gu, " ")
      .slice(0, 60)
      .trim() || "Device";
  let name = base;
  for (let number = 2; taken(slug(name)); number++) name = `${base} ${number}`;
  return name;
}

export const YES_WORDS = ["true", "t", "yes", "y", "on", "1"];
export const NO_WORDS = ["false", "f", "no", "n", "off", "0"];

/** Reads yes or no, in any letter case. Returns nothing if the text is neither. */
export function readSwitch(text: string): boolean | undefined {
  const word = text.trim().toLowerCase();
  if (YES_WORDS.includes(word)) return true;
  return NO_WORDS.includes(word) ? false : undefined;
}

/** `a`, `a and b`, `a, b and c`; those beyond `most` are only counted. */
export function listed(names: readonly string[], most = 3): string {
  const shown = names.length > most ? [...names.slice(0, most), `${names.length - most} more`] : names;
  return shown.length < 2 ? shown.join("") : `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}`;
}
