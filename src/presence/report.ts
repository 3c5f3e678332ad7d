import type { DeviceInfo } from "../advert/describe.ts";
import type { PersonPresence } from "./people/person.ts";
import type { Occupancy } from "./rooms/occupancy.ts";
import type { PresenceState } from "./state.ts";

/** Everything that outputs show about a device at one moment. It holds no secret. */
export interface DeviceReport {
  readonly id: string;
  readonly name: string;
  readonly state: PresenceState;
  readonly available: boolean;
  readonly reason: string;
  /** Why it is not available. It is missing while it is. */
  readonly whyUnavailable: string | undefined;
  readonly coverage: "full" | "partial";
  readonly confidence: number;
  readonly timeoutMs: number;
  readonly householdTimeoutMs: number;
  /** Unix milliseconds. */
  readonly lastSeen: number | undefined;
  readonly address: string | undefined;
  readonly rssi: number | undefined;
  readonly distance: number | undefined;
  readonly scanner: string | undefined;
  readonly room: string | undefined;
  /** From 0 to 100. It is missing without a room. */
  readonly roomConfidence: number | undefined;
  /** When it was last seen to be carried to another room, or home, in Unix milliseconds. */
  readonly lastMoved: number | undefined;
  readonly info: DeviceInfo;
}

export interface PersonReport extends PersonPresence {
  readonly id: string;
  readonly name: string;
  /** When they came or went, in Unix milliseconds. It is missing if that was not seen. */
  readonly since: number | undefined;
  /** The ids of their devices. */
  readonly devices: readonly string[];
  /** When one of those was last seen to be carried, in Unix milliseconds. */
  readonly lastMoved: number | undefined;
}

export interface RoomReport extends Occupancy {
  readonly id: string;
  readonly name: string;
  readonly scanners: readonly string[];
}

export interface HouseholdReport {
  readonly state: PresenceState;
  readonly reason: string;
  /** The scanners that must work again, or be retired, before the household can be `not_home`. */
  readonly awaiting: readonly string[];
}

export interface ScannerReport {
  readonly name: string;
  readonly room: string;
  readonly kind: string;
  readonly listening: boolean;
  /** It only counts as listening because it is online. */
  readonly unproven?: true | undefined;
  /** The cause and cure, while it is down. */
  readonly problem: string | undefined;
  /** Unix milliseconds. It is missing while the scanner works, or has only just been attached. */
  readonly downSince: number | undefined;
  readonly needed: boolean;
  /** Adverts a second. */
  readonly advertRate: number;
}
