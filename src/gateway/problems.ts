// Lists everything that the owner should know of and can mend, for the web page.

import type { ScannerReport } from "../presence/report.ts";
import { listed } from "../support/text.ts";
import type { Device } from "./devices/device.ts";
import type { ExtensionContext } from "./extension.ts";
import type { Home } from "./home.ts";

export interface Problem {
  readonly title: string;
  /** The cause and the cure. */
  readonly detail: string;
  /** What the cure is applied to, if the page has a view for that. */
  readonly about?: "scanners" | "broker" | undefined;
}

const LOW_PERCENT = 15;
/** A coin cell holds 3 V for most of its life, and is nearly flat at this. */
const LOW_VOLTS = 2.4;

/** Scanners that have one fault, with what that means for the household if some member needs one of them. */
function scannerProblem(home: Home, scanners: readonly ScannerReport[]): Problem | undefined {
  const [first] = scanners;
  if (first?.problem === undefined) return undefined;
  const several = scanners.length > 1;
  const fault = first.unproven
    ? "cannot prove a quiet room"
    : first.listening
      ? "cannot probe"
      : `${several ? "are" : "is"} down`;
  const title = `The scanner${several ? "s" : ""} ${listed(
    scanners.map(({ name }) => name),
    5,
  )} ${fault}`;
  const awaited = scanners.find(({ name }) =>
    [...home.devices.values()].some(({ settings, presence }) => settings.household && presence.missing.includes(name)),
  );
  const effect = awaited?.downSince
    ? ` The house is not called empty without ${several ? awaited.name : "it"}. If it is gone for good, retire it. If it only adds a room, mark it as not needed.`
    : "";
  return { title, detail: first.problem + effect, about: "scanners" };
}

/** One cause gives one problem. Without the broker no other machine's scanner can report, so those are part of that. */
function scannerProblems({ home, mqtt }: ExtensionContext): Problem[] {
  const byCause = new Map<string, ScannerReport[]>();
  for (const scanner of home.scannerReports()) {
    if (scanner.problem === undefined || (!mqtt.connection.connected && isRemote(home, scanner.name))) continue;
    const cause = `${scanner.listening} ${scanner.problem}`;
    byCause.set(cause, [...(byCause.get(cause) ?? []), scanner]);
  }
  return [...byCause.values()].flatMap((scanners) => scannerProblem(home, scanners) ?? []);
}

function isRemote(home: Home, scanner: string): boolean {
  const info = home.scanners.get(scanner)?.info;
  return !info?.local && !info?.infallible;
}

function brokerProblem({ home, mqtt, broker }: ExtensionContext): Problem | undefined {
  const problem = (title: string, detail?: string) =>
    detail ? ({ title, detail, about: "broker" } as const) : undefined;
  const cutOff = [...home.scanners.keys()].filter((name) => isRemote(home, name));
  const effect = cutOff.length > 0 ? ` Until it is, ${listed(cutOff, 5)} cannot be heard either.` : "";
  return (
    problem("The broker is not connected", mqtt.connection.problem && mqtt.connection.problem + effect) ??
    problem("Messages are not reaching the broker", mqtt.retained.problem) ??
    problem("Home Assistant is not connected", broker.shortcoming)
  );
}

export function clashProblem(name: string, given: string): string {
  return `Two scanners are called "${name}", so one of them goes by "${given}". Give each its own node.name.`;
}

function lowBattery({ readings }: ExtensionContext, device: Device): string | undefined {
  const {
    battery = device.info.batteryPercent,
    battery_binary,
    low_battery,
  } = readings.of(device)?.decoder.values ?? {};
  if (typeof battery === "number" && battery <= LOW_PERCENT) return `is at ${battery}%`;
  // Much less than a volt is no battery's voltage, but a tag that does not measure it.
  const volts = device.info.batteryVolts ?? 0;
  if (typeof battery !== "number" && volts > 1.7 && volts <= LOW_VOLTS) return `is at ${volts} V`;
  return [battery, battery_binary, low_battery].includes(true) ? "is low" : undefined;
}

export function currentProblems(context: ExtensionContext): Problem[] {
  const { home, mqtt, events, registry, knownScanners } = context;
  const problems: Problem[] = [];
  const add = (title: string, detail: string | undefined) => detail !== undefined && problems.push({ title, detail });

  const noScanner =
    "Nothing can be heard. Give this node a bluetooth.driver, start a satellite, or add the inrange integration to Home Assistant.";
  if (home.scanners.size === 0) problems.push({ title: "There is no scanner", detail: noScanner, about: "scanners" });
  problems.push(...scannerProblems(context), ...[brokerProblem(context) ?? []].flat());
  for (const [name, given] of home.table.clashes) add("Two scanners share one name", clashProblem(name, given));
  add("Two gateways share one base topic", mqtt.bridge.conflict);
  add("The added devices cannot be read", registry.problem);
  add("The added people cannot be read", context.people.problem);
  add("The config has a mistake under people", context.people.mistakes.join(" ") || undefined);
  add("The scanners' settings cannot be read", context.adjustments.stored.problem);
  add("The journal cannot be written", context.journal.writer.problem);
  add("The list of scanners cannot be read", knownScanners.problem);
  add("The rooms' samples cannot be read", context.calibration.problem);
  for (const { name, problem } of context.outputs) add(`Output to ${name} is being lost`, problem);
  for (const device of home.devices.values()) {
    const flaw = context.identityWatch.problem(device);
    if (flaw) problems.push(flaw);
    const level = device.settings.household ? lowBattery(context, device) : undefined;
    const cure = `Its battery ${level}. Replace or charge it soon, because a flat battery looks like leaving.`;
    if (level) add(`${device.settings.name} has a low battery`, cure);
  }
  for (const [title, detail] of events.problems) add(title, detail);
  return problems;
}
