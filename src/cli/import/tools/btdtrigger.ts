// Converts btdtrigger's TOML triggers to rules.

import { splitWords } from "../../../extensions/actions/commands/command.ts";
import { escapeTemplate } from "../../../extensions/actions/templates/template.ts";
import { InputError, messageOf } from "../../../support/errors.ts";
import { type Importer, NO_TIMEOUT, noteRelativePath, ORIGIN, type Settings } from "../conversion.ts";
import { toml } from "../input/formats.ts";
import type { Input } from "../input/input.ts";

const WHEN = new Map([
  ["NEW", "appears"],
  ["DEL", "lost"],
]);

/** A mistake in one of a trigger's three values. The caller adds where the value came from. */
export class TriggerError extends InputError {
  constructor(
    readonly key: "device" | "status" | "command",
    message: string,
  ) {
    super(message);
  }
}

function texts(key: TriggerError["key"], value: unknown): string[] {
  const list = [value ?? []].flat();
  if (list.length === 0) throw new TriggerError(key, "is missing. Add it");
  if (list.every((item) => typeof item === "string")) return list;
  throw new TriggerError(key, "should be text. Put it in quotes");
}

function asTemplate(word: string): string {
  return escapeTemplate(word).replace(/%(address|name|status)%/g, "{$1}");
}

/** Python writes the end of the text as `\Z`, and RE2 as `\z`. An empty pattern matches every address. */
const asPattern = (pattern: string) => pattern.replace(/\\[\\Z]/g, (found) => found.toLowerCase()) || ".*";

export function triggerRule(trigger: Record<string, unknown>, name: string): Settings {
  const when = texts("status", trigger.status).map((status) => WHEN.get(status.trim().toUpperCase()));
  if (when.includes(undefined)) throw new TriggerError("status", "should be NEW or DEL");
  const [command = "", ...more] = texts("command", trigger.command);
  if (more.length > 0) throw new TriggerError("command", "should be one line of text, not a list");
  const single = (list: unknown[]) => (list.length === 1 ? list[0] : list);
  const address = single(texts("device", trigger.device).map(asPattern));
  try {
    return { name, when: single(when), address, do: { run: splitWords(command).map(asTemplate), timeout: NO_TIMEOUT } };
  } catch (error) {
    throw new TriggerError("command", messageOf(error).replace(/, or write.*/, ""));
  }
}

export function triggerRules(input: Input, file: string): Settings[] {
  const triggers = input.read(file, toml).explainRest("it means nothing to btdtrigger").at("triggers");
  if (triggers.shape !== "list" || triggers.items().some(({ shape }) => shape !== "map"))
    throw new InputError(`${file}: has no triggers. Start each with a line that says [[triggers]].`);
  const problems: string[] = [];
  const rules = triggers.items().flatMap((trigger, index) => {
    const [device, status, command] = [
      trigger.at("device", "address"),
      trigger.at("status"),
      trigger.at("command"),
    ].map((entry) => (entry.shape === "list" ? entry.items().map((item) => item.whole()) : entry.whole()));
    try {
      return { ...triggerRule({ device, status, command }, `trigger ${index + 1}`), [ORIGIN]: trigger };
    } catch (error) {
      if (!(error instanceof TriggerError)) throw error;
      problems.push(`${trigger.at(error.key).place}  triggers[${index}].${error.key}: ${error.message}.`);
      return [];
    }
  });
  if (problems.length > 0) throw new InputError(problems.join("\n"));
  return rules;
}

export const btdtrigger: Importer = {
  name: "btdtrigger",
  file: { names: [/^config\.toml$/i, /\.toml$/i], mark: /^\s*(?:\[\[\s*triggers\s*\]\]|triggers\s*=)/m },
  ifEmpty: "Start each trigger with a line that says [[triggers]].",
  convert(input, file) {
    const rules = triggerRules(input, file);
    for (const command of rules.flatMap((rule) => rule[ORIGIN]?.at("command") ?? []))
      noteRelativePath(command, command.peek() ?? "");
    input.report.say(
      "btdtrigger also saw Classic devices, such as a game controller. For those, set scanners.classic_discovery to true.",
    );
    return { rules };
  },
};
