// What an extension is, and what the gateway gives it. Extensions know of this and never of each other.

import type { Config } from "../config/complete.ts";
import type { ConfigExtension } from "../config/extension.ts";
import type { HttpServer } from "../io/http/server.ts";
import type { Connection, Will } from "../io/mqtt/connection.ts";
import type { OutputStatus } from "../support/bounded-output.ts";
import type { Clock } from "../support/clock.ts";
import type { Log } from "../support/log.ts";
import type { IdentityWatch } from "./devices/identity-watch.ts";
import type { Readings } from "./devices/readings.ts";
import type { DeviceRegistry } from "./devices/registry.ts";
import type { ExtensionEvents } from "./extension-events.ts";
import type { RecentSightings } from "./history/recent-sightings.ts";
import type { Home } from "./home.ts";
import type { Journal } from "./journal/journal.ts";
import type { BrokerChoice } from "./mqtt/broker-choice.ts";
import type { MqttOutputs } from "./mqtt/outputs.ts";
import type { Pairing } from "./pairing/pairing.ts";
import type { PeopleRegistry } from "./people/registry.ts";
import type { Calibration } from "./rooms/calibration.ts";
import type { KnownScanners } from "./scanning/known-scanners.ts";
import type { Prober } from "./scanning/prober.ts";
import type { Suggestion } from "./scanning/suggestions.ts";
import type { Adjustments } from "./settings/adjustments.ts";
import type { StateStore } from "./state/store.ts";

/** An optional part of a hub. `Settings` is what its keys add to the config. */
export interface Extension<Settings = unknown> {
  readonly config?: ConfigExtension<Settings>;
  used(config: Config & Settings): boolean;
  /** Imports its code, which only happens once a config uses it. */
  load(): Promise<{
    start(context: ExtensionContext<Settings>): RunningExtension<Settings> | Promise<RunningExtension<Settings>>;
  }>;
}

export interface ExtensionContext<Settings = unknown> {
  readonly config: Config & Settings;
  readonly home: Home;
  readonly registry: DeviceRegistry;
  readonly people: PeopleRegistry;
  readonly knownScanners: KnownScanners;
  readonly adjustments: Adjustments;
  readonly broker: BrokerChoice;
  /** Keeps an extension's own state across a restart. Call `moved` when that has changed. */
  readonly state: Pick<StateStore, "keep" | "moved" | "saveNow">;
  readonly calibration: Calibration;
  readonly sightings: RecentSightings;
  readonly journal: Journal;
  readonly identityWatch: IdentityWatch;
  readonly readings: Readings;
  readonly events: ExtensionEvents;
  readonly prober: Prober;
  /** Loads "Add a phone or watch". Only the owner may open it, so it must never be offered over MQTT. */
  pairing(): Promise<Pairing>;
  readonly mqtt: MqttOutputs;
  readonly http: HttpServer;
  readonly clock: Clock;
  readonly log: Log;
  /** Scanners that could be used, and how. */
  suggestions(): Suggestion[];
  /** Takes a line for standard output. */
  print(line: string): void;
  /** Where the log and `print` go. */
  readonly outputs: readonly OutputStatus[];
  /** Opens another connection to the broker, since each has only one last will. It is closed with the gateway. */
  connectWithWill(name: string, will: Omit<Will, "qos">): Connection;
}

export interface RunningExtension<Settings = unknown> {
  reload?(config: Config & Settings): void;
  stop?(): void | Promise<void>;
}
