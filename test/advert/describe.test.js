import fc from "fast-check";
import { expect, test } from "vitest";
import { describeDevice, withoutOldMistakes } from "../../src/advert/describe.ts";
import { parseFields } from "../../src/advert/fields.ts";
import { fieldsOf, switchBot } from "../helpers/advert-fields.js";
import { field, IBEACON, named } from "../helpers/adverts.js";
import { bytes, seeded } from "../helpers/arbitraries.js";

test("never throws, whatever a known kind of field holds", () => {
  const starts = [
    "ff4c000215",
    "ff1801beac",
    "16aafe00",
    "16aafe10",
    "16aafe2000",
    "16aafe30",
    "160f18",
    "0a",
    "19",
    "09",
    "03",
  ];
  const property = fc.property(fc.constantFrom(...starts), bytes(28), (start, rest) => {
    const body = Buffer.concat([Buffer.from(start, "hex"), rest]);
    expect(() => describeDevice({}, parseFields(Buffer.concat([Buffer.of(body.length), body])))).not.toThrow();
  });
  fc.assert(property, seeded);
});

const after = (...packets) => packets.map(fieldsOf).reduce(describeDevice, {});

test.each([
  ["Tile tracker", "Tile", field(0x03, "edfe")],
  ["SmartTag", "Samsung", field(0x16, "5afd10")],
  ["Find My device", "Apple", field(0xff, "4c001219")],
  ["iBeacon", undefined, IBEACON],
  ["Google Find My Device tracker", undefined, field(0x16, "aafe4101")],
  ["Eddystone beacon", undefined, field(0x16, "aafe10ee0361")],
  ["Meter Plus", "SwitchBot", switchBot({ s: "690064" })],
  ["Watch", "Garmin", field(0x19, "c100") + field(0xff, "870001") + field(0x03, "0d18")],
  [undefined, undefined, field(0xff, "feff01")],
])("the model %s by %s is recognised", (model, manufacturer, hex) => {
  expect(after(hex)).toMatchObject({ model, manufacturer });
});

test("the first maker and model stay, while the name follows the device", () => {
  expect(after(field(0x03, "edfe") + named("Old"), IBEACON + named("New"), "020106")).toMatchObject({
    manufacturer: "Tile",
    model: "Tile tracker",
    name: "New",
    powerAt1m: -59,
  });
});

test("a battery level is kept between packets, and one over 100% is ignored", () => {
  const level = (hex) => field(0x16, `0f18${hex}`);
  const telemetry = field(0x16, "aafe20000b54fe800000010000000258");
  expect(after(level("57"), telemetry, level("ff"))).toMatchObject({ batteryPercent: 87, batteryVolts: 2.9 });
});

test("an impossible power is ignored, whether it is heard or was saved", () => {
  expect([after(field(0x0a, "f4")).txPower, after(field(0x0a, "7f")).txPower]).toEqual([-12, undefined]);
  expect(withoutOldMistakes({ name: "Tag", txPower: 127, powerAt1m: -3 })).toEqual({ name: "Tag" });
});
