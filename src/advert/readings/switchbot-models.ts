// The table of SwitchBot models: which bits of their adverts hold each reading.

import { binary, INTERNAL, measured, type Quantity, TEXT, type Value } from "./reading.ts";

/** Bits in the manufacturer data (m) or the service data (s). A mask over 0xff spans two bytes, big-endian. */
export interface BitField {
  readonly source: "m" | "s";
  readonly offset: number;
  readonly mask: number;
  /** The shortest data that has this layout. */
  readonly length: number;
  readonly convert: Convert;
}
type Convert = (bits: number) => Value | undefined;

/** A reading, and the places where it can be. The first place that the packet has is read. */
export type Field = readonly [quantity: Quantity, ...places: BitField[]];

export interface Model {
  /**
   * The codes that identify the model: the low seven bits of the first service data byte as a character, or four bytes
   * near the end in hex.
   */
  readonly codes: readonly string[];
  readonly modelName: string;
  readonly modelFriendlyName: string;
  readonly fields: Readonly<Record<string, Field>>;
}

const place =
  (source: BitField["source"], length = 0) =>
  (offset: number, mask: number, convert: Convert = Number): BitField => ({ source, offset, mask, length, convert });
const [m, s] = [place("m"), place("s")];
const [m11, m13, m16, m17, s6, s9] = [
  place("m", 11),
  place("m", 13),
  place("m", 16),
  place("m", 17),
  place("s", 6),
  place("s", 9),
];

/** The first byte has tenths of a degree. The second has whole degrees, and its top bit is set above zero. */
const celsius = (bits: number) => ((bits & 0x80 ? 1 : -1) * ((bits & 0x7f) * 10 + (bits >> 8))) / 10 + 0;
const fahrenheit = (decimals: number) => (bits: number) => Number((celsius(bits) * 1.8 + 32).toFixed(decimals));
const lux = (levels: number[], beyond: number) => (level: number) => (level === 0 ? 0 : (levels[level - 1] ?? beyond));
const HUB2_LUX = lux(
  [0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 105, 205, 317, 416, 510, 610, 707, 801, 897, 1023, 1091],
  0,
);
const HUB3_LUX = lux([0, 50, 90, 205, 317, 510, 610, 707, 801, 1023], 1023);

const LEVEL = measured();
const BATTERY = measured("battery", "%");
const LUX = measured("illuminance", "lx");
const MOTION = binary("motion");
const POSITION: Quantity = { ...measured(undefined, "%"), publishAtOnce: true };
const battery: Field = [BATTERY, s(2, 0x7f)];

/** The fields for temperature and humidity, which take three bytes at any of these places. */
function climate(decimals: number, ...triples: [at: typeof m, offset: number][]) {
  const each = (shift: number, mask: number, convert?: Convert) =>
    triples.map(([at, offset]) => at(offset + shift, mask, convert));
  const always = {
    temperature: [measured("temperature", "°C"), ...each(0, 0x0fff, celsius)],
    humidity: [measured("humidity", "%"), ...each(2, 0x7f)],
    "temp.c": [INTERNAL, ...each(0, 0x0fff, celsius)],
    "temp.f": [INTERNAL, ...each(0, 0x0fff, fahrenheit(decimals))],
  } as const;
  return { always, withDisplay: { ...always, fahrenheit: [INTERNAL, ...each(2, 0x80, Boolean)] as const } };
}

const METER = { ...climate(2, [m11, 8], [s6, 3]).withDisplay, battery };
const HUB = climate(2, [m16, 13]).withDisplay;
const CURTAIN: Model["fields"] = {
  calibration: [INTERNAL, s(1, 0x40, Boolean)],
  battery: [BATTERY, m(12, 0x7f), s(2, 0x7f)],
  inMotion: [binary("moving"), m11(8, 0x80, Boolean), s(3, 0x80, Boolean)],
  position: [
    POSITION,
    ...[m11(8, 0x7f), s(3, 0x7f)].map((at) => ({ ...at, convert: (shut: number) => 100 - Math.min(shut, 100) })),
  ],
  lightLevel: [LEVEL, m11(9, 0xf0), s(4, 0xf0)],
  deviceChain: [INTERNAL, m11(9, 0x07), s(4, 0x07)],
};
const PLUG: Model["fields"] = {
  switchMode: [INTERNAL, m(11, 0xff, () => true)],
  isOn: [binary("power"), place("m", 12)(7, 0xff, (state) => state === 0x80)],
  wifi_rssi: [INTERNAL, place("m", 12)(9, 0xff, (loss) => -loss)],
  power: [measured("power", "W"), m(10, 0x7fff, (tenths) => tenths / 10)],
};

const model = (codes: string, modelName: string, modelFriendlyName: string, fields: Model["fields"]): Model => ({
  codes: codes.split(" "),
  modelName,
  modelFriendlyName,
  fields,
});

