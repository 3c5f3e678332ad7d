// The one registry of problems: all that the owner should know of and can mend, each under a code that never changes.

import type { ScannerReport } from "../presence/report.ts";
import { listed } from "../support/text.ts";
import type { Engine } from "./engine.ts";
import type { DeviceView } from "./views.ts";

interface ProblemKind {
  /** `%` stands for the subject. */
  readonly title: string;
  /** The view of the page on which it is mended. */
  readonly about?: "scanners" | "broker";
  /** The level at which it is logged when it appears. Without one, the part that has the fault logs it as it happens. */
  readonly level?: "warn" | "error";
  /** What the add-on's owner can do instead, who has no way to its files or its host. */
  readonly addOnCure?: string;
}

const FILE = { level: "error", addOnCure: "In the add-on, restore it from a backup of Home Assistant." } as const;

export const PROBLEM_KINDS = {
  no_scanner: { title: "There is no scanner", about: "scanners" },
  scanner_down: { title: "The % down", about: "scanners" },
  scanner_cannot_probe: { title: "The % cannot probe", about: "scanners" },
  scanner_unproven: { title: "The % cannot prove a quiet room", about: "scanners" },
  broker_disconnected: { title: "The broker is not connected", about: "broker" },
  broker_refuses: { title: "Messages are not reaching the broker", about: "broker" },
  broker_unusable: { title: "Home Assistant is not connected", about: "broker" },
  scanner_name_shared: { title: "Two scanners share one name", level: "error" },
  base_topic_shared: { title: "Two gateways share one base topic" },
  devices_unreadable: { title: "The added devices cannot be read", ...FILE },
  people_unreadable: { title: "The added people cannot be read", ...FILE },
  people_mistake: { title: "The config has a mistake under people", level: "error" },
  adjustments_unreadable: { title: "The scanners' settings cannot be read", ...FILE },
  journal_unwritable: { title: "The journal cannot be written" },
  scanners_unreadable: { title: "The list of scanners cannot be read", ...FILE },
  walks_unreadable: { title: "The rooms' samples cannot be read", ...FILE, level: "warn" },
  output_lost: { title: "Output to % is being lost" },
  identity_shared: { title: "% shares its identity with another device" },
  identity_changing: { title: "% has an identity that changes" },
  battery_low: { title: "% has a low battery", level: "warn" },
  host_entity_unavailable: { title: "%" },
} as const satisfies Record<string, ProblemKind>;

export type ProblemCode = keyof typeof PROBLEM_KINDS;

export interface Problem extends Pick<ProblemKind, "about" | "level"> {
  readonly code: ProblemCode;
  /** The id or the name of what it is about, if there can be several with one code. */
  readonly subject: string | undefined;
  readonly title: string;
  /** The cause and the cure. */
  readonly detail: string;
}

/** There is no problem without a `detail`. `shown` is how the title names the subject. */
export function problem(code: ProblemCode, detail: string | undefined, subject?: string, shown = subject): Problem[] {
  const { title, about, level }: ProblemKind = PROBLEM_KINDS[code];
  return detail === undefined
    ? []
    : [{ code, subject, title: title.replace("%", () => shown ?? ""), detail, about, level }];
}

export class ProblemRegistry {
  private readonly sources: (() => readonly Problem[])[] = [];
  private known = new Set<string>();

  constructor(private readonly isAddOn: boolean) {}

  add(source: () => readonly Problem[]): void {
    this.sources.push(source);
  }

  /** In the order of the table, which has the worst first. */
  list(): Problem[] {
    const codes = Object.keys(PROBLEM_KINDS);
    return this.sources
      .flatMap((source) => source())
      .map((one) => {
        const { addOnCure }: ProblemKind = PROBLEM_KINDS[one.code];
        return this.isAddOn && addOnCure ? { ...one, detail: `${one.detail} ${addOnCure}` } : one;
      })
      .sort((a, b) => codes.indexOf(a.code) - codes.indexOf(b.code));
  }

