import { expect, test } from "vitest";
import { eddystoneFrame } from "../../src/advert/beacons.ts";
import { beaconsIn } from "../../src/advert/identity.ts";
import { fieldsOf } from "../helpers/advert-fields.js";
import { BEACON_ID, field, IBEACON, iBeacon } from "../helpers/adverts.js";

test("an iBeacon's numbers are big-endian and its power is signed", () => {
  expect(beaconsIn(fieldsOf(IBEACON))).toEqual([{ kind: "ibeacon", id: BEACON_ID, powerAt1m: -59 }]);
  expect(beaconsIn(fieldsOf(IBEACON.replace(/c5$/, "1a")))[0].powerAt1m).toBeUndefined();
});

test("a power that no beacon measures at one metre is no calibration", () => {
  const powers = [-3, 0, -29, -30, -100, -128].map(
    (power) => beaconsIn(fieldsOf(iBeacon(BEACON_ID, power)))[0].powerAt1m,
  );
  expect(powers).toEqual([undefined, undefined, undefined, -30, -100, undefined]);
});

const eddystone = (hex) => fieldsOf(field(0x16, `aafe${hex}`));

test("an Eddystone UID gives its power at 0 m, which is 41 dB more than at 1 m", () => {
  expect(beaconsIn(eddystone("00ee0102030405060708090aa1a2a3a4a5a6"))).toEqual([
    { kind: "eddystone", id: "0102030405060708090a-a1a2a3a4a5a6", powerAt1m: -59 },
  ]);
});

test("an iBeacon's layout under another company's id is no iBeacon", () => {
  expect(beaconsIn(fieldsOf(IBEACON.replace("ff4c00", "ff5900")))).toEqual([]);
});

test.each([
  ["a URL", "10ee036578616d706c650078", { frame: "url", url: "https://example.com/x", txPower: -18 }],
  ["a URL with an unknown scheme", "10ee09616208", { frame: "url", url: "ab.org", txPower: -18 }],
  ["a rotating id", "30ee0102030405060708", { frame: "eid", eid: "0102030405060708", txPower: -18 }],
  [
    "telemetry",
    "20000b54fe800000010000000258",
    { frame: "tlm", batteryMv: 2900, temperatureC: -1.5, advCount: 256, uptimeTenths: 600 },
  ],
  [
    "telemetry without a battery or a thermometer",
    "2000000080000000000100000002",
    { frame: "tlm", advCount: 1, uptimeTenths: 2 },
  ],
  ["encrypted telemetry", "20010b54fe8000000100000002580000aaaa", undefined],
  ["a UID that is cut short", "00ee0102030405060708090a", undefined],
])("an Eddystone frame with %s", (_name, hex, frame) => {
  expect(eddystoneFrame(eddystone(hex))).toEqual(frame);
});
