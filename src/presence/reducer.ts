// Decides whether one device is home, from its sightings and from how well its scanners cover it.

import { hasSignal } from "../advert/advertisement.ts";
import { count, formatDuration, listed } from "../support/text.ts";
import type { Coverage, Proof } from "./coverage.ts";
import type { DoorVerdict } from "./doors.ts";
import { hasFaded, lessonsOf } from "./learning.ts";
import { FAILED_PROBES, NO_MISSES, NO_RUN, proofWithMisses, type Unanswered, unanswered } from "./misses.ts";
import type { RoomReach } from "./probe-reach.ts";
import { NO_ROOM, NOWHERE, nextRoom, type RoomState, type ShownPlace } from "./room.ts";
import { corrected, NO_SILENCES } from "./silence-history.ts";
import type { Absence, DevicePresence, PresenceSettings, Sighting } from "./state.ts";
import { householdTimeout, timeout } from "./timeouts.ts";
import { addWitness } from "./witnesses.ts";

export type PresenceEvent =
  | Sighting
  /** `withoutProbes`: it has a Classic address, but no scanner can ask it. */
  | {
      readonly kind: "coverage";
      readonly at: number;
      readonly coverage: Coverage;
      readonly withoutProbes?: boolean | undefined;
    }
  | Unanswered
  | { readonly kind: "placed"; readonly place: ShownPlace | undefined }
  | { readonly kind: "doors"; readonly verdict: DoorVerdict | undefined }
  /** It is no longer taken to have stayed, because its owner says that it has left or there are no exit doors. */
  | { readonly kind: "gone" }
  | { readonly kind: "surveyed"; readonly reach: readonly RoomReach[] }
  /** Its owner says that it was at home through a silence of this length, or takes all such corrections back. */
  | { readonly kind: "corrected"; readonly silence: number | undefined }
  /** Its timeout starts again. With `lapsed`, it may also have come home unheard before that. */
  | { readonly kind: "afresh"; readonly at: number; readonly lapsed?: boolean };

const NONE: readonly string[] = [];
const MOST_NAMED = 10;

const together = (names: readonly string[]) =>
  names.length > MOST_NAMED ? listed(names, MOST_NAMED) : names.join(" and ");

/** A device as it starts: unknown, and unavailable until a scanner listens. */
export function initialPresence(at: number): DevicePresence {
  return {
    state: "unknown",
    reason: "not heard yet",
    absence: "unproven",
    covered: false,
    missing: NONE,
    isLeftOut: false,
    lacksKey: false,
    quietSince: at,
    advertAt: at,
    afreshAt: at,
    witnesses: [],
    sighted: false,
    parting: undefined,
    returning: undefined,
    doors: undefined,
    hasStayed: false,
    silences: NO_SILENCES,
    room: NO_ROOM,
    ...NO_MISSES,
    failedProbes: 0,
    probes: undefined,
    reach: [],
  };
}

export function reduce(device: DevicePresence, event: PresenceEvent, settings: PresenceSettings): DevicePresence {
  switch (event.kind) {
    case "sighting":
      return heard(device, event, settings);
    case "coverage": {
      const after = event.withoutProbes
        ? covered({ ...device, failedProbes: 0 }, event.coverage, event.at, { ...settings, probing: undefined })
        : covered(device, event.coverage, event.at, settings);
      return turnsOutToHaveStayed(device, after, event, settings) ? { ...after, hasStayed: true } : after;
    }
    case "doors": {
      // A short timeout can run out between the last advert and the door.
      const hasReachedDoor = device.doors?.is === "unused" && event.verdict?.is === "used";
      return { ...device, doors: event.verdict, hasStayed: device.hasStayed && !hasReachedDoor };
    }
    case "gone":
      return { ...device, hasStayed: false, parting: device.parting && { ...device.parting, isProven: true } };
    case "unanswered":
      return unanswered(device, event, settings, device.state === "home" && mayBeAsleep(device, event.at, settings));
    case "placed":
      return { ...device, room: { ...device.room, place: event.place } };
    case "surveyed":
      return { ...device, reach: event.reach };
    case "corrected":
      return { ...device, silences: corrected(device.silences, event.silence) };
    case "afresh": {
      const absence = event.lapsed ? "unproven" : withoutProof(device.absence);
      return { ...device, absence, afreshAt: Math.max(event.at, device.afreshAt), ...NO_MISSES };
    }
  }
}

