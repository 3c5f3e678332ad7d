// Translates the actions of switchbot-actions' rules.

import { parseShellLine } from "../../../../extensions/actions/commands/command.ts";
import { messageOf } from "../../../../support/errors.ts";
import { isRecord } from "../../../../support/json.ts";
import { NO_TIMEOUT, noteRelativePath, type Settings } from "../../conversion.ts";
import { type InputEntry, Untranslatable } from "../../input/entry.ts";
import type { Names } from "./names.ts";

function command(entry: InputEntry, names: Names): Settings {
  noteRelativePath(
    entry,
    entry
      .items()
      .map((word) => word.peek())
      .join(" "),
  );
  if (entry.shape === "list") return { run: entry.items().map((word) => names.template(word.text() ?? "")) };
  const shell = names.template(entry.need());
  try {
    parseShellLine(shell);
  } catch (error) {
    throw new Untranslatable(`its command ${messageOf(error)}`);
  }
  return { shell };
}

/** Version 1.0 sends a map's values as text, and anything else as JSON. */
function version1Payload(payload: unknown, isGet: boolean): unknown {
  if (typeof payload === "string") return isGet ? payload : JSON.stringify(payload);
  if (!isRecord(payload)) return payload ?? {};
  const spelt = (value: unknown) =>
    typeof value === "boolean" ? (value ? "True" : "False") : typeof value === "number" ? String(value) : value;
  return Object.fromEntries(Object.entries(payload).map(([key, value]) => [key, spelt(value)]));
}

function webhook(action: InputEntry, names: Names, isVersion1: boolean): Settings {
  const method = action.at("method").text();
  const payload = action.at("payload").whole();
  const headers = action
    .at("headers")
    .members()
    .map((header) => [header.key, names.template(header.text() ?? "")]);
  return {
    webhook: names.template(action.at("url").need()),
    method,
    headers: Object.fromEntries(headers),
    payload: names.payload(isVersion1 ? version1Payload(payload, method?.toUpperCase() === "GET") : payload),
  };
}

export function translateAction(action: InputEntry, names: Names, isVersion1: boolean): Settings {
  switch (action.at("type").need()) {
    case "log": {
      const level = action.at("level").choice("debug", "info", "warning", "error", "critical");
      return { log: names.template(action.at("message").text() ?? ""), level: level === "info" ? undefined : level };
    }
    case "shell_command":
      return { ...command(action.at("command"), names), timeout: NO_TIMEOUT };
    case "webhook":
      return webhook(action, names, isVersion1);
    case "mqtt_publish":
      return {
        publish: names.template(action.at("topic").need()),
        payload: names.payload(action.at("payload").whole()),
        qos: action.at("qos").choice("0", "1", "2"),
        retain: action.at("retain").flag(),
      };
    case "switchbot_command":
      throw new Untranslatable(
        "inrange only listens, and has no switchbot_command. Home Assistant's SwitchBot integration can connect to a device",
      );
    default:
      throw new Untranslatable("inrange does not know its type");
  }
}
