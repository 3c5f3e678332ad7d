// Decides whether a person is home, and which of their devices gives their room.

import { listed } from "../../support/text.ts";
import { hasPartialCoverage, isAvailable, whyUnavailable } from "../reducer.ts";
import { shadowing } from "../room.ts";
import type { PresenceState } from "../state.ts";
import type { LeftBehind, OwnedDevice } from "./left-behind.ts";

export interface PersonPresence {
  /** While they are not `available`, it stays what it last was, as a device's does. */
  readonly state: PresenceState;
  readonly available: boolean;
  readonly reason: string;
  readonly coverage: "full" | "partial";
  readonly room: string | undefined;
  /** The id of the device that the room comes from, or last came from. */
  readonly carrying: string | undefined;
  /** What they have gone out without, for as long as that lies untouched. */
  readonly leftBehind: LeftBehind | undefined;
}

export const UNKNOWN_PERSON: PersonPresence = {
  state: "unknown",
  available: false,
  reason: "not heard yet",
  coverage: "full",
  room: undefined,
  carrying: undefined,
  leftBehind: undefined,
};

/** By then a device that was taken off no longer looks worn. */
const PUT_DOWN_MS = 15 * 60_000;

const namesOf = (devices: readonly OwnedDevice[]) => listed(devices.map(({ name }) => name));
const are = (devices: readonly OwnedDevice[]) => `${namesOf(devices)} ${devices.length > 1 ? "are" : "is"}`;

/** The device that moved last, unless that was long ago and another is being worn. A tie changes nothing. Its signals may put it in no room. */
function carried(devices: readonly OwnedDevice[], before: string | undefined, now: number): OwnedDevice | undefined {
  const placed = devices.filter(({ presence, room }) => presence.state === "home" && (room ?? presence.room.nearest));
  const rank = (device: OwnedDevice) => 2 * Number(device.id === before) + Number(device.counts);
  const [latest] = placed.sort((a, b) => b.movement.movedAt - a.movement.movedAt || rank(b) - rank(a));
  if (!latest || now - latest.movement.movedAt < PUT_DOWN_MS || shadowing(latest.presence.room) > 0) return latest;
  const isWorn = ({ id, presence }: OwnedDevice) => shadowing(presence.room) >= (id === before ? 0.01 : 1);
  return placed.find(isWorn) ?? latest;
}

/** `doubt` says why they cannot be called away, although all of these devices may be. */
export function personPresence(
  devices: readonly OwnedDevice[],
  before: PersonPresence,
  now: number,
  doubt?: string,
  parting?: LeftBehind | "undecided",
): PersonPresence {
  const leftBehind = parting === "undecided" ? undefined : parting;
  const lying = devices.filter(({ id }) => leftBehind?.devices.includes(id));
  const members = devices.filter((device) => device.counts && !(leftBehind?.discounted && lying.includes(device)));
  const without = `${namesOf(lying)} ${lying.length > 1 ? "were" : "was"} left behind`;
  const coverage = members.some(({ presence }) => hasPartialCoverage(presence)) ? "partial" : "full";
  const nowhere = { coverage, room: undefined, carrying: before.carrying, leftBehind } as const;
  const atHome = members.filter(({ presence }) => presence.state === "home" && isAvailable(presence));
  if (atHome.length > 0) {
    const home = { ...nowhere, state: "home", available: true, reason: `${are(atHome)} home` } as const;
    if (leftBehind) return { ...home, reason: without };
    if (parting === "undecided") return { ...home, room: before.room };
    const device = carried(devices, before.carrying, now);
    // If what they carry cannot be heard just now, the room of what they left lying would be a guess.
    const room = device && isAvailable(device.presence) ? device.room : undefined;
    return { ...home, room, carrying: device?.id };
  }
  const lost = members.find(({ presence }) => !isAvailable(presence));
  const unheard = members.filter(({ presence }) => presence.state === "unknown");
  const reason =
    (lost && `${lost.name} is unavailable: ${whyUnavailable(lost.presence)}`) ??
    (unheard.length > 0 ? `${are(unheard)} not heard yet` : doubt) ??
    (members.length === 0 ? "they have no device" : undefined);
  const away = `${are(members)} away${leftBehind?.discounted ? `, and ${without}` : ""}`;
  if (reason === undefined) return { state: "not_home", available: true, reason: away, ...nowhere };
  const available = before.state === "unknown" && !lost;
  return { state: before.state, available, reason, ...nowhere };
}
