// Makes every small change to another tool's file: one setting changed, or one added. It knows the formats, and nothing
// of the importers.

import { LineCounter, parse, parseDocument, stringify } from "yaml";

const OPPOSITES = [
  ["true", "false"],
  ["yes", "no"],
  ["on", "off"],
  ["1", "0"],
  ["up", "down"],
  ["f", "c"],
];

/** Another value of the same kind. */
function another(text, random) {
  const opposite = OPPOSITES.find((pair) => pair.includes(text.toLowerCase()))?.find(
    (word) => word !== text.toLowerCase(),
  );
  if (opposite) return opposite;
  const digit = String(2 + Math.floor(random.between(0, 7)));
  const changed = text.replace(/\d(?=\D*$)/, (old) => (old === digit ? "9" : digit));
  return changed === text || random.chance(0.2) ? `${text}x` : changed;
}

const newKey = (random) => `new${Math.floor(random.between(1000, 9999))}`;

function* inTree(text, write, random) {
  const lines = new LineCounter();
  const document = parseDocument(text, { lineCounter: lines });
  const lineOf = (path) => {
    const holder = document.getIn(path.slice(0, -1), true);
    const node = holder.items.find((item) => item.key?.value === path.at(-1))?.key ?? holder.items[path.at(-1)];
    return lines.linePos(node.range[0]).line;
  };
  const changed = (path, change) => {
    const root = { top: parse(text) };
    const full = ["top", ...path];
    const holder = full.slice(0, -1).reduce((inner, key) => inner[key], root);
    holder[full.at(-1)] = change(holder[full.at(-1)]);
    return { path, lines: path.map((_, index) => lineOf(path.slice(0, index + 1))), text: write(root.top) };
  };
  function* walk(value, path) {
    if (value === null || typeof value !== "object") {
      yield changed(path, (old) => another(String(old ?? ""), random));
      // The wrong shapes hide the same value, which must not be taken for no value.
      const hidden = another(String(value ?? ""), random);
      yield changed(path, (old) => random.pick([[old, hidden], { [newKey(random)]: old }]));
      return;
    }
    yield changed(path, (old) => (Array.isArray(old) ? [...old, newKey(random)] : { ...old, [newKey(random)]: 7 }));
    if (path.length > 0) yield changed(path, () => newKey(random));
    for (const [key, inner] of Object.entries(value))
      yield* walk(inner, [...path, Array.isArray(value) ? Number(key) : key]);
  }
  yield* walk(parse(text), []);
}

function* inLines(text, name, random) {
  const rows = text.trimEnd().split("\n");
  const withRow = (index, remove, row) => `${rows.toSpliced(index, remove, row).join("\n")}\n`;
  const isToml = name.endsWith(".toml");
  for (const [index, row] of rows.entries()) {
    const section = rows.findLastIndex((other, at) => at <= index && other.startsWith("[")) + 1;
    const [, start, value, end] =
      /^([\w-]+(?:=| =|: )[ "[]*)(.*?)(["\]]*)$/.exec(row) ?? /^(# |)((?:\w\w:)[^#]*?)(\s*(?:#.*)?)$/.exec(row) ?? [];
    if (value)
      yield { path: [row], lines: [section, index + 1], text: withRow(index, 1, start + another(value, random) + end) };
    const added = /owner|address/.test(name)
      ? random.pick([newKey(random), "D0:00:00:00:00:77"])
      : `${newKey(random)}=${isToml ? '"a"' : 7}`;
    yield { path: [added], lines: [section], text: withRow(index + 1, 0, added) };
  }
}

/** Returns the file as it is written out unchanged, and its changes. `lines` are those of a setting and of what holds it. */
export function settingChanges(name, text, random) {
  const isJson = /\.conf$|\.storage/.test(name);
  if (!isJson && !/\.ya?ml$/.test(name)) return { plain: text, changes: [...inLines(text, name, random)] };
  const write = (tree) => (isJson ? JSON.stringify(tree, undefined, 1) : stringify(tree));
  const plain = write(parse(text));
  return { plain, changes: [...inTree(plain, write, random)] };
}
