// What is known of one device's presence, and the settings and sightings that it follows from.

import type { DoorVerdict } from "./doors.ts";
import type { ProbeHistory } from "./probe-history.ts";
import type { RoomReach } from "./probe-reach.ts";
import type { RoomState } from "./room.ts";
import type { SilenceHistory, TimeoutBounds } from "./silence-history.ts";
import type { Witness } from "./witnesses.ts";

export type PresenceState = "home" | "not_home" | "unknown";

export interface PresenceSettings extends TimeoutBounds {
  /** Milliseconds. */
  readonly stale_timeout: number | "auto";
  readonly min_rssi?: number | undefined;
  /** Set for a device with a Classic address, which is asked and not just listened for. */
  readonly probing?: { readonly misses: number; readonly alsoAdvertises: boolean } | undefined;
}

/**
 * How sure the household can be that a device is away. `presumed`: it was proven, and there has been no outage since.
 * That keeps an empty house empty, but is not enough to call it empty. `pending`: its tracker has left, and the
 * household's longer timeout is still running.
 */
export type Absence = "proven" | "presumed" | "pending" | "unproven";

/** All times are monotonic milliseconds. */
export interface DevicePresence {
  readonly state: PresenceState;
  /** Why `state` last changed. */
  readonly reason: string;
  readonly absence: Absence;
  /** Whether its scanners allow `state` to be shown. `isAvailable` has the whole answer. */
  readonly covered: boolean;
  /** The names of the needed scanners that are down. */
  readonly missing: readonly string[];
  /** Some scanner's settings left it out when its silence was last assessed. */
  readonly isLeftOut: boolean;
  /** Its key is in Home Assistant, and could not be used when its silence was last assessed. */
  readonly lacksKey: boolean;
  /** Its latest sighting, or else the start. */
  readonly quietSince: number;
  /** Its latest advert, or else the start. */
  readonly advertAt: number;
  /** No silence from before this counts, because the config or the list of scanners changed then. */
  readonly afreshAt: number;
  readonly witnesses: readonly Witness[];
  /** Whether the current silence may teach the timeout: it began at a sighting, and a scanner could have heard it. */
  readonly sighted: boolean;
  /** It is set from when its tracker leaves `home` until it arrives. */
  readonly parting: Parting | undefined;
  readonly returning: Returning | undefined;
  /** What the exit doors say of its present silence. */
  readonly doors: DoorVerdict | undefined;
  /** Its whole timeout ran out with no exit door used, so it is taken to be at home with a flat battery. */
  readonly hasStayed: boolean;
  readonly silences: SilenceHistory;
  readonly room: RoomState;
  /** Rounds of probes in a row that it did not answer, and how many of those had every needed scanner in them. */
  readonly misses: number;
  readonly fullMisses: number;
  /** Rounds in a row that proved nothing, because a scanner could not ask. */
  readonly failedProbes: number;
  readonly run: MissRun;
  readonly probes: ProbeHistory | undefined;
  readonly reach: readonly RoomReach[];
}

/** How a device was last heard before it left. */
export interface Parting {
  readonly witnesses: readonly Witness[];
  /** Its signal was fading. */
  readonly faded: boolean;
  /** The household has since seen it proven away. */
  readonly isProven: boolean;
}

/** A device has come back from a long silence that its signal had faded into. */
export interface Returning {
  readonly silence: number;
  readonly at: number;
  /** Its first signal since. */
  readonly first?: { readonly scanner: string; readonly rssi: number } | undefined;
}

export interface Sighting {
  readonly kind: "sighting";
  readonly at: number;
  readonly scanner: string;
  readonly rssi: number;
  /** For how much of the silence before it no scanner that could have heard it was listening. */
  readonly pausedMs?: number;
  readonly reportMs?: number | undefined;
  /** This scanner's range limit: a weaker signal does not count as arriving. */
  readonly minRssi?: number | undefined;
  /** It answered a probe, which has no signal reading. */
  readonly answered?: boolean | undefined;
  /** What the exit doors say of the silence that it ends. */
  readonly doors?: DoorVerdict | undefined;
  readonly namesRoom?: boolean | undefined;
  readonly nearestAliveAt?: number | undefined;
  /** There is more to a room than this one report, so an arrival has none until it is placed. */
  readonly isPlacedLater?: boolean | undefined;
}

/** The misses of one silence, for a phone that also advertises. */
export interface MissRun {
  readonly misses: number;
  /** The latest of them in a row that would have reached it in every needed scanner's room. */
  readonly conclusive: number;
  /** Set once there are enough of those: the silence that it had by then, which then stands for its timeout. */
  readonly timeoutMs?: number;
}
