import type { Config } from "../../config/complete.ts";
import type { DataFolder } from "../../io/storage/disk.ts";
import type { PairingDriver } from "../../scanners/radio/pairing/adapter.ts";
import type { RadioSupervisor } from "../../scanners/radio/supervisor.ts";
import type { Clock } from "../../support/clock.ts";
import type { Log } from "../../support/log.ts";
import type { Home } from "../home.ts";
import type { Prober } from "../scanning/prober.ts";
import type { SettingsStore } from "../storage/settings-store.ts";

/** What pairing needs of a hub. With none running, `inrange pair` starts just these parts. */
export interface PairingHost {
  readonly config: Config;
  readonly home: Home;
  readonly settings: SettingsStore;
  readonly prober: Prober;
  readonly folder: DataFolder;
  readonly clock: Clock;
  readonly log: Log;
  /** This machine's own radio, if it has one. */
  radio(): Pick<RadioSupervisor, "kind" | "suspend"> | undefined;
  /** Stands in for BlueZ. */
  readonly driver?: PairingDriver | undefined;
}
