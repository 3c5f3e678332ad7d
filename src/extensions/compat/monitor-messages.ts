// Builds device messages exactly as andrewjfreyer's monitor sends them.

import type { DeviceConfig } from "../../config/devices.ts";
import type { DeviceReport } from "../../presence/report.ts";
import { localTime } from "./local-time.ts";

/** The release of monitor that these messages copy. It is sent because some users' templates test it. */
const MONITOR_VERSION = "0.2.200";

/** The confidence that monitor reports after each of the misses that make a departure. A final 0 follows the last. */
export function monitorConfidence(miss: number, attempts: number): number {
  return 9 * Math.floor((10 * (attempts - miss + 1)) / attempts);
}

export function monitorAlias(name: string): string {
  return name
    .toLowerCase()
    .split(/[^\p{L}\p{N}]+/u)
    .filter(Boolean)
    .join("_");
}

/** The message has its keys in monitor's order, and every value is a string. */
export function monitorMessage(
  device: DeviceConfig,
  report: DeviceReport,
  confidence: number,
  retained: boolean,
  unixMs: number,
): string {
  const { name } = device;
  const beacon = device.ibeacon?.[0]?.toUpperCase();
  const id = device.classic?.[0] ?? beacon ?? device.mac?.[0] ?? report.address ?? device.id;
  const manufacturer = report.info.manufacturer ?? "Unknown";
  const rssi = report.rssi ?? -99;
  const timing = { report_delay: 0, observed_interval: "" };
  let fields: Record<string, unknown>;
  if (device.classic) fields = { name, manufacturer, type: "KNOWN_MAC" };
  else if (confidence === 0) fields = { last_seen: Math.floor((report.lastSeen ?? 0) / 1000) };
  else if (beacon)
    fields = {
      name,
      type: "APPLE_IBEACON",
      rssi,
      mac: report.address,
      ...timing,
      power: report.info.powerAt1m,
      movement: "",
    };
  else {
    const unknown = { observed_interval: "", flags: "", movement: "", oem_data: "", hex_data: "", resolvable: "" };
    fields = { name, manufacturer, type: "GENERIC_BEACON_PUBLIC", report_delay: 0, rssi, ...unknown };
  }
  const time = localTime(unixMs);
  const timestamp = `${time.toISO()?.slice(0, 19)}${time.zone.formatOffset(unixMs, "techie")}`;
  const all = { id, confidence, ...fields, retained, timestamp, version: MONITOR_VERSION };
  return JSON.stringify(Object.fromEntries(Object.entries(all).map(([key, value]) => [key, String(value ?? "")])));
}
