import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parse } from "yaml";
import { importConfig } from "../../src/cli/import/importers.ts";
import { load } from "./config.js";
import { scratch } from "./scratch.js";

/** Imports these files, or the one named `file`, and loads the result as a user's config. */
export function imported(tool, files, file = "") {
  const folder = scratch(files);
  const { text, notes } = importConfig(tool, join(folder, file));
  const said = notes.join("\n").replaceAll(`${folder}/`, "");
  return { text, notes: said, settings: parse(text) ?? {}, config: load(text).config, folder };
}

/** Each folder under `fixtures/foreign`, with the tool whose files it has. */
export const SAMPLES = {
  bt_monitor: "bt_monitor",
  btdtrigger: "btdtrigger",
  "home-assistant": "home-assistant",
  monitor: "monitor",
  presence: "presence",
  "room-assistant": "room-assistant",
  sensorReporter: "sensorReporter",
  "sensorReporter-python3": "sensorReporter",
  "sensorReporter-yaml": "sensorReporter",
  "switchbot-actions": "switchbot-actions",
  "switchbot-actions-1": "switchbot-actions",
  theengs: "theengs",
};

/** The text of each file of a sample, by its name. */
export function sampleFiles(sample) {
  const folder = fileURLToPath(new URL(`../fixtures/foreign/${sample}`, import.meta.url));
  const names = readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
  return Object.fromEntries(names.sort().map((name) => [name, readFileSync(join(folder, name), "utf8")]));
}

export const MQTT_PREFERENCES = `mqtt_address="broker.example" # here\nmqtt_user=me\nmqtt_password='0123 #$x'\nmqtt_port=\n`;
