import type { DeviceReport } from "../presence/report.ts";
import { isoTime } from "../support/time.ts";

/**
 * The JSON attributes of a device's tracker. The keys never come from the device, because some, like `latitude`, would
 * override the tracker's state.
 */
export function attributesOf(report: DeviceReport) {
  const { info } = report;
  return {
    rssi: report.rssi ?? null,
    last_seen: report.lastSeen === undefined ? null : isoTime(report.lastSeen),
    last_moved: report.lastMoved === undefined ? null : isoTime(report.lastMoved),
    address: report.address ?? null,
    advertised_name: info.name ?? null,
    manufacturer: info.manufacturer ?? null,
    model: info.model ?? null,
    tx_power: info.txPower ?? info.powerAt1m ?? null,
    battery: info.batteryPercent,
    battery_voltage: info.batteryVolts,
    confidence: report.confidence,
    scanner: report.scanner ?? null,
    room: report.room ?? null,
    room_confidence: report.roomConfidence ?? null,
    distance: report.distance ?? null,
    stale_timeout: Math.round(report.timeoutMs / 100) / 10,
    household_timeout: Math.round(report.householdTimeoutMs / 100) / 10,
    reason: report.reason,
    coverage: report.coverage,
    in_zones: zonesOf(report),
  };
}

/**
 * From Home Assistant 2026.7, a person is counted in `zone.home` only through this attribute. An empty list can be
 * read as away, so it is only given for a tracker that is known to be.
 */
export function zonesOf({ state, available }: Pick<DeviceReport, "state" | "available">): string[] | undefined {
  return { home: ["zone.home"], not_home: available ? [] : undefined, unknown: undefined }[state];
}