  /** Those among `problems` that were not there at the last call. */
  news(problems: readonly Problem[]): Problem[] {
    const before = this.known;
    const keyOf = ({ code, subject, detail }: Problem) => `${code} ${subject ?? detail}`;
    this.known = new Set(problems.map(keyOf));
    return problems.filter((one) => !before.has(keyOf(one)));
  }
}

const NO_SCANNER =
  "Nothing can be heard. Give this node a bluetooth.driver, start a satellite, or add the inrange integration to Home Assistant.";

/** Scanners that have one fault, with what that means for the household if some member needs one of them. */
function sharedFault(engine: Engine, first: ScannerReport, scanners: readonly ScannerReport[]): Problem[] {
  const several = scanners.length > 1;
  const names = scanners.map(({ name }) => name);
  const code = first.unproven ? "scanner_unproven" : first.listening ? "scanner_cannot_probe" : "scanner_down";
  const verb = code !== "scanner_down" ? "" : several ? " are" : " is";
  const awaited = scanners.find(({ name }) =>
    [...engine.devices.values()].some(
      ({ settings, presence }) => settings.household && presence.missing.includes(name),
    ),
  );
  const effect = awaited?.downSince
    ? ` The house is not called empty without ${several ? awaited.name : "it"}. If it is gone for good, retire it. If it only adds a room, mark it as not needed.`
    : "";
  return problem(
    code,
    first.problem + effect,
    listed(names, 5),
    `scanner${several ? "s" : ""} ${listed(names, 5)}${verb}`,
  );
}

/** One cause gives one problem. While the broker is `lost`, no other machine's scanner can report, so those are part of that. */
export function scannerProblems(engine: Engine, lost: string | undefined): Problem[] {
  const remote = [...engine.scanners.values()].filter(({ source }) => !source.local && !source.infallible);
  const cutOff = new Set(lost === undefined ? [] : remote.map(({ name }) => name));
  const byCause = new Map<string, [ScannerReport, ...ScannerReport[]]>();
  for (const scanner of engine.scannerReports()) {
    if (scanner.problem === undefined || cutOff.has(scanner.name)) continue;
    const cause = `${scanner.listening} ${scanner.problem}`;
    if (!byCause.get(cause)?.push(scanner)) byCause.set(cause, [scanner]);
  }
  const effect = cutOff.size > 0 ? ` Until it is, ${listed([...cutOff], 5)} cannot be heard either.` : "";
  const clash = ([name, given]: [string, string]) =>
    problem(
      "scanner_name_shared",
      `Two scanners are called "${name}", so one of them goes by "${given}". Give each its own node.name.`,
      name,
    );
  return [
    ...problem("no_scanner", engine.scanners.size === 0 ? NO_SCANNER : undefined),
    ...[...byCause.values()].flatMap((scanners) => sharedFault(engine, scanners[0], scanners)),
    ...problem("broker_disconnected", lost && lost + effect),
    ...engine.clashes.flatMap(clash),
  ];
}

const LOW_PERCENT = 15;
/** A coin cell holds 3 V for most of its life, and is nearly flat at this. */
const LOW_VOLTS = 2.4;

function batteryLevel({ info }: DeviceView, values: Readonly<Record<string, unknown>>): string | undefined {
  const { battery = info.batteryPercent, battery_binary, low_battery } = values;
  if (typeof battery === "number" && battery <= LOW_PERCENT) return `is at ${battery}%`;
  // A tag that does not measure its battery reports a voltage that no battery has.
  const volts = info.batteryVolts ?? 0;
  if (typeof battery !== "number" && volts > 1.7 && volts <= LOW_VOLTS) return `is at ${volts} V`;
  return [battery, battery_binary, low_battery].includes(true) ? "is low" : undefined;
}

/** `values` are the device's latest readings. */
export function batteryProblem(device: DeviceView, values: Readonly<Record<string, unknown>> = {}): Problem[] {
  const level = device.settings.household ? batteryLevel(device, values) : undefined;
  const detail = level && `Its battery ${level}. Replace or charge it soon, because a flat battery looks like leaving.`;
  return problem("battery_low", detail, device.id, device.settings.name);
}
