// The parts of the config that publishing to Home Assistant needs, and the payloads that are fixed.

import type { Qos } from "../io/mqtt/connection.ts";
import type { DeviceReport } from "../presence/report.ts";

/** These can be set for all trackers under `mqtt`, or for one under its device. */
export interface TrackerOptions {
  readonly discovery: boolean;
  readonly qos: Qos;
  readonly payload_home: string;
  readonly payload_not_home: string;
  readonly icon?: string | undefined;
  readonly source_type?: string | undefined;
}

export interface PublishedDevice extends TrackerOptions {
  readonly id: string;
  readonly name: string;
  readonly mac?: readonly string[] | undefined;
  readonly classic?: readonly string[] | undefined;
  readonly state_topic?: string | undefined;
}

export interface PublisherSettings {
  readonly discovery: boolean;
  readonly qos: Qos;
  /** In milliseconds. */
  readonly attribute_interval: number;
}

/** Home Assistant's default `payload_reset`, which makes an entity unknown. */
export const UNKNOWN = "None";
export const ONLINE = "online";
export const OFFLINE = "offline";

/** The topics of a device's or a person's tracker. */
export const TRACKER_LEAVES = ["attributes", "state", "room", "availability"];

export function statePayload({ state }: Pick<DeviceReport, "state">, tracker: TrackerOptions): string {
  return { home: tracker.payload_home, not_home: tracker.payload_not_home, unknown: UNKNOWN }[state];
}

export function roomPayload({ state, room }: Pick<DeviceReport, "state" | "room">): string {
  return room ?? (state === "not_home" ? "not_home" : UNKNOWN);
}
