// inrange's own recording format: one advert or one change of a sensor a line, as JSON.

import { normalAddress } from "../../advert/address.ts";
import { type Advertisement, NO_RSSI } from "../../advert/advertisement.ts";
import { InputError } from "../../support/errors.ts";
import { parseObject } from "../../support/json.ts";

/** One line of a recording. `t` is in seconds from any origin. */
export interface RecordedAdvert extends Advertisement {
  readonly t: number;
  readonly scanner: string | undefined;
  /** The room that its sender was really in, in a recording for `calibrate`. */
  readonly truth?: string | undefined;
}

/** A motion sensor or a door has changed. With no `on`, it is not watched from then on. */
export interface RecordedSensor {
  readonly t: number;
  readonly sensor: string;
  readonly kind: "motion" | "door";
  readonly room: string | undefined;
  readonly on: boolean | undefined;
}

export type RecordedLine = RecordedAdvert | RecordedSensor;

export const isAdvert = (line: RecordedLine): line is RecordedAdvert => !("sensor" in line);

/** Turns a file's bytes into lines, a chunk at a time. The last call has no chunk. */
export type ChunkParser = (chunk?: Buffer) => RecordedLine[];

const NO_DATA = Buffer.alloc(0);
/**
 * A larger `t` is refused: as seconds it would have no millisecond precision, so it is more likely in the wrong unit.
 */
const LARGEST_T = 1e11;
const LONGEST_SCANNER_NAME = 100;
const LONGEST_SENSOR_ID = 255;

export function formatLine({ t, address, addressType, rssi, scanner, data }: RecordedAdvert): string {
  return JSON.stringify({
    t: Math.round(t * 1000) / 1000,
    address,
    address_type: addressType,
    rssi,
    scanner,
    data: data.toString("hex"),
  });
}

export function formatSensorLine({ t, sensor, kind, room, on }: RecordedSensor): string {
  return JSON.stringify({ t: Math.round(t * 1000) / 1000, sensor, kind, room, on: on ?? null });
}

/** Spreadsheets and scripts often quote their numbers. */
function numberIn(value: unknown): number {
  if (typeof value === "number") return value;
  return typeof value === "string" && value.trim() !== "" ? Number(value) : Number.NaN;
}

function bytesIn(value: unknown): Buffer {
  if (value === undefined || value === null || value === "") return NO_DATA;
  if (typeof value === "string") {
    const plain = Buffer.from(value, "hex");
    if (plain.length * 2 === value.length) return plain;
    const digits = value.replace(/^0x|[\s:-]/gi, "");
    if (/^[0-9a-f]*$/i.test(digits) && digits.length % 2 === 0) return Buffer.from(digits, "hex");
  }
  throw new InputError('"data" should be hex bytes, such as "020106"');
}

/** Home Assistant's own words are taken too, since its history is where such lines come from. */
const SENSOR_STATES = new Map<unknown, boolean | undefined>([
  ...[true, "true", "on", 1].map((word) => [word, true] as const),
  ...[false, "false", "off", 0].map((word) => [word, false] as const),
  ...[null, "unavailable", "unknown"].map((word) => [word, undefined] as const),
]);

function parseSensor(t: number, { sensor, kind, room, on }: Record<string, unknown>): RecordedSensor {
  if (typeof sensor !== "string" || sensor.trim() === "" || sensor.length > LONGEST_SENSOR_ID)
    throw new InputError('"sensor" should be an entity id, such as "binary_sensor.hall_motion"');
  if (kind !== "motion" && kind !== "door") throw new InputError('"kind" should be "motion" or "door"');
  if (!SENSOR_STATES.has(on))
    throw new InputError('"on" should be true, false, or null for a sensor that is unavailable');
  const name = typeof room === "string" || typeof room === "number" ? String(room).trim() : "";
  if (kind === "motion" && (name === "" || name.length > LONGEST_SENSOR_ID))
    throw new InputError('"room" should name the room that the motion sensor is in, such as "hall"');
  return { t, sensor: sensor.trim().toLowerCase(), kind, room: name || undefined, on: SENSOR_STATES.get(on) };
}

export function parseLine(text: string): RecordedLine {
  const line = parseObject(text);
  if (!line) throw new InputError('this is not a JSON object like {"t":12.5,"address":"C0:00:00:00:00:01"}');
  const t = numberIn(line.t);
  if (!(Math.abs(t) < LARGEST_T)) throw new InputError('"t" should be a number of seconds, such as 12.5');
  if (line.sensor !== undefined && line.address === undefined) return parseSensor(t, line);
  const address = typeof line.address === "string" ? normalAddress(line.address) : undefined;
  if (!address) throw new InputError('"address" should look like "C0:00:00:00:00:01"');
  const rssi = numberIn(line.rssi ?? NO_RSSI);
  if (!(Math.abs(rssi) <= 255)) throw new InputError('"rssi" should be a number of dBm, such as -61');
  const scanner = typeof line.scanner === "number" ? String(line.scanner) : (line.scanner ?? undefined);
  if (scanner !== undefined && (typeof scanner !== "string" || scanner.length > LONGEST_SCANNER_NAME)) {
    throw new InputError('"scanner" should be a short name, such as "kitchen"');
  }
  const type = typeof line.address_type === "string" ? line.address_type.toLowerCase() : undefined;
  const addressType = type === "public" || type === "random" ? type : undefined;
  const truth = typeof line.truth === "string" || typeof line.truth === "number" ? String(line.truth).trim() : "";
  const advert = { t, address, addressType, rssi, scanner: scanner || undefined, data: bytesIn(line.data) } as const;
  return truth ? { ...advert, truth } : advert;
}
