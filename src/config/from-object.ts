// Takes the settings that a program gives as an object. Their values become text, as if they had been typed in a file.

import { isRecord } from "../support/json.ts";
import type { Path } from "./shape.ts";
import { ConfigSource } from "./source.ts";
import { isInJson } from "./yaml-walker.ts";

function asText(value: unknown, path: Path): unknown {
  if (Array.isArray(value)) return value.map((item, index) => asText(item, [...path, index]));
  if (isRecord(value))
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, asText(inner, [...path, key])]));
  if (isInJson(path)) return value;
  return value === undefined || value === null ? undefined : String(value);
}

export function sourceFromObject(settings: object, name: string): ConfigSource {
  return new ConfigSource(name, asText(settings, []));
}
