import { InputError } from "../support/errors.ts";
import { quoted } from "./values.ts";

function cureFor(id: string): string {
  if (id.includes(",")) return "For several, put them between [ and ].";
  return /^(?:cover|lock)\./.test(id)
    ? "Make a template binary sensor of it in Home Assistant, shown as a door, and name that."
    : "Copy one from Home Assistant, such as binary_sensor.front_door.";
}

/** The entity id of one of Home Assistant's motion sensors or doors. */
export function parseSensorId(text: string): string {
  const id = text.trim().toLowerCase();
  if (/^binary_sensor\.[a-z0-9_]{1,240}$/.test(id)) return id;
  throw new InputError(`${quoted(text)} is not the entity id of a binary sensor. ${cureFor(id)}`);
}
