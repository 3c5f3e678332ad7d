import { Variant } from "@jellybrick/dbus-next";
import { expect, test } from "vitest";
import { parseFields } from "../../../../src/advert/fields.ts";
import { beaconsIn } from "../../../../src/advert/identity.ts";
import { BluezDevices } from "../../../../src/scanners/radio/bluez/devices.ts";
import { IBEACON, TELEMETRY } from "../../../helpers/adverts.js";

const PATH = "/org/bluez/hci0/dev_C0_00_00_00_00_01";
const data = (key, hex) => new Variant("a{sv}", { [key]: new Variant("ay", Buffer.from(hex, "hex")) });
const eddystone = (hex) => ({ ServiceData: data("0000feaa-0000-1000-8000-00805f9b34fb", hex) });
const ibeacon = { ManufacturerData: data(76, IBEACON.slice(8)) };
const signal = { RSSI: new Variant("n", -60) };

function beaconsAfter(...changes) {
  const devices = new BluezDevices();
  return changes.map((change) =>
    beaconsIn(parseFields(devices.changed(PATH, change, []).data)).map(({ kind }) => kind),
  );
}

test("a telemetry frame does not repeat the iBeacon id that BlueZ has stored", () => {
  expect(beaconsAfter(ibeacon, signal, eddystone(TELEMETRY.slice(8)), ibeacon)).toEqual([
    ["ibeacon"],
    ["ibeacon"],
    [],
    ["ibeacon"],
  ]);
});

test("an iBeacon frame does not repeat a stored Eddystone id, unless both come together", () => {
  const uid = eddystone("00ee0102030405060708090aa1a2a3a4a5a6");
  expect(beaconsAfter(uid, ibeacon, { ...uid, ...ibeacon })).toEqual([
    ["eddystone"],
    ["ibeacon"],
    ["ibeacon", "eddystone"],
  ]);
});
