// The table of BTHome v2 objects: the name, encoding, factor and unit for each object id.

import { binary, INTERNAL, measured, type Quantity, TEXT } from "./reading.ts";

/** Unsigned or signed with its size in bytes, or one of the few objects that are not numbers. */
export type Encoding =
  `${"u" | "s"}${1 | 2 | 3 | 4}` | "flag" | "time" | "text" | "raw" | "button" | "dimmer" | "command";
export type BtHomeObject = readonly [name: string, encoding: Encoding, factor: number, quantity: Quantity];

export const BUTTON_EVENTS: Record<number, string> = {
  1: "press",
  2: "double_press",
  3: "triple_press",
  4: "long_press",
  5: "long_double_press",
  6: "long_triple_press",
  128: "hold_press",
};
export const DIMMER_EVENTS: Record<number, string> = { 1: "rotate_left", 2: "rotate_right" };

export const COMMAND_EVENTS = ["off", "on", "toggle", "step_up", "step_down"];

type Layouts = Record<number, readonly [encoding: Encoding, factor?: number]>;

/** Makes the table's rows for one kind of reading, one for each object id that carries it. */
function kind(name: string, quantity: Quantity, layouts: Layouts): [number, BtHomeObject][] {
  return Object.entries(layouts).map(([id, [encoding, factor = 1]]) => [
    Number(id),
    [name, encoding, factor, quantity],
  ]);
}
const classed = (name: string, unit: string, layouts: Layouts) => kind(name, measured(name, unit), layouts);
const plain = (name: string, unit: string | undefined, layouts: Layouts) =>
  kind(name, measured(undefined, unit), layouts);
const meter = (name: string, unit: string, layouts: Layouts) =>
  kind(name, { ...measured(name, unit), stateClass: "total" }, layouts);

/** The one-byte booleans from 0x15 on. Each name is also its device class. */
const FLAGS =
  "battery battery_charging carbon_monoxide cold connectivity door garage_door gas heat light lock moisture motion " +
  "moving occupancy plug presence problem running safety smoke sound tamper vibration window";

// biome-ignore-start lint/complexity/useSimpleNumberKeys: the specification gives object ids in hex
/** The names are those of the bthome-ble library. */
export const OBJECTS = new Map<number, BtHomeObject>([
  ...kind("packet_id", INTERNAL, { 0x00: ["u1"] }),
  ...classed("battery", "%", { 0x01: ["u1"] }),
  ...classed("temperature", "°C", { 0x02: ["s2", 0.01], 0x45: ["s2", 0.1], 0x57: ["s1"], 0x58: ["s1", 0.35] }),
  ...classed("humidity", "%", { 0x03: ["u2", 0.01], 0x2e: ["u1"] }),
  ...classed("pressure", "hPa", { 0x04: ["u3", 0.01] }),
  ...classed("illuminance", "lx", { 0x05: ["u3", 0.01] }),
  ...kind("mass", measured("weight", "kg"), { 0x06: ["u2", 0.01] }),
  ...kind("mass", measured("weight", "lb"), { 0x07: ["u2", 0.01] }),
  ...kind("dew_point", measured("temperature", "°C"), { 0x08: ["s2", 0.01] }),
  ...plain("count", undefined, { 0x09: ["u1"], 0x3d: ["u2"], 0x3e: ["u4"], 0x59: ["s1"], 0x5a: ["s2"], 0x5b: ["s4"] }),
  ...meter("energy", "kWh", { 0x0a: ["u3", 0.001], 0x4d: ["u4", 0.001] }),
  ...classed("power", "W", { 0x0b: ["u3", 0.01], 0x5c: ["s4", 0.01] }),
  ...classed("voltage", "V", { 0x0c: ["u2", 0.001], 0x4a: ["u2", 0.1] }),
  ...classed("pm25", "µg/m³", { 0x0d: ["u2"] }),
  ...classed("pm10", "µg/m³", { 0x0e: ["u2"] }),
  ...kind("generic", binary(), { 0x0f: ["flag"] }),
  ...kind("power", binary("power"), { 0x10: ["flag"] }),
  ...kind("opening", binary("opening"), { 0x11: ["flag"] }),
  ...classed("carbon_dioxide", "ppm", { 0x12: ["u2"] }),
  ...classed("volatile_organic_compounds", "µg/m³", { 0x13: ["u2"] }),
  ...classed("moisture", "%", { 0x14: ["u2", 0.01], 0x2f: ["u1"] }),
  ...FLAGS.split(" ").flatMap((name, index) => kind(name, binary(name), { [0x15 + index]: ["flag"] })),
  ...kind(
    "button",
    { kind: "event", deviceClass: "button", eventTypes: Object.values(BUTTON_EVENTS) },
    { 0x3a: ["button"] },
  ),
  ...kind("command", { kind: "event", eventTypes: COMMAND_EVENTS }, { 0x3b: ["command"] }),
  ...kind("dimmer", { kind: "event", eventTypes: Object.values(DIMMER_EVENTS) }, { 0x3c: ["dimmer"] }),
  ...plain("rotation", "°", { 0x3f: ["s2", 0.1] }),
  ...classed("distance", "mm", { 0x40: ["u2"] }),
  ...classed("distance", "m", { 0x41: ["u2", 0.1] }),
  ...classed("duration", "s", { 0x42: ["u3", 0.001] }),
  ...classed("current", "A", { 0x43: ["u2", 0.001], 0x5d: ["s2", 0.001] }),
  ...classed("speed", "m/s", { 0x44: ["u2", 0.01], 0x62: ["s4", 0.000001] }),
  ...plain("uv_index", undefined, { 0x46: ["u1", 0.1] }),
  ...meter("volume", "L", { 0x47: ["u2", 0.1], 0x4e: ["u4", 0.001] }),
  ...meter("volume", "mL", { 0x48: ["u2"] }),
  ...classed("volume_flow_rate", "m³/h", { 0x49: ["u2", 0.001] }),
  ...meter("gas", "m³", { 0x4b: ["u3", 0.001], 0x4c: ["u4", 0.001] }),
  ...meter("water", "L", { 0x4f: ["u4", 0.001] }),
  ...kind("timestamp", { kind: "sensor", deviceClass: "timestamp" }, { 0x50: ["time"] }),
  ...plain("acceleration", "m/s²", { 0x51: ["u2", 0.001], 0x63: ["s4", 0.000001] }),
  ...plain("gyroscope", "°/s", { 0x52: ["u2", 0.001] }),
  ...kind("text", TEXT, { 0x53: ["text"] }),
  ...kind("raw", { kind: "sensor" }, { 0x54: ["raw"] }),
  ...classed("volume_storage", "L", { 0x55: ["u4", 0.001] }),
  // Older releases of Home Assistant have no device class for conductivity.
  ...plain("conductivity", "µS/cm", { 0x56: ["u2"] }),
  ...plain("direction", "°", { 0x5e: ["u2", 0.01] }),
  ...meter("precipitation", "mm", { 0x5f: ["u2", 0.1] }),
  ...plain("channel", undefined, { 0x60: ["u1"] }),
  ...plain("rotational_speed", "rpm", { 0x61: ["u2"] }),
  ...plain("light_level", undefined, { 0x64: ["u1"] }),
  ...kind("settings_revision", INTERNAL, { 0x65: ["u1"] }),
]);
// biome-ignore-end lint/complexity/useSimpleNumberKeys: as above
