// What the publishers to Home Assistant share: their parts, and the payloads that are fixed.

import type { Config } from "../config/complete.ts";
import type { DeviceConfig } from "../config/devices.ts";
import type { Connection } from "../io/mqtt/connection.ts";
import type { RetainedSet } from "../io/mqtt/retained.ts";
import type { DeviceReport } from "../presence/report.ts";
import type { Clock } from "../support/clock.ts";
import type { Log } from "../support/log.ts";
import type { Announcements } from "./announcements.ts";
import type { Topics } from "./topics.ts";

export interface BrokerParts {
  readonly topics: Topics;
  readonly connection: Connection;
  readonly retained: RetainedSet;
  readonly clock: Clock;
  readonly log: Log;
}

export interface PublisherParts extends BrokerParts {
  readonly settings: Config["mqtt"];
  readonly announcements: Announcements;
}

/** These can be set for all trackers under `mqtt`, or for one under its device. */
export type TrackerOptions = Pick<
  DeviceConfig,
  "discovery" | "qos" | "payload_home" | "payload_not_home" | "source_type"
>;

/** Home Assistant's default `payload_reset`, which makes an entity unknown. */
export const UNKNOWN = "None";
export const ONLINE = "online";
export const OFFLINE = "offline";

/** The topics of a device's or a person's tracker. */
export const TRACKER_LEAVES = ["attributes", "state", "availability"];

export function statePayload({ state }: Pick<DeviceReport, "state">, tracker: TrackerOptions): string {
  return { home: tracker.payload_home, not_home: tracker.payload_not_home, unknown: UNKNOWN }[state];
}
