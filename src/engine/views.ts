// What the rest of inrange may read of the engine's devices, people and scanners.

import type { DeviceInfo } from "../advert/describe.ts";
import type { DeviceConfig } from "../config/devices.ts";
import type { PersonConfig } from "../config/people.ts";
import type { CoveringScanner } from "../presence/coverage.ts";
import type { HabitWords } from "../presence/habit-words.ts";
import type { PersonPresence } from "../presence/people/person.ts";
import type { PersonReport } from "../presence/report.ts";
import type { ReportFilter } from "../presence/report-filter.ts";
import type { DevicePresence } from "../presence/state.ts";
import type { ScannerSource, SensorReport } from "./evidence.ts";
import type { Adjustment, AdjustmentKey } from "./settings/adjustments.ts";

export interface DeviceView {
  readonly id: string;
  readonly settings: DeviceConfig;
  readonly presence: DevicePresence;
  readonly info: DeviceInfo;
  /** The name of the room that it is shown in. */
  readonly room: string | undefined;
  /** When its stay was first heard, or when it was last heard before it went, in Unix milliseconds. */
  readonly since: number | undefined;
  readonly lastSeen: number | undefined;
  /** The address that it last used. */
  readonly address: string | undefined;
  readonly owner: PersonView | undefined;
}

export interface PersonView {
  readonly id: string;
  readonly settings: PersonConfig;
  readonly presence: PersonPresence;
  report(): PersonReport;
}

export interface SensorView extends Pick<SensorReport, "id" | "kind"> {
  readonly name: string;
  /** It is missing while the sensor is not being watched. */
  readonly on: boolean | undefined;
  readonly changedAt: number;
  /** It is an exit door, or a motion sensor that has a room and is not ignored. */
  readonly isUsed: boolean;
  readonly room: { readonly id: string; readonly name: string } | undefined;
}

export interface ScannerView extends CoveringScanner {
  /** How it last described itself, or how a stored list describes it. */
  readonly source: ScannerSource;
  readonly address: string | undefined;
  /** The name of the room that it stands in. */
  readonly room: string;
  readonly rssiOffset: number | undefined;
  /** It is `unseen` if it may not exist and has never worked, as the hub's own radio or a node that only has a status. */
  readonly membership: "known" | "retired" | "unseen";
  /** It is missing until the scanner's first report of this run. */
  readonly listening: boolean | undefined;
  /** The cause and cure, while it is down. */
  readonly problem: string | undefined;
  /** It answers, but all its neighbours have vanished. */
  readonly isSuspect: boolean;
  /** It is down only because it has nothing to hear but the household's devices. */
  readonly lacksStrangers: boolean;
  readonly habitWords: HabitWords;
  filtersHiding(device: DeviceView): ReportFilter[];
  readonly adverts: number;
  /** The config's and the page's together. `fixed` has the keys that the config sets. */
  readonly adjustment: Adjustment;
  readonly fixed: readonly AdjustmentKey[];
}
