// Works out a device's name, maker, model and battery from its adverts.

import { calibration, EDDYSTONE, eddystoneFrame, isBeaconFrame } from "./beacons.ts";
import { COMPANIES } from "./companies.ts";
import { type AdvertFields, entryValue } from "./fields.ts";
import { beaconsIn, IDENTITY_KINDS } from "./identity.ts";
import { switchBotData, switchBotModel } from "./readings/switchbot.ts";
import { familyOf } from "./trackable/families.ts";

/** What a device has said about itself, gathered over many packets. */
export interface DeviceInfo {
  readonly name?: string | undefined;
  readonly manufacturer?: string | undefined;
  /** The kind of device, such as "Phone" or "Tile tracker". */
  readonly model?: string | undefined;
  readonly txPower?: number | undefined;
  readonly powerAt1m?: number | undefined;
  readonly batteryPercent?: number | undefined;
  readonly batteryVolts?: number | undefined;
}

const BATTERY_SERVICE = 0x180f;

const BY_SERVICE = new Map<number, Pick<DeviceInfo, "manufacturer" | "model">>([
  [0xfeed, { manufacturer: "Tile" }],
  [0xfeec, { manufacturer: "Tile" }],
  [0xfd84, { manufacturer: "Tile" }],
  [0xfd5a, { manufacturer: "Samsung" }],
  [0xfe33, { manufacturer: "Chipolo", model: "Chipolo tracker" }],
  [0xfa25, { manufacturer: "Pebblebee", model: "Pebblebee tracker" }],
  [0xfd3d, { manufacturer: "SwitchBot" }],
  [0x0d00, { manufacturer: "SwitchBot" }],
  [0xfcd2, { model: "BTHome sensor" }],
  [0x180d, { model: "Heart rate sensor" }],
]);

/** Models by appearance category, which is the top ten bits of the GAP appearance. */
const APPEARANCES: Record<number, string> = {
  1: "Phone",
  2: "Computer",
  3: "Watch",
  6: "Remote control",
  8: "Tag",
  9: "Key ring",
  10: "Media player",
  12: "Thermometer",
  13: "Heart rate sensor",
  15: "Input device",
  21: "Sensor",
  33: "Speaker",
  37: "Headphones",
};

/** Thermometers and sensors. */
const SENSOR_APPEARANCES = [12, 21];
/** Environmental sensing, BTHome, and SwitchBot's two. */
const SENSOR_SERVICES = [0x181a, 0xfcd2, 0xfd3d, 0x0d00];

function knownService(fields: AdvertFields) {
  const ids = [...fields.serviceData.map(({ id }) => id), ...fields.services];
  return ids.map((id) => BY_SERVICE.get(id)).find(Boolean);
}

/** Beacon frames are left out: every iBeacon carries Apple's company id, even one that an Android phone sends. */
function makerOf(fields: AdvertFields): string | undefined {
  const companies = fields.manufacturerData.filter((entry) => !isBeaconFrame(entry)).map(({ id }) => COMPANIES.get(id));
  return knownService(fields)?.manufacturer ?? companies.find(Boolean);
}

/** Whether it is the kind of device that stays in the house, such as a thermometer or a curtain. */
export function isSensor(fields: AdvertFields): boolean {
  return (
    SENSOR_APPEARANCES.includes((fields.appearance ?? 0) >> 6) ||
    switchBotData(fields).m !== undefined ||
    [...fields.serviceData.map(({ id }) => id), ...fields.services].some((id) => SENSOR_SERVICES.includes(id))
  );
}

/** Bluetooth allows no more than 20 dBm, and 127 stands for "unknown". */
function transmitPower(power: number | undefined): number | undefined {
  return power !== undefined && power >= -100 && power <= 20 ? power : undefined;
}

/** Drops what an earlier release may have saved wrongly: implausible powers, and Apple as an iBeacon's maker. */
export function withoutOldMistakes(info: DeviceInfo): DeviceInfo {
  const isFramesMaker = info.model === IDENTITY_KINDS.ibeacon.model && info.manufacturer === "Apple";
  const manufacturer = isFramesMaker ? undefined : info.manufacturer;
  return { ...info, manufacturer, txPower: transmitPower(info.txPower), powerAt1m: calibration(info.powerAt1m) };
}

function modelOf(fields: AdvertFields): string | undefined {
  const frame = entryValue(fields.serviceData, EDDYSTONE)?.[0];
  const family = familyOf(fields);
  if (family?.address === "secret") return family.model;
  return (
    switchBotModel(switchBotData(fields))?.model.modelFriendlyName ??
    APPEARANCES[(fields.appearance ?? 0) >> 6] ??
    knownService(fields)?.model ??
    family?.model ??
    (frame === undefined ? undefined : IDENTITY_KINDS.eddystone.model)
  );
}

/**
 * Adds one packet to what is known. The first maker and model found are kept, since each change would republish the
 * discovery messages.
 */
export function describeDevice(known: DeviceInfo, fields: AdvertFields): DeviceInfo {
  const [beacon] = beaconsIn(fields);
  const frame = eddystoneFrame(fields);
  const millivolts = frame?.frame === "tlm" ? frame.batteryMv : undefined;
  const percent = entryValue(fields.serviceData, BATTERY_SERVICE)?.[0];
  return {
    name: fields.name ?? known.name,
    manufacturer: known.manufacturer ?? makerOf(fields),
    model: known.model ?? (beacon ? IDENTITY_KINDS[beacon.kind].model : modelOf(fields)),
    txPower: transmitPower(fields.txPower) ?? known.txPower,
    powerAt1m: beacon?.powerAt1m ?? known.powerAt1m,
    batteryPercent: percent !== undefined && percent <= 100 ? percent : known.batteryPercent,
    batteryVolts: millivolts === undefined ? known.batteryVolts : millivolts / 1000,
  };
}
