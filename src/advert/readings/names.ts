import { OBJECTS } from "./bthome-objects.ts";
import { MODELS } from "./switchbot-models.ts";

/** Every reading that some device can send. BTHome numbers those that repeat, as in `temperature_2`. */
export const READING_NAMES: readonly string[] = [
  ...new Set([...MODELS.flatMap(({ fields }) => Object.keys(fields)), ...[...OBJECTS.values()].map(([name]) => name)]),
];

export function isReadingName(name: string): boolean {
  return (
    READING_NAMES.includes(name) || READING_NAMES.includes(name.replace(/(?:_binary)?(?:_\d{1,2})?(?:_steps)?$/, ""))
  );
}