function heard(device: DevicePresence, sighting: Sighting, settings: PresenceSettings): DevicePresence {
  const { at, answered } = sighting;
  const arrives = device.state !== "home";
  if (arrives && !answered && isTooWeak(sighting, settings)) {
    // It was home before a restart, or still is to the household. Being heard shows neither an arrival nor that it has left.
    const lingers = device.state === "unknown" ? device.witnesses.length > 0 : device.parting?.isProven === false;
    return lingers ? { ...device, quietSince: Math.max(at, device.quietSince) } : device;
  }
  const { silences, probes, returning } = lessonsOf(device, sighting, settings);
  return {
    state: "home",
    reason: arrives ? arrivalReason(sighting) : device.reason,
    absence: "unproven",
    covered: true,
    missing: device.missing,
    isLeftOut: device.isLeftOut,
    lacksKey: device.lacksKey,
    // Batches from remote scanners can overtake each other.
    quietSince: arrives ? at : Math.max(at, device.quietSince),
    advertAt: answered ? device.advertAt : Math.max(at, device.advertAt),
    afreshAt: device.afreshAt,
    witnesses: addWitness(arrives ? [] : device.witnesses, sighting.scanner, at),
    sighted: !device.lacksKey,
    parting: undefined,
    returning,
    doors: undefined,
    hasStayed: false,
    silences,
    room: roomAfter(arrives ? NO_ROOM : device.room, sighting),
    misses: 0,
    fullMisses: 0,
    failedProbes: 0,
    run: NO_RUN,
    probes,
    reach: device.reach,
  };
}

/**
 * No door was used up to the end of its timeout. That need not wait for a scanner that is down elsewhere in the house, or
 * a door that opens much later would pass for its way out.
 */
function turnsOutToHaveStayed(
  before: DevicePresence,
  after: DevicePresence,
  { at, coverage }: { readonly at: number; readonly coverage: Coverage },
  settings: PresenceSettings,
): boolean {
  if (after.doors?.is !== "unused" || !(before.state === "home" || before.parting?.isProven === false)) return false;
  return (
    after.parting?.isProven === true ||
    (!coverage.deaf && !coverage.lacksKey && silence(after, at) >= householdTimeout(after, settings))
  );
}

function roomAfter(room: RoomState, sighting: Sighting): RoomState {
  return nextRoom(sighting.isPlacedLater && !room.nearest ? { ...room, place: NOWHERE } : room, sighting);
}

function isTooWeak({ rssi, minRssi = -Infinity }: Sighting, { min_rssi = -Infinity }: PresenceSettings): boolean {
  const least = Math.max(minRssi, min_rssi);
  return least > -Infinity && !(hasSignal(rssi) && rssi >= least);
}

function mayBeAsleep(device: DevicePresence, at: number, settings: PresenceSettings): boolean {
  return settings.probing?.alsoAdvertises !== false && silence(device, at) < timeout(device, settings);
}

function arrivalReason({ answered, rssi }: Sighting): string {
  if (answered) return "answered a name request";
  return hasSignal(rssi) ? `heard at ${Math.round(rssi)} dBm` : "heard with no signal reading";
}

const withoutProof = (absence: Absence): Absence => (absence === "proven" ? "presumed" : absence);

function absenceOf({ absence }: DevicePresence, proof: Proof, { provenToHousehold, lapsed }: Coverage): Absence {
  if (proof !== "full") return lapsed ? "unproven" : withoutProof(absence);
  if (provenToHousehold) return "proven";
  return absence === "unproven" ? "pending" : withoutProof(absence);
}

