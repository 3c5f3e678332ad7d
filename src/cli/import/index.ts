// `inrange import`: prints the converted config, and a note on whatever is not in it.

import { existsSync } from "node:fs";
import { InputError } from "../../support/errors.ts";
import { warn } from "../shared/setup.ts";
import { importConfig, importerNamed } from "./importers.ts";

/** With one argument, that is the path. */
export function importFrom(first: string, second: string | undefined): void {
  if (second === undefined && !existsSync(first) && importerNamed(first))
    throw new InputError(`The path is missing. Write: inrange import ${first} PATH`);
  const { text, notes } = second === undefined ? importConfig(undefined, first) : importConfig(first, second);
  process.stdout.write(text);
  notes.forEach(warn);
}
