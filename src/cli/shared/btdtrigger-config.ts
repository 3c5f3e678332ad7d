// Builds a config straight from btdtrigger's file or flags, so that they run without being imported first.

import { dirname } from "node:path";
import type { Flag } from "../../config/load.ts";
import { ConfigSource } from "../../config/source.ts";
import { buildConfig, type LoadedFullConfig } from "../../extensions/config.ts";
import { InputError } from "../../support/errors.ts";
import type { Settings } from "../import/conversion.ts";
import { Input } from "../import/input/input.ts";
import { TriggerError, triggerRule, triggerRules } from "../import/tools/btdtrigger.ts";

/**
 * Loads rules that were made from triggers. `place` names where a mistake is, in terms of the user's own file or flags.
 */
function load(
  settings: Settings,
  file: string,
  flags: readonly Flag[],
  place: (index: string, key: string) => string,
): LoadedFullConfig {
  const source = new ConfigSource(file, settings);
  for (const index of [settings.rules].flat().keys()) source.mark(["rules", index], file);
  try {
    return { ...buildConfig(source, dirname(file), process.env, flags), file, empty: false, triggersOnly: true };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const reworded = error.message.replace(
      /^.*? {2}rules\[(\d+)\]\.(address|do)\S*:/gm,
      (_all, index, key) => `${place(index, key)}:`,
    );
    throw new InputError(reworded);
  }
}

export function loadTriggerFile(file: string, flags: readonly Flag[]): LoadedFullConfig {
  const input = new Input(file);
  const rules = triggerRules(input, file);
  if (rules.length === 0)
    throw new InputError(`${file}: has no triggers. Start each with a line that says [[triggers]].`);
  input.reportUnread();
  const loaded = load(
    { rules },
    file,
    flags,
    (index, key) => `${file}  triggers[${index}].${key === "do" ? "command" : "device"}`,
  );
  return { ...loaded, warnings: [...input.report.lines(), ...loaded.warnings] };
}

export function loadTriggerFlags(
  given: { address: string; status: string; command: string },
  flags: readonly Flag[],
): LoadedFullConfig {
  try {
    const rules = [triggerRule({ ...given, device: given.address }, "trigger")];
    return load({ rules }, "the command line", flags, (_index, key) => (key === "do" ? "--command" : "--address"));
  } catch (error) {
    if (!(error instanceof TriggerError)) throw error;
    throw new InputError(`--${error.key === "device" ? "address" : error.key}: ${error.message}.`);
  }
}
