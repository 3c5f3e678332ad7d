import { basename } from "node:path";
import { split } from "shlex";
import { InputError } from "../support/errors.ts";
import { isTamed, type Placeholder, parseTemplate, placeholders, type Template } from "./template.ts";
import { isFreeText } from "./vocabulary.ts";

/** A program and its arguments. A shell never sees a value in its script: it gets each in a variable. */
export interface Command {
  readonly words: readonly Template[];
  readonly variables: Readonly<Record<string, Placeholder>>;
}

const SHELL = /^(?:ba|da|z|k|a)?sh$/;
const INTERPRETER = /^(?:python[\d.]*|perl|ruby|node|php|lua|osascript|pwsh|fish|(?:ba|da|z|k|a)?sh)$/;
/** These read their arguments as a script of their own. */
const RE_READERS = "eval|ssh|su|runuser|watch|trap|xargs|[gm]?awk|sed|let";
/** Places in a shell line where a value is run or read again, however it is quoted. */
const RUNS_TEXT = new RegExp(
  [
    `(?:^|[\\s/])(?:${RE_READERS})\\s`,
    `(?:^|[\\s/])${INTERPRETER.source.slice(1, -1)}(?:\\s+-\\S+)*\\s+-\\w*[cer]\\s+(?:"[^"]*|'[^']*|\\S*)$`,
    // As the command itself.
    "^\\s*(?:(?:then|do|else|exec|sudo)\\s+)*[\"']?[^\\s=]*$",
  ].join("|"),
);
const PIPED_TO_SHELL = new RegExp(
  `\\|\\s*(?:sudo\\s+)?(?:\\S*/)?(?:xargs\\b|${INTERPRETER.source.slice(1, -1)}\\s*(?:$|[;&|)\\n]))`,
);

function refuse({ name }: Placeholder, place: string): never {
  throw new InputError(
    `{${name}} can hold a stranger's text, and ${place}, where it could be run. Pass it to a script of your own as an argument`,
  );
}

const freeIn = (template: Template) => placeholders(template).find((one) => isFreeText(one.name) && !isTamed(one));

/** Follows a script's quotes. A mistake here could split a value into words, but never run it. */
class ShellReader {
  /** The simple command so far, for each level of `$(…)`. */
  private readonly levels = [{ quote: "", command: "" }];
  private escaped = false;
  private last = "";

  get level() {
    return this.levels.at(-1) ?? { quote: "", command: "" };
  }

  /** Whether a value here would be taken for code. */
  get runsText(): boolean {
    return this.levels.some(({ command }) => RUNS_TEXT.test(command.replace(/^\s*\($/, "x ")));
  }

  read(text: string): void {
    for (const character of text) {
      const { level, escaped, last } = this;
      this.escaped = !escaped && character === "\\" && level.quote !== "'";
      this.last = escaped ? "" : character;
      level.command += character;
      if (escaped) continue;
      if (character === level.quote) level.quote = "";
      else if (level.quote === "'") continue;
      else if (character === "(" && (last === "$" || !level.quote)) this.levels.push({ quote: "", command: "" });
      else if (level.quote) continue;
      else if (character === "'" || character === '"') level.quote = character;
      else if (character === ")" && this.levels.length > 1) this.levels.pop();
      else if (/[;|\n]/.test(character) || (character === "&" && last !== ">")) level.command = "";
    }
  }
}

function shellScript(text: string): { script: string; variables: Record<string, Placeholder> } {
  const reader = new ShellReader();
  const variables: Record<string, Placeholder> = {};
  let script = "";
  for (const part of parseTemplate(text, true)) {
    if (typeof part === "string") {
      reader.read(part);
      script += part;
      continue;
    }
    const obscure = /`|<<|\$\[|\(\((?!.*\)\))|\[\[(?!.*\]\])/s.test(script) || PIPED_TO_SHELL.test(text);
    if (freeIn([part]) && (obscure || reader.runsText))
      refuse(part, "this line gives it to the shell or an interpreter again");
    const name = `RULE_VALUE_${Object.keys(variables).length + 1}`;
    variables[name] = part;
    // Arithmetic takes no quotes, and only numbers get this far.
    const quote = /\(\((?!.*\)\))|<</s.test(script) ? '"' : reader.level.quote;
    script += quote === '"' ? `\${${name}}` : `${quote}"$${name}"${quote}`;
    reader.read("x");
  }
  return { script, variables };
}

export function parseShellLine(line: string): Command {
  if (line.trim() === "") throw new InputError("is empty. Give it a command line");
  return parseCommand(["/bin/sh", "-c", line]);
}

export function splitWords(line: string): string[] {
  try {
    return split(line);
  } catch {
    throw new InputError(
      "has a quote that is never closed, or ends in a backslash. Mend it, or write the words as a list",
    );
  }
}

/** Text is split as a shell would split it, before any value is put in. */
export function parseCommand(given: string | readonly string[]): Command {
  const typed = typeof given === "string" ? splitWords(given) : given;
  const programs = typed.map((word) => basename(word));
  if (!typed[0]) throw new InputError("names no program. Write it like [notify-send, Hello]");
  let variables: Command["variables"] = {};
  const words = typed.map((word, index): Template => {
    const isScript = /^-\w*[cer]$/.test(typed[index - 1] ?? "");
    if (index === 2 && isScript && SHELL.test(programs[0] ?? "")) {
      const shell = shellScript(word);
      variables = shell.variables;
      return [shell.script];
    }
    const template = parseTemplate(word);
    const free = freeIn(template);
    const before = programs.slice(0, index);
    if (free && before.every((one) => /^(?:sudo|env|nice|nohup)$/.test(one))) refuse(free, "names the program");
    // With no script named yet, the value would be the script, or the option that brings one.
    const last = before.findLast((one) => !one.startsWith("-")) ?? "";
    if (free && INTERPRETER.test(last) && before.lastIndexOf(last) <= 1) refuse(free, `is a script for ${last}`);
    const reader = before.find(
      (one) => new RegExp(`^(?:${RE_READERS})$`).test(one) || (isScript && INTERPRETER.test(one)),
    );
    if (free && reader) refuse(free, `is part of a script for ${reader}`);
    return template;
  });
  return { words, variables };
}
