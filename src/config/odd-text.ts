// Finds text that is valid but surely not meant, such as quotes that a word processor has curled.

import { escaped } from "../support/text.ts";
import type { Path } from "./shape.ts";

const COMMAND_KEY = /^(?:run|shell|command|script)$/i;
/** Keys whose text may well have a dollar sign that is meant for something else. */
const FREE_TEXT_KEY = /^(?:run|shell|command|script|payload|log|message)$/i;

const UNSEEN: Record<string, string> = {
  "\u00a0": "a no-break space",
  "\u2007": "a figure space",
  "\u202f": "a narrow no-break space",
  "\u2009": "a thin space",
  "\u3000": "a wide space",
  "\u00ad": "a soft hyphen",
  "\u200b": "a zero-width space",
  "\u200e": "a left-to-right mark",
  "\u200f": "a right-to-left mark",
  "\u202a": "a left-to-right mark",
  "\u202c": "a direction mark",
  "\u2060": "a word joiner",
  "\ufeff": "a zero-width space",
};
/** Every space but the plain one, and what has no width. A joiner between other letters is part of a word or an emoji. */
export const UNSEEN_CHARACTERS =
  /(?! )\p{Zs}|[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff]|(?<![^ -~])[\u200c\u200d]/gu;

const codePoint = (character: string) => `U+${escaped(character).slice(2).toUpperCase()}`;

function unseenCharacter(typed: string): string | undefined {
  // A wide space is the usual one between Chinese or Japanese words.
  const [found] =
    typed.replace(/(?<=[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}])\u3000/gu, "").match(UNSEEN_CHARACTERS) ?? [];
  if (!found) return undefined;
  const name = UNSEEN[found] ?? (/\p{Zs}/u.test(found) ? "an unusual space" : "an invisible character");
  return `has ${name} (${codePoint(found)}), which is not what it looks like. Type the value again. If it is meant, write it as ${escaped(found)} between double quotes`;
}

/** A lone ’ is no mistake: it is the apostrophe in names such as Alex’s iPhone. */
function curlyQuotes(value: string, isCommand: boolean): string | undefined {
  const wrapped = /^[“”„‘’‚«»‹›＂＇´′″「『].*["'“”‘’«»‹›＂＇´′″」』]$/s.exec(value.trim())?.[0][0];
  const unpaired = /^[“”„][^“”„]*$|^[^“”„]*[^\d“”„][“”]$/.test(value.trim()) ? /[“”„]/.exec(value)?.[0] : undefined;
  const outsideQuotes = value.replace(/"[^"]*"|'[^']*'/g, "");
  const found = wrapped ?? unpaired ?? (isCommand ? /[“”„‘]/.exec(outsideQuotes)?.[0] : undefined);
  return (
    found &&
    `has curly quotes (${found}, ${codePoint(found)}), which are taken as part of the text. Type straight quotes instead`
  );
}

function longDash(value: string): string | undefined {
  const found = /(?:^|\s)([–—−])\w/.exec(value)?.[1];
  return found && `has a long dash (${found}, ${codePoint(found)}) before an option. Type - or -- instead`;
}

/** The value may be a password, so only a name that is plainly a secret's or a variable's is repeated. */
function unexpanded(value: string): string | undefined {
  const shown = (name: string) => (/^(?:[a-z_./-]+|[A-Z_]+)$/.test(name) ? name : "NAME");
  const [, tag, target = ""] = /^(!(?:secret|env|env_var|include)) +([\w./-]+)(?: .*)?$/.exec(value.trim()) ?? [];
  if (tag) return `is in quotes, so it is taken as typed. Write ${tag} ${shown(target)} without them`;
  const [, unix, windows] = /^\$\{([A-Za-z_]\w*)(?::?[-?][^}]*)?\}$|^%([A-Z_]{3,})%$/.exec(value.trim()) ?? [];
  const name = unix ?? windows;
  if (name) return `is taken as typed, and not from the environment. Write !env ${shown(name)}`;
  if (/^\{\{ .* \}\}$|^\$\(\w+ .*\)$/.test(value.trim()))
    return "is taken as typed: no template or command is filled in here. Write the value itself, !secret NAME or !env NAME";
  if (/\$\{[A-Za-z_]\w*(?::?[-?][^}]*)?\}|^\$(?:[A-Z][A-Z\d_]{2,}|[a-z]+(?:_[a-z]+)+)$/.test(value))
    return "is taken as typed, and not from the environment. Put the whole value in a variable, and write !env NAME";
  return undefined;
}

/** Says what is odd about a value, if anything is. `typed` is the value before its escapes were read. */
export function oddText(path: Path, value: string, typed = value): string | undefined {
  const isUnder = (keys: RegExp) => path.some((key) => keys.test(String(key)));
  const isCommand = isUnder(COMMAND_KEY);
  return (
    curlyQuotes(value, isCommand) ??
    unseenCharacter(typed) ??
    (isCommand ? longDash(value) : undefined) ??
    (isUnder(FREE_TEXT_KEY) && !value.startsWith("!") ? undefined : unexpanded(value))
  );
}