function covered(before: DevicePresence, coverage: Coverage, at: number, settings: PresenceSettings): DevicePresence {
  const { missing, isLeftOut, lacksKey = false, interrupted, unwatched, deaf, held } = coverage;
  // Probes that were made before an interruption say nothing about the time after it.
  const device = {
    ...before,
    missing,
    isLeftOut,
    lacksKey,
    sighted: before.sighted && !deaf && !lacksKey,
    ...(interrupted && { fullMisses: 0, run: NO_RUN }),
    ...((unwatched || (interrupted && held)) && { misses: 0 }),
  };
  const proof = proofWithMisses(device, coverage.proof, settings);
  const absence = absenceOf(device, proof, coverage);
  if (device.state === "not_home") {
    const parting = device.parting && absence === "proven" ? { ...device.parting, isProven: true } : device.parting;
    return { ...device, absence, parting, covered: proof !== "none" || (device.covered && !unwatched) };
  }
  if (proof !== "none") return left({ ...device, absence }, settings);

  // Once it has been silent for its timeout, `home` is a guess too, until it is heard or its absence is proven.
  const overdue = settings.probing?.alsoAdvertises !== false && silence(device, at) >= timeout(device, settings);
  const unproven = overdue && (held || (device.state === "home" && !device.covered));
  return { ...device, covered: !deaf && !unproven };
}

function left(device: DevicePresence, settings: PresenceSettings): DevicePresence {
  const silence = formatDuration(timeout(device, settings));
  const gate = settings.min_rssi === undefined ? "" : ` at ${settings.min_rssi} dBm or better`;
  const unheard =
    device.state === "home" ? `not heard for ${silence}` : `not heard${gate} in the first ${silence} of listening`;
  const misses = device.run.timeoutMs === undefined ? settings.probing?.misses : device.run.conclusive;
  const noAnswer = misses !== undefined && `no answer to ${count(misses, "name request")}`;
  const evidence = [settings.probing?.alsoAdvertises !== false && unheard, noAnswer].filter(Boolean).join(", and ");
  const reason = device.missing.length > 0 ? `${evidence}, without ${together(device.missing)}` : evidence;
  const { state, witnesses, absence } = device;
  const parting = state === "home" ? { witnesses, faded: hasFaded(device), isProven: absence === "proven" } : undefined;
  return { ...device, state: "not_home", reason, covered: true, parting, witnesses: [], room: NO_ROOM };
}

/** The earliest time at which its silence can have lasted a whole timeout. */
export function departureDue(device: DevicePresence, settings: PresenceSettings): number {
  return device.state === "not_home" ? Infinity : device.quietSince + timeout(device, settings);
}

export function silence(device: DevicePresence, now: number): number {
  return Math.max(now - device.quietSince, 0);
}

/** 100 when just heard, falling as the silence grows against the timeout. It is 0 only when not `home`. */
export function confidence(device: DevicePresence, settings: PresenceSettings, now: number): number {
  if (device.state !== "home") return 0;
  const { probing } = settings;
  const byProbes = probing ? Math.floor(100 * (1 - device.misses / probing.misses)) : 0;
  const bySilence = Math.ceil(100 * (1 - silence(device, now) / timeout(device, settings)));
  return Math.max(byProbes, probing?.alsoAdvertises === false ? 0 : bySilence, 1);
}

export function isAvailable(device: DevicePresence): boolean {
  return device.covered && device.failedProbes < FAILED_PROBES;
}

/** Whether the household has yet to see it proven away. */
export function mayBeHome({ absence, hasStayed }: DevicePresence): boolean {
  return absence === "unproven" || absence === "pending" || hasStayed;
}

/** Whether its state rests on fewer scanners than it needs. */
export function hasPartialCoverage({ state, absence, missing, isLeftOut }: DevicePresence): boolean {
  return missing.length > 0 || (state === "not_home" && (absence === "unproven" || isLeftOut));
}

/** Why a device is not available. */
export function whyUnavailable({ missing, failedProbes, isLeftOut, lacksKey }: DevicePresence): string {
  if (lacksKey) return "its key is in Home Assistant, which cannot be asked for it";
  if (missing.length > 0) return `${together(missing)} could hear it, but ${missing.length > 1 ? "are" : "is"} down`;
  if (failedProbes >= FAILED_PROBES) return "it could not be probed";
  if (isLeftOut) return "the settings of its scanners leave it out";
  return "the scanners that could hear it have not listened for its whole timeout";
}
