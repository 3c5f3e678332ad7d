// Builds the API's lists from the gateway's state. Each field is named, and none is spread from the settings, so that
// no IRK can reach a browser.

import type { Device } from "../../../gateway/devices/device.ts";
import type { ExtensionContext } from "../../../gateway/extension.ts";
import type { Person } from "../../../gateway/people/people.ts";
import { currentProblems } from "../../../gateway/problems.ts";
import { VERSION } from "../../../support/version.ts";
import { HEARD_MS, type NearbyDevices } from "../nearby-devices.ts";
import type { DeviceRow, Overview, PersonRow, ScannerRow } from "./answers.ts";

const whole = (time: number | undefined) => (time === undefined ? undefined : Math.round(time));

export function deviceRow({ home, registry }: ExtensionContext, device: Device): DeviceRow {
  const { id, settings, since } = device;
  const report = home.report(id);
  const { name, state, available, whyUnavailable, reason, room, lastSeen, rssi, scanner, confidence, info } = report;
  return {
    id,
    name,
    state: available ? state : "unavailable",
    reason: whyUnavailable ?? reason,
    since: available ? whole(since) : undefined,
    room,
    room_confidence: report.roomConfidence,
    last_seen: whole(lastSeen),
    rssi: home.scanners.get(scanner ?? "")?.listening ? rssi : undefined,
    confidence,
    household: settings.household,
    person: home.people.ownerOf(device)?.id,
    model: info.model ?? info.manufacturer,
    source: registry.entryOf(id) ? "added" : "config",
  };
}

export function deviceRows(context: ExtensionContext): DeviceRow[] {
  return [...context.home.devices.values()].map((device) => deviceRow(context, device));
}

export function personRow({ people }: ExtensionContext, person: Person): PersonRow {
  const { id, name, state, available, reason, since, room, carrying, devices } = person.report();
  return {
    id,
    name,
    state: available ? state : "unavailable",
    reason,
    since: available ? whole(since) : undefined,
    room,
    carrying: room && carrying,
    devices,
    source: people.isConfigured(id) ? "config" : "added",
  };
}

export function personRows(context: ExtensionContext): PersonRow[] {
  return [...context.home.people.all.values()].map((person) => personRow(context, person));
}

/** What a scanner last heard is left out once it is down, or it would look alive. */
export function scannerRows({ home, adjustments, clock }: ExtensionContext, nearby: NearbyDevices): ScannerRow[] {
  const counts = nearby.counts();
  const since = clock.now() - HEARD_MS;
  const heard = new Map([...home.scanners.keys()].map((name) => [name, [] as ScannerRow["devices"][number][]]));
  for (const { id, settings, presence } of home.devices.values())
    for (const { scanner, heardAt, rssi } of presence.state === "home" ? presence.room.signals : [])
      if (heardAt >= since) heard.get(scanner)?.push({ id, name: settings.name, rssi: rssi && Math.round(rssi) });
  return home.scannerReports().map(({ advertRate, downSince, ...scanner }) => {
    const { name, ...adjustment } = adjustments.of(scanner.name);
    return {
      ...scanner,
      down_since: downSince,
      advert_rate: scanner.listening ? advertRate : 0,
      addresses: (scanner.listening && counts.get(name)) || 0,
      devices: (scanner.listening && heard.get(name)) || [],
      adjustment,
      fixed: adjustments.fixedKeys(name),
    };
  });
}

export function overview(context: ExtensionContext, nearby: NearbyDevices): Overview {
  const { home, clock } = context;
  return {
    now: Math.round(clock.wall()),
    version: VERSION,
    household: home.household,
    household_reason: home.householdReport.reason,
    awaiting: home.householdReport.awaiting,
    problems: currentProblems(context),
    suggestions: context.suggestions(),
    people: personRows(context),
    devices: deviceRows(context),
    scanners: scannerRows(context, nearby),
  };
}
