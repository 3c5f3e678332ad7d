// Tells when someone has gone out with one of their devices, and left the others lying.

import { shadowing } from "../room.ts";
import type { DevicePresence } from "../state.ts";
import { hasLeft, type Movement, type RestingSpot, spotOf } from "./movement.ts";

export interface OwnedDevice {
  readonly id: string;
  readonly name: string;
  /** Whether it keeps its owner home. */
  readonly counts: boolean;
  readonly presence: DevicePresence;
  readonly timeoutMs: number;
  readonly room: string | undefined;
  readonly movement: Movement;
  /** When its stay at home began. */
  readonly homeSince: number;
}

export interface LeftBehind {
  /** The ids of the devices that stayed. */
  readonly devices: readonly string[];
  /** Where each of them lay, by its id. */
  readonly spots?: Readonly<Record<string, RestingSpot | undefined>> | undefined;
  /** When the device that was carried off was last heard. */
  readonly at: number;
  /** Their owner has chosen that these no longer count as someone being home. */
  readonly discounted: boolean;
}

/** What seems to have been left behind. */
export interface Suspicion extends Omit<LeftBehind, "discounted"> {
  /** It must go on seeming so for this long, because of two devices that come back together one is heard first. */
  readonly holdMs: number;
}

/** The moves of devices that are carried together are noticed within this of each other. */
const TOGETHER_MS = 10_000;
/** A move this shortly before a device vanishes was its way to the door. */
const WAY_OUT_MS = 2 * 60_000;
/** A device that is put down on the way out can be seen to move for this long after the other was last heard. */
const SETTLING_MS = 30_000;
/** Of two devices that leave together, one can be heard for this much longer, or for three of the other's timeouts. */
const [STAYED_MS, STAYED_TIMEOUTS] = [60_000, 3];
/** Devices that come back together are heard within this of each other. */
const RETURNING_MS = 30_000;
/** A device that is only put down later than this after the other's timeout was not left behind. */
const LATEST_MS = 5 * 60_000;

const isHome = ({ presence }: OwnedDevice) => presence.state === "home";

/** A flat battery also makes a device vanish, but that one does not fade, and lies where its owner left the others. */
function wasCarriedOff(gone: OwnedDevice, { movement: other }: OwnedDevice, carrying: string | undefined): boolean {
  const { presence, movement } = gone;
  const { movedAt, change, room } = movement;
  const isLater = (at: number) => at > other.movedAt + TOGETHER_MS;
  const stirredAt = Math.max(movedAt, change?.at ?? -Infinity);
  if (presence.parting?.faded || (isLater(stirredAt) && presence.quietSince - stirredAt < WAY_OUT_MS)) return true;
  const wasInHand = isLater(movedAt) || (gone.id === carrying && movedAt >= other.movedAt - TOGETHER_MS);
  return wasInHand && room !== other.room;
}

/** A device with no room shows no moves, so it is never known to lie still. */
function liesStill({ room, movement: { movedAt }, homeSince, presence }: OwnedDevice, since: number): boolean {
  return room !== undefined && Math.max(movedAt, homeSince) <= since + SETTLING_MS && shadowing(presence.room) < 1;
}

/**
 * Returns what seems to have just been left behind, or `undecided` while the devices at home may only be timing out. `carrying` is
 * the device that has been giving their owner's room.
 */
export function findLeftBehind(
  devices: readonly OwnedDevice[],
  carrying: string | undefined,
  now: number,
): Suspicion | "undecided" | undefined {
  const [gone] = devices
    .filter(({ counts, presence }) => counts && presence.state === "not_home" && presence.parting)
    .sort((a, b) => b.presence.quietSince - a.presence.quietSince);
  if (!gone || now - gone.presence.quietSince > gone.timeoutMs + LATEST_MS) return undefined;
  // It may be lying by a scanner that is down.
  if (gone.presence.absence === "unproven") return undefined;
  const at = gone.presence.quietSince;
  const lying = devices.filter((one) => isHome(one) && liesStill(one, at) && wasCarriedOff(gone, one, carrying));
  if (devices.some((one) => one.counts && isHome(one) && !lying.includes(one))) return undefined;
  const stayedFrom = at + Math.min(STAYED_MS, STAYED_TIMEOUTS * gone.timeoutMs);
  const stayed = lying.filter(({ presence }) => presence.quietSince >= stayedFrom);
  if (lying.some((one) => one.counts && !stayed.includes(one))) return "undecided";
  if (stayed.length === 0) return undefined;
  const holdMs = Math.min(RETURNING_MS, gone.timeoutMs);
  const spots = Object.fromEntries(
    stayed.map(({ id, movement, presence }) => [id, spotOf(movement, presence.room.signals)]),
  );
  return { devices: stayed.map(({ id }) => id), spots, at, holdMs };
}

/** Whether the devices that their owner took are still out. */
export function isStillOut(left: LeftBehind, devices: readonly OwnedDevice[]): boolean {
  const taken = devices.filter(({ id, counts }) => counts && !left.devices.includes(id));
  return taken.length > 0 && !taken.some(isHome) && devices.some(({ id }) => left.devices.includes(id));
}

/** A move can turn out to have been a blip, so this can hold again after it has failed. */
export function isUntouched(left: LeftBehind, devices: readonly OwnedDevice[]): boolean {
  return devices.every(({ id, movement }) => {
    const spot = left.spots?.[id];
    if (!left.devices.includes(id)) return true;
    return movement.movedAt <= left.at + SETTLING_MS && !(spot && hasLeft(spot, movement));
  });
}
