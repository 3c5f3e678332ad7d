// What an extension is, and what the gateway gives it. Extensions know of this and never of each other.

import type { Config } from "../config/complete.ts";
import type { ConfigExtension } from "../config/extension.ts";
import type { HomeView } from "../engine/engine.ts";
import type { ProblemRegistry } from "../engine/problems.ts";
import type { Readings } from "../engine/watches/readings.ts";
import type { HttpServer } from "../io/http/server.ts";
import type { OutputStatus } from "../support/bounded-output.ts";
import type { Clock } from "../support/clock.ts";
import type { Log } from "../support/log.ts";
import type { Controls } from "./controls.ts";
import type { ExtensionEvents } from "./extension-events.ts";
import type { Home } from "./home.ts";
import type { MqttOutputs } from "./mqtt/outputs.ts";
import type { Prober } from "./scanning/prober.ts";
import type { StateStore } from "./storage/state-store.ts";

/** An optional part of a hub. `Settings` is what its keys add to the config. */
export interface Extension<Settings = unknown> {
  readonly config?: ConfigExtension<Settings>;
  used(config: Config & Settings): boolean;
  /** Imports its code, which only happens once a config uses it. Only the web page has a use for the `controls`. */
  load(): Promise<{
    start(
      context: ExtensionContext<Settings>,
      controls: Controls,
    ): RunningExtension<Settings> | Promise<RunningExtension<Settings>>;
  }>;
}

/** With this an extension can watch the home and speak to the outside, but can change no setting and no verdict. */
export interface ExtensionContext<Settings = unknown> {
  readonly config: Config & Settings;
  readonly home: HomeView & Pick<Home, "link">;
  readonly readings: Readings;
  readonly prober: Prober;
  readonly events: ExtensionEvents;
  readonly problems: Pick<ProblemRegistry, "add" | "list">;
  /** Keeps an extension's own state across a restart. Call `moved` when that has changed. */
  readonly state: Pick<StateStore, "keep" | "moved" | "saveNow">;
  readonly mqtt: Pick<
    MqttOutputs,
    "topics" | "connection" | "retained" | "requests" | "announcements" | "extraTopics" | "connectWithWill"
  >;
  readonly http: HttpServer;
  readonly clock: Clock;
  readonly log: Log;
  /** Takes a line for standard output. */
  print(line: string): void;
  /** Where the log and `print` go. */
  readonly outputs: readonly OutputStatus[];
}

export interface RunningExtension<Settings = unknown> {
  reload?(config: Config & Settings): void;
  stop?(): void | Promise<void>;
}
