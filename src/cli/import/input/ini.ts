// Reads INI files as Python's ConfigParser does, which no library on npm matches: `key: value` as well as `key = value`.

import { ConfigSource } from "../../../config/source.ts";
import { InputError } from "../../../support/errors.ts";
import type { Format } from "./input.ts";

/** A section's values with their keys as typed, by those keys in lower case. */
type IniSection = Map<string, { key: string; value: string }>;

const REFERENCE = /%%|%\(([^()]{1,100})\)s/g;
/** ConfigParser's own limit on references within references. */
const DEEPEST = 10;
const LONGEST_VALUE = 10_000;

/**
 * Drops quotes and comments from a value. Python kept the quotes and a `#`, but outside free text they can only have
 * been mistakes. Python 2 took a `;` for the start of a comment even there.
 */
function cleaned(key: string, typed: string, isPython3: boolean): string {
  const isFreeText = /^(?:password|command|script|lwt-msg)$/i.test(key);
  const uncommented = isFreeText && isPython3 ? typed : (typed.split(/[ \t];/)[0] ?? "");
  const value = uncommented.replace(/^[ \t]+|[ \t]+$/g, "").replace(/^""$/, "");
  return isFreeText ? value : (value.split(/\s#/)[0] ?? "").trim().replace(/^(["'])(.*)\1$/, "$2");
}

/** Fills in `%(key)s` from the section or from the defaults. `used` gets each value that has served so. */
function filledIn(text: string, sections: readonly (IniSection | undefined)[], used: Set<object>): string {
  let value = text;
  for (let depth = 0; depth < DEEPEST; depth++) {
    value = value.slice(0, LONGEST_VALUE).replace(REFERENCE, (all, name?: string) => {
      const found = sections.map((section) => section?.get(name?.toLowerCase() ?? "")).find(Boolean);
      if (found) used.add(found);
      return found?.value.slice(0, 1000) ?? all;
    });
  }
  return value.replaceAll("%%", "%");
}

const parseSections = (...[text, path, report]: Parameters<Format>) => {
  const source = new ConfigSource(path);
  const sections = new Map<string, IniSection>();
  const isPython3 = /^[ \t]*Class[ \t]*[:=][ \t]*\w+\.\w+\.\w+/im.test(text);
  const spellings = new Map([["default", "DEFAULT"]]);
  let name: string | undefined;
  let last: { setting: { value: string }; indent: number } | undefined;
  for (const [index, whole] of text.split("\n").entries()) {
    const [line, place] = [whole.trimStart(), `${path}:${index + 1}`];
    const indent = whole.length - line.length;
    if (line.trim() === "" || line === "\u001a" || /^[#;]/.test(line)) continue;
    const header = /^\[([^\]]+)\]/.exec(line)?.[1]?.trim();
    const split = line.search(/[:=]/);
    if (header) {
      name = spellings.get(header.toLowerCase()) ?? header;
      spellings.set(header.toLowerCase(), name);
      if (sections.has(name)) report.note({ place, label: `[${name}]` }, "is there twice, and the two count as one");
      else source.mark([name], place);
      sections.set(name, sections.get(name) ?? new Map());
      last = undefined;
    } else if (last && indent > last.indent && !/^[\w-]+ ?[:=]\s/.test(line)) {
      last.setting.value += `\n${line.trim()}`;
    } else if (name !== undefined && split > 0) {
      const key = line.slice(0, split).trim();
      const earlier = sections.get(name)?.get(key.toLowerCase());
      if (earlier)
        report.leftOut(
          { place: source.placeOf([name, earlier.key]), label: "the line" },
          "a later one sets its key again",
        );
      const setting = { key, value: cleaned(key, line.slice(split + 1), isPython3) };
      const comment = isPython3 ? /\s[#;]/ : /^[^;]*\s#/;
      if (comment.test(line) && !comment.test(setting.value))
        report.note(
          { place, label: "the line" },
          "ends in a comment, which Python took for part of the value. It was dropped",
        );
      sections.get(name)?.set(key.toLowerCase(), setting);
      source.mark([name, key], place);
      last = { setting, indent };
    } else if (name !== undefined && /^[\w-]+\s*$/.test(line)) {
      report.leftOut({ place, label: "the line" }, "it has no value");
    } else {
      const cure =
        name === undefined
          ? "Start the file with a line like [Sensor1]"
          : 'Write it like "Key: value", or start it with ; to make it a comment';
      throw new InputError(`${place}: this is neither a section nor a setting. ${cure}.`);
    }
  }
  return { source, sections };
};

export const ini: Format = (text, path, report) => {
  const { source, sections } = parseSections(text, path, report);
  const referred = new Set<object>();
  const tree = [...sections].map(([name, section]) => {
    const scope = [section, sections.get("DEFAULT")];
    const values = [...section.values()].map(({ key, value }) => [key, filledIn(value, scope, referred)]);
    return [name, Object.fromEntries(values)];
  });
  source.tree = Object.fromEntries(tree);
  const carried = [...sections].flatMap(([name, section]) =>
    [...section.values()].filter((setting) => referred.has(setting)).map(({ key }) => [name, key] as const),
  );
  return {
    source,
    caseless: true,
    carried,
    label: ([section, key = ""]) => (section === undefined ? "" : `[${section}] ${key}`.trim()),
  };
};
