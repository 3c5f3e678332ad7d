import { createInterface } from "node:readline";
import { InputError } from "../../support/errors.ts";
import { printable, readSwitch } from "../../support/text.ts";

/** Throws unless the user agrees, by `--yes` or on standard input. */
export async function confirmOverwrite(question: string, options: { yes?: boolean }): Promise<void> {
  if (options.yes) return;
  process.stderr.write(`${printable(question)} [y/N] `);
  let answer = "";
  for await (answer of createInterface({ input: process.stdin, terminal: false })) break;
  if (!process.stdin.isTTY) process.stderr.write("\n");
  if (!readSwitch(answer)) throw new InputError("Nothing was changed. To overwrite without being asked, add --yes.");
}
