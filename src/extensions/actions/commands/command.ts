// Parses the commands of `run` and `shell` actions, and refuses those in which untrusted text could be run as code.

import { basename } from "node:path";
import { split } from "shlex";
import { InputError } from "../../../support/errors.ts";
import { hasSafeFormat, type Placeholder, parseTemplate, placeholders, type Template } from "../templates/template.ts";
import { isUntrusted } from "../templates/variables.ts";
import { RUNS_ITS_INPUT, runnerAfter, SHELL } from "./injection-risks.ts";
import { ShellReader } from "./shell-reader.ts";

/** A longer command belongs in a script file. */
const LONGEST_COMMAND = 8192;

/**
 * A program and its arguments. Values are never pasted into a shell script: the shell gets each in an environment
 * variable.
 */
export interface Command {
  readonly words: readonly Template[];
  readonly variables: Readonly<Record<string, Placeholder>>;
}

function refuseIfUntrusted(part: Placeholder, runner: () => string | undefined): void {
  const place = isUntrusted(part.name) && !hasSafeFormat(part) && runner();
  if (place)
    throw new InputError(
      `{${part.name}} can hold a stranger's text, and ${place}, where it could be run. Pass it to a script of your own as an argument`,
    );
}

const isOpen = (script: string, opening: string, closing: string) =>
  script.lastIndexOf(opening) > script.lastIndexOf(closing);

function shellScript(text: string): { script: string; variables: Record<string, Placeholder> } {
  const reader = new ShellReader();
  const variables: Record<string, Placeholder> = {};
  const passesOn = RUNS_ITS_INPUT.test(text);
  let script = "";
  let count = 0;
  for (const part of parseTemplate(text, true)) {
    if (typeof part === "string") {
      reader.read(part);
      script += part;
      continue;
    }
    // Quoting does not work in arithmetic and here-documents, so untrusted text is refused there.
    const unquotable = isOpen(script, "((", "))") || script.includes("<<");
    const obscure = passesOn || unquotable || /`|\$\[/.test(script) || isOpen(script, "[[", "]]");
    refuseIfUntrusted(part, () => (obscure ? "this line hands it to the shell again" : reader.runner));
    const name = `RULE_VALUE_${++count}`;
    variables[name] = part;
    script += unquotable || reader.quote === '"' ? `\${${name}}` : `${reader.quote}"$${name}"${reader.quote}`;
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

/** A line is split into words as a shell would split it, before any value is put in. */
export function parseCommand(given: string | readonly string[]): Command {
  if (String(given).length > LONGEST_COMMAND)
    throw new InputError(`is over the limit of ${LONGEST_COMMAND} characters. Move it to a script`);
  const typed = typeof given === "string" ? splitWords(given) : given;
  const [program, flag = ""] = typed;
  if (!program) throw new InputError("names no program. Write it like [notify-send, Hello]");
  // A leading `NAME=value` would otherwise be logged as a missing program, and its value is often a token.
  if (/^\w+=/.test(program))
    throw new InputError("starts by setting a variable, which takes a shell. Use shell, or put env in front");
  let variables: Command["variables"] = {};
  const words = typed.map((word, index): Template => {
    if (index === 2 && /^-\w*c$/.test(flag) && SHELL.test(basename(program))) {
      const shell = shellScript(word);
      variables = shell.variables;
      return [shell.script];
    }
    const template = parseTemplate(word);
    for (const part of placeholders(template)) refuseIfUntrusted(part, () => runnerAfter(typed.slice(0, index)));
    return template;
  });
  return { words, variables };
}
