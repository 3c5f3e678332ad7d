// Decodes iBeacon, AltBeacon and Eddystone frames.

import { type AdvertFields, type DataEntry, entryValue } from "./fields.ts";

export const APPLE = 0x004c;
export const EDDYSTONE = 0xfeaa;

export interface BeaconFrame {
  /** `uuid-major-minor`, or Eddystone's `namespace-instance`, as the config takes it. */
  readonly id: string;
  /** The RSSI to expect at one metre, if the beacon is calibrated. */
  readonly powerAt1m: number | undefined;
}

type EddystoneFrame =
  | { frame: "uid"; namespace: string; instance: string; txPower: number }
  | { frame: "url"; url: string; txPower: number }
  | { frame: "eid"; eid: string; txPower: number }
  | { frame: "tlm"; batteryMv?: number; temperatureC?: number; advCount: number; uptimeTenths: number };

/** Free-space loss over the first metre at 2.4 GHz. */
const FIRST_METRE_DB = 41;

const URL_SCHEMES = ["http://www.", "https://www.", "http://", "https://"];
const URL_ENDINGS = [".com", ".org", ".edu", ".net", ".info", ".biz", ".gov"];
const URL_CODES = [...URL_ENDINGS.map((ending) => `${ending}/`), ...URL_ENDINGS];

export function dashedUuid(hex: string): string {
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-${hex.slice(12, 16)}-${hex.slice(16, 20)}-${hex.slice(20)}`;
}

/**
 * Tags put all sorts in the power byte: nothing, a battery's voltage, or the transmitter's own power. No small radio
 * measures outside this range at one metre.
 */
export function calibration(power: number | undefined): number | undefined {
  return power !== undefined && power >= -115 && power <= -30 ? power : undefined;
}

const isIBeacon = ({ id, value }: DataEntry) => id === APPLE && value.length >= 23 && value.readUInt16BE(0) === 0x0215;
const isAltBeacon = ({ value }: DataEntry) => value.length >= 23 && value.readUInt16BE(0) === 0xbeac;

export const isBeaconFrame = (entry: DataEntry) => isIBeacon(entry) || isAltBeacon(entry);

/** iBeacon and AltBeacon lay out their ids alike. */
function uuidFrame({ value }: DataEntry): BeaconFrame {
  const id = `${dashedUuid(value.toString("hex", 2, 18))}-${value.readUInt16BE(18)}-${value.readUInt16BE(20)}`;
  return { id, powerAt1m: calibration(value.readInt8(22)) };
}

export const iBeaconsIn = (fields: AdvertFields) => fields.manufacturerData.filter(isIBeacon).map(uuidFrame);
export const altBeaconsIn = (fields: AdvertFields) => fields.manufacturerData.filter(isAltBeacon).map(uuidFrame);

export function eddystonesIn(fields: AdvertFields): BeaconFrame[] {
  const frame = eddystoneFrame(fields);
  if (frame?.frame !== "uid") return [];
  return [{ id: `${frame.namespace}-${frame.instance}`, powerAt1m: calibration(frame.txPower - FIRST_METRE_DB) }];
}

export function eddystoneFrame(fields: AdvertFields): EddystoneFrame | undefined {
  const data = entryValue(fields.serviceData, EDDYSTONE);
  if (!data || data.length < 3) return undefined;
  const txPower = data.readInt8(1);
  if (data[0] === 0x00 && data.length >= 18) {
    return { frame: "uid", namespace: data.toString("hex", 2, 12), instance: data.toString("hex", 12, 18), txPower };
  }
  if (data[0] === 0x10) {
    const rest = [...data.subarray(3)].map((code) => URL_CODES[code] ?? String.fromCharCode(code));
    return { frame: "url", url: (URL_SCHEMES[data.readUInt8(2)] ?? "") + rest.join(""), txPower };
  }
  if (data[0] === 0x30 && data.length >= 10) return { frame: "eid", eid: data.toString("hex", 2, 10), txPower };
  // Version 1 of the telemetry frame is encrypted.
  if (data[0] === 0x20 && data[1] === 0 && data.length >= 14) {
    return {
      frame: "tlm",
      batteryMv: data.readUInt16BE(2) || undefined,
      temperatureC: data.readUInt16BE(4) === 0x8000 ? undefined : data.readInt16BE(4) / 256,
      advCount: data.readUInt32BE(6),
      uptimeTenths: data.readUInt32BE(10),
    };
  }
  return undefined;
}
