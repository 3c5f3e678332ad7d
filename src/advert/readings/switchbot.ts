import { type AdvertFields, entryValue } from "../fields.ts";
import type { SensorReading } from "./reading.ts";
import { type BitField, MODELS, type Model } from "./switchbot-models.ts";

export const SWITCHBOT_SERVICES = [0xfd3d, 0x0d00];
export const SWITCHBOT_COMPANY = 0x0969;
/** Older models advertise under their chip maker's company id. */
const COMPANIES = [SWITCHBOT_COMPANY, 741, 89];
const BY_CODE = new Map(MODELS.flatMap((model) => model.codes.map((code) => [code, model] as const)));

/**
 * A SwitchBot's manufacturer data (`m`) and service data (`s`), which mostly come in separate packets. Only `s` names
 * the model.
 */
export interface SwitchBotData {
  readonly m?: Buffer | undefined;
  readonly s?: Buffer | undefined;
}

export function switchBotData({ manufacturerData, serviceData }: AdvertFields): SwitchBotData {
  return {
    m: COMPANIES.map((id) => entryValue(manufacturerData, id)).find(Boolean),
    s: SWITCHBOT_SERVICES.map((id) => entryValue(serviceData, id)).find(Boolean),
  };
}

export function switchBotModel({ s }: SwitchBotData): { model: Model; code: string; encrypted: boolean } | undefined {
  if (!s?.length) return undefined;
  const tails = s.length > 5 ? [s.subarray(-4), s.subarray(-5, -1)].map((tail) => tail.toString("hex")) : [];
  for (const code of [String.fromCharCode(s.readUInt8(0) & 0x7f), ...tails]) {
    const model = BY_CODE.get(code);
    if (model) return { model, code, encrypted: s.readUInt8(0) >= 0x80 };
  }
  return undefined;
}

const widthOf = ({ mask }: BitField) => (mask > 0xff ? 2 : 1);

function read(places: readonly BitField[], data: SwitchBotData) {
  for (const place of places) {
    const { source, offset, mask, length, convert } = place;
    const bytes = data[source];
    if (bytes && bytes.length >= Math.max(length, offset + widthOf(place)))
      return convert((bytes.readUIntBE(offset, widthOf(place)) & mask) / (mask & -mask));
  }
  return undefined;
}

/** It never throws, whatever the data's length. */
export function decodeSwitchBot(model: Model, data: SwitchBotData): SensorReading[] {
  const readings = Object.entries(model.fields).map(([name, [quantity, ...places]]) => ({
    name,
    quantity,
    value: read(places, data),
  }));
  // A meter that has not measured yet sends zeros.
  const vital = readings.filter(({ name }) => name === "temperature" || name === "humidity" || name === "battery");
  return "temperature" in model.fields && vital.every(({ value }) => !value) ? [] : readings;
}
