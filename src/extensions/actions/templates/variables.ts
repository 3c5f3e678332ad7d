// The triggers of rules, and the variables that each one offers to conditions and templates.

import { isReadingName, READING_NAMES, readingType } from "../../../advert/readings/names.ts";

/**
 * Each trigger, with what it watches. An event cancels the `for` waits of other triggers that watch the same thing, as
 * an arrival does for `leaves`.
 */
export const WATCHES = {
  arrives: "presence",
  leaves: "presence",
  changes_room: "room",
  someone_home: "household",
  nobody_home: "household",
  appears: "address",
  lost: "address",
  reading: "reading",
  mqtt: "mqtt",
  sensor: "sensor",
} as const;
export type Trigger = keyof typeof WATCHES;
export const TRIGGERS = Object.keys(WATCHES) as Trigger[];

/** The triggers that a person has too. */
export const PERSON_TRIGGERS: readonly Trigger[] = ["arrives", "leaves", "changes_room"];

const GENERAL_FACTS = ["rule", "trigger", "time", "clock", "household"] as const;
export const DEVICE_FACTS = [
  "id",
  "name",
  "advertised_name",
  "address",
  "rssi",
  "scanner",
  "room",
  "state",
  "reason",
  "person",
  "manufacturer",
  "model",
] as const;
const MODEL_FACTS = ["protocol", "modelName", "modelFriendlyName", "modelCode", "isEncrypted"];
const SENSOR_VALUES = ["value", "temperature", "humidity", "uptime", "text", "milliseconds"];
const SENSOR_FACTS = ["id", "name", ...SENSOR_VALUES];

export const isSensorValue = (name: string) => SENSOR_VALUES.includes(name.replace(/^previous\./, ""));

/**
 * These are trusted, because they come from inrange itself or are checked as they arrive. So are all readings but
 * `text`.
 */
const TRUSTED_FACTS = [
  "trigger",
  "time",
  "clock",
  "household",
  "id",
  "address",
  "rssi",
  "state",
  "status",
  "isEncrypted",
];

const isAboutDevice = (name: string) => [...DEVICE_FACTS, ...MODEL_FACTS].includes(name) || isReadingName(name);

/** The id of the other device or sensor in a name like `meter.temperature`. Returns nothing for any other name. */
export function ownerIn(name: string): string | undefined {
  const [, owner, rest = ""] = /^([a-z0-9_]+)\.(.+)$/.exec(name) ?? [];
  if (owner === "previous" || owner === "payload" || isReadingName(name)) return undefined;
  return isAboutDevice(rest) || SENSOR_FACTS.includes(rest) ? owner : undefined;
}

/** The names that a trigger brings with it, for suggestions. */
export function namesOf(trigger: Trigger): string[] {
  if (trigger === "mqtt") return [...GENERAL_FACTS, "topic", "payload"];
  if (trigger === "sensor") return [...GENERAL_FACTS, ...SENSOR_FACTS];
  const status = WATCHES[trigger] === "address" ? ["status"] : [];
  return [...GENERAL_FACTS, ...DEVICE_FACTS, ...MODEL_FACTS, ...status, ...READING_NAMES];
}

export function isKnownName(name: string, trigger: Trigger): boolean {
  if (ownerIn(name) !== undefined || namesOf(trigger).includes(name)) return true;
  const own = name.replace(/^previous\./, "");
  if (trigger === "mqtt") return /^payload(?:\..+)?$/.test(own);
  return trigger === "sensor" ? SENSOR_FACTS.includes(own) : isAboutDevice(own);
}

/** The kind of value that a name has, where that is fixed. */
export function typeOf(name: string): "number" | "switch" | "time" | readonly string[] | undefined {
  const own = ownPart(name);
  if (own === "state" || own === "household") return ["home", "not_home", "unknown"];
  if (own === "clock") return "time";
  return own === "rssi" ? "number" : readingType(own);
}

function ownPart(name: string): string {
  const owner = ownerIn(name);
  return owner === undefined ? name.replace(/^previous\./, "") : name.slice(owner.length + 1);
}

/** Whether an outsider can choose the variable's value, as with an advertised name or an MQTT payload. */
export function isUntrusted(name: string): boolean {
  const own = ownPart(name);
  return !TRUSTED_FACTS.includes(own) && (!isReadingName(own) || own.startsWith("text"));
}
