// Takes the values that other projects' nodes have decoded, under the names and units that BTHome gives the same.

import { BUTTON_EVENTS, OBJECTS } from "./bthome-objects.ts";
import type { DecodedReadings, SensorReading, Value } from "./reading.ts";

/** For each key of a report: the BTHome object that means the same, and the factor to that object's unit. */
export type ReadingKeys = Readonly<Record<string, readonly [object: number, factor?: number]>>;

export const ESPRESENSE_KEYS: ReadingKeys = { temp: [0x02], rh: [0x03], batt: [0x01], mV: [0x0c, 0.001] };

/** Theengs Decoder runs in both OpenMQTTGateway and Theengs Gateway. Its `distance` is the node's own estimate. */
export const THEENGS_KEYS: ReadingKeys = {
  packet: [0x00],
  batt: [0x01],
  tempc: [0x02],
  hum: [0x03],
  pres: [0x04],
  lux: [0x05],
  weight: [0x06],
  energy: [0x0a],
  power: [0x0b],
  volt: [0x0c],
  pm25: [0x0d],
  pm10: [0x0e],
  open: [0x11],
  co2: [0x12],
  moi: [0x14],
  motion: [0x21],
  button: [0x3a],
  current: [0x43],
  fer: [0x56],
};

const POUNDS = 0x07;

function convert(encoding: string, given: unknown, factor: number): Value | undefined {
  if (encoding === "flag") return typeof given === "boolean" ? given : undefined;
  if (typeof given !== "number" || !Number.isFinite(given)) return undefined;
  return encoding === "button" ? BUTTON_EVENTS[given] : Number((given * factor).toFixed(6));
}

/** Returns nothing if the report has no readings. A value of the wrong type is left out. */
export function decodedReadings(report: Record<string, unknown>, keys: ReadingKeys): DecodedReadings | undefined {
  const readings: SensorReading[] = [];
  for (const [key, [id, factor = 1]] of Object.entries(keys)) {
    const object = key in report && OBJECTS.get(key === "weight" && report.unit === "lb" ? POUNDS : id);
    if (!object) continue;
    const [name, encoding, , quantity] = object;
    const value = convert(encoding, report[key], factor);
    // Without a packet id, a node that repeats its last report could not be told from another press.
    if (value !== undefined && (encoding !== "button" || "packet" in report)) readings.push({ name, value, quantity });
  }
  const model = typeof report.model === "string" ? report.model.slice(0, 100) : undefined;
  return readings.length > 0 ? { model, readings } : undefined;
}