/** Models and readings have the names that pySwitchbot gives them. */
export const MODELS: readonly Model[] = [
  model("T t", "WoSensorTH", "Meter", METER),
  model("i I", "WoSensorTH", "Meter Plus", METER),
  model("w W", "WoIOSensorTH", "Indoor/Outdoor Meter", METER),
  model("4 \x14", "WoTHP", "Meter Pro", METER),
  model("5 \x15", "WoTHPc", "Meter Pro CO2", {
    ...METER,
    co2: [measured("carbon_dioxide", "ppm"), m(13, 0xffff, (ppm) => (ppm > 9999 ? undefined : ppm))],
  }),
  model("d D", "WoContact", "Contact Sensor", {
    tested: [INTERNAL, s(1, 0x80, Boolean)],
    battery,
    motion_detected: [MOTION, m13(7, 0x80, Boolean), s9(1, 0x40, Boolean)],
    is_light: [binary("light"), m13(7, 0x40, Boolean), s9(3, 0x01, Boolean)],
    contact_timeout: [binary("problem"), m13(7, 0x20, Boolean), s9(3, 0x04, Boolean)],
    contact_open: [binary("door"), m13(7, 0x30, Boolean), s9(3, 0x06, Boolean)],
    button_count: [INTERNAL, m13(12, 0x0f), s9(8, 0x0f)],
  }),
  model("s S", "WoPresence", "Motion Sensor", {
    tested: [INTERNAL, s6(1, 0x80, Boolean)],
    motion_detected: [MOTION, m(7, 0x40, Boolean), s6(1, 0x40, Boolean)],
    battery: [BATTERY, s6(2, 0x7f)],
    led: [INTERNAL, s(5, 0x20)],
    iot: [INTERNAL, s(5, 0x10)],
    sense_distance: [INTERNAL, s(5, 0x0c)],
    light_intensity: [INTERNAL, s(5, 0x03)],
    is_light: [binary("light"), m(7, 0x20, Boolean), s(5, 0x02, Boolean)],
  }),
  model("H", "WoHand", "Bot", {
    switchMode: [INTERNAL, s(1, 0x80, Boolean)],
    isOn: [binary("power"), s(1, 0xc0, (modeAndOff) => modeAndOff === 2)],
    battery,
  }),
  model("c C", "WoCurtain", "Curtain", CURTAIN),
  model("{ [", "WoCurtain", "Curtain 3", CURTAIN),
  model("g G", "WoPlug", "Plug Mini", PLUG),
  model("j J", "WoPlug", "Plug Mini (JP)", PLUG),
  model("v V", "WoHub2", "Hub 2", {
    ...HUB,
    lightLevel: [LEVEL, m16(12, 0x1f)],
    illuminance: [LUX, m16(12, 0x1f, HUB2_LUX)],
  }),
  model("% \x05", "HubMini Matter", "HubMini Matter", HUB),
  model("0010b940 0110b940", "Hub3", "Hub3", {
    ...climate(1, [m17, 13]).always,
    sequence_number: [INTERNAL, m17(6, 0xff)],
    network_state: [INTERNAL, m17(12, 0xc0)],
    sensor_inserted: [INTERNAL, m17(12, 0x20, (out) => out === 0)],
    lightLevel: [LEVEL, m17(12, 0x0f)],
    illuminance: [LUX, m17(12, 0x0f, HUB3_LUX)],
    temperature_alarm: [binary("problem"), m17(13, 0xc0, Boolean)],
    humidity_alarm: [binary("problem"), m17(13, 0x30, Boolean)],
    motion_detected: [MOTION, m(16, 0x80, Boolean)],
  }),
  model("0010ccc8 0110ccc8", "Presence Sensor", "Presence Sensor", {
    sequence_number: [INTERNAL, m(6, 0xff)],
    adaptive_state: [INTERNAL, m(7, 0x80, Boolean)],
    motion_detected: [binary("occupancy"), m(7, 0x40, Boolean)],
    battery_range: [TEXT, m(7, 0x0c, (range) => ["<10%", "10-19%", "20-59%", ">=60%"][range])],
    duration: [INTERNAL, m(8, 0xffff)],
    trigger_flag: [INTERNAL, m(10, 0xff)],
    led_state: [INTERNAL, m(11, 0x80, Boolean)],
    lightLevel: [LEVEL, m(11, 0x1f)],
    battery,
  }),
  model("& \x06", "Leak Detector", "Leak Detector", {
    leak: [binary("moisture"), m(8, 0x01, Boolean)],
    tampered: [binary("tamper"), m(8, 0x02, Boolean)],
    battery: [BATTERY, m(7, 0x7f)],
    low_battery: [binary("battery"), m(7, 0x80, Boolean)],
  }),
  model("x X", "WoBlindTilt", "Blind Tilt", {
    sequence_number: [INTERNAL, m(6, 0xff)],
    calibration: [INTERNAL, m(7, 0x01, Boolean)],
    inMotion: [binary("moving"), m(8, 0x80, Boolean)],
    tilt: [POSITION, m(8, 0x7f, (tilt) => Math.min(tilt, 100))],
    lightLevel: [LEVEL, m(9, 0xf0)],
    battery,
  }),
  model("b B", "WoRemote", "Remote", { battery }),
];
