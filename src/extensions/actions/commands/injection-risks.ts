// Finds the places where a command would run a value as code, however it is quoted. It knows the common cases, and is
// no proof that a command is safe.

import { basename } from "node:path";

export const SHELL = /^(?:ba|da|z|k|a)?sh$/;
const INTERPRETERS = "python[\\d.]*|perl|ruby|node|php|lua|osascript|pwsh|fish|(?:ba|da|z|k|a)?sh";
const INTERPRETER = new RegExp(`^(?:${INTERPRETERS})$`);
const SCRIPT_FLAG = /^(?:-\w*[cepr]|--(?:eval|print|command))$/i;
/** These programs read their arguments as a script of their own. */
const RE_READER = /^(?:eval|source|\.|ssh|su|runuser|watch|trap|xargs|[gm]?awk|sed|let)$/;
/** These run a program that is named somewhere among their arguments. */
const WRAPPER =
  /^(?:sudo|doas|env|nice|ionice|nohup|setsid|stdbuf|timeout|time|flock|exec|command|docker|podman|busybox|find)$/;
const PRELUDE = /^(?:\w+=.*|then|do|else|elif|if|while|until|!|\{)$/s;

/** Says how a value that follows these whole words of a command would be run. Returns nothing if it would not be. */
export function runnerAfter(words: readonly string[]): string | undefined {
  const start = words.findIndex((word) => !PRELUDE.test(word));
  if (start < 0) return "names the program";
  const command = words.slice(start);
  const isPlain = (word: string) => !word.startsWith("-");
  if (command.every((word) => WRAPPER.test(basename(word)) || !isPlain(word) || PRELUDE.test(word)))
    return "names the program";
  const candidates = WRAPPER.test(basename(command[0] ?? "")) ? command : command.slice(0, 1);
  for (const [index, program] of candidates.map((word) => basename(word)).entries()) {
    const after = command.slice(index + 1);
    const awaitsScript =
      !after.some(isPlain) ||
      (SCRIPT_FLAG.test(after.at(-1) ?? "") && !after.some((word) => /^[\w./~-]+\.\w+$/.test(word)));
    if (RE_READER.test(program) || (INTERPRETER.test(program) && awaitsScript))
      return `is part of a script for ${program}`;
  }
  return undefined;
}

/** Matches a shell line that runs text which reaches it through a pipe or a variable. */
export const RUNS_ITS_INPUT = new RegExp(
  `\\| *(?:sudo +)?(?:[\\w./]{0,40}/)?(?:xargs\\b|(?:${INTERPRETERS})(?: +-[\\w-]*)* *(?:$|[;&|)>\\n]|/dev/stdin))|(?:^|[;&|(\\n]) *eval `,
);
