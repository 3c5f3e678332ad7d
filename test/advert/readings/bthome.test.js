import { expect, test } from "vitest";
import { readingsAfter } from "../../helpers/advert-fields.js";
import { btHome, field } from "../../helpers/adverts.js";

test.each([
  ["a frost", "02f3fd", { temperature: -5.25 }],
  ["a thermometer with steps of 0.35 °C", "583c", { temperature: 21 }],
  ["a barometer", "04cd8b01", { pressure: 1013.25 }],
  ["a meter beyond 31 bits", "4d005ed0b2", { energy: 3_000_000 }],
  ["power that is fed back", "5c68c5ffff", { power: -150 }],
  ["a shut door and an open window", "1a002d01", { door: false, window: true }],
  ["a time", "5000b95569", { timestamp: "2026-01-01T00:00:00+00:00" }],
  ["text and raw bytes", "53026f6b5402beef", { text: "ok", raw: "beef" }],
  ["two thermometers", "02d007023408", { temperature_1: 20, temperature_2: 21 }],
  ["a command, and then a temperature", "3b0001451101", { temperature: 27.3 }],
  ["a command with an argument, and then a temperature", "3b010305451101", { command_steps: 5, temperature: 27.3 }],
  ["a settings revision, and then a battery", "65070150", { settings_revision: 7, battery: 80 }],
  ["a battery's level and its warning", "01091501", { battery: 9, battery_binary: true }],
])("%s", (_name, objects, readings) => expect(readingsAfter(btHome(objects))).toEqual(readings));

test.each([
  ["an unknown object", "fe012e30"],
  ["a number that is cut short", "02d0"],
  ["a text that is cut short", "53056f6b"],
  ["a text without its length", "53"],
])("what comes before %s is kept", (_name, rest) => {
  expect(readingsAfter(btHome(`0150${rest}`))).toEqual({ battery: 80 });
});

test("an address before the objects is skipped", () => {
  expect(readingsAfter(field(0x16, "d2fc420100000000c00150"))).toEqual({ battery: 80 });
});

test.each([
  ["is encrypted", "410150"],
  ["is of another version", "200150"],
  ["is empty", ""],
])("a packet that %s gives no readings", (_name, hex) => {
  expect(readingsAfter(field(0x16, `d2fc${hex}`))).toEqual({});
});
