// What the folders of the presence and monitor scripts have in common.

import { join } from "node:path";
import { readTextFile } from "../../../support/encoding.ts";
import { InputError } from "../../../support/errors.ts";
import type { Input } from "../input/input.ts";
import { assignments } from "../input/shell.ts";

/** The least that the config takes for the time between probes. */
export const SHORTEST_INTERVAL_S = 0.1;

export function hasPreference(input: Input, key: string): boolean {
  try {
    return new RegExp(`^\\s*(?:export\\s+)?${key}=`, "m").test(
      readTextFile(join(input.folder, "mqtt_preferences"), () => {}),
    );
  } catch {
    return false;
  }
}

export function scriptSettings(input: Input) {
  if (!input.has("mqtt_preferences"))
    throw new InputError(
      `${input.path}: this is not a folder with mqtt_preferences in it. Name the tool's own folder.`,
    );
  return {
    mqtt: input.beside("mqtt_preferences", assignments),
    behaviour: input.beside("behavior_preferences", assignments),
  };
}
