import type { ProbeHistory } from "./probe-history.ts";
import type { RoomReach } from "./probe-reach.ts";
import { initialPresence, mayBeHome, silence } from "./reducer.ts";
import { NO_ROOM, NOWHERE } from "./room.ts";
import { restoredSignal } from "./signal.ts";
import { NO_SILENCES, type SilenceHistory } from "./silence-history.ts";
import type { DevicePresence, PresenceSettings, PresenceState } from "./state.ts";
import { timeout } from "./timeouts.ts";
import { latestWitnesses, SAME_MOMENT_MS } from "./witnesses.ts";

/** What outlives the process. It holds no monotonic time, since that starts again at each run. */
export interface SavedPresence {
  readonly state: PresenceState;
  readonly reason: string;
  readonly silent_ms: number;
  /** It was away, but that was not proven. */
  readonly doubted?: boolean | undefined;
  /** It fell silent with no exit door used. */
  readonly stayed?: boolean | undefined;
  readonly nearest?: string | undefined;
  /** The room that a fingerprint named. It is empty for a device that was in no room. */
  readonly room?: string | undefined;
  readonly habit?: SilenceHistory | undefined;
  readonly probes?: ProbeHistory | undefined;
  readonly reach?: readonly RoomReach[] | undefined;
  /** The scanners that last heard it, with their signal. */
  readonly heard_by: { readonly scanner: string; readonly rssi?: number | undefined }[];
}

export function save(device: DevicePresence, now: number): SavedPresence {
  const recent = latestWitnesses(device.witnesses, SAME_MOMENT_MS);
  const { place, nearest } = device.room;
  return {
    state: device.state,
    reason: device.reason,
    silent_ms: Math.round(silence(device, now)),
    doubted: device.state === "not_home" && mayBeHome(device) ? true : undefined,
    stayed: device.hasStayed || undefined,
    nearest: place?.scanner ?? nearest?.scanner,
    room: place && place.scanner === undefined ? (place.name ?? "") : undefined,
    habit: device.silences,
    probes: device.probes,
    reach: device.reach.length > 0 ? device.reach : undefined,
    heard_by: device.room.signals
      .filter(({ scanner }) => recent.includes(scanner))
      .map(({ scanner, rssi }) => ({ scanner, rssi })),
  };
}

/** What was learned is always kept, and the verdict only after a downtime shorter than the timeout. A negative one means the clock was wrong. */
export function restore(
  saved: SavedPresence,
  downtime: number,
  settings: PresenceSettings,
  now: number,
): DevicePresence {
  const device = {
    ...initialPresence(now),
    silences: saved.habit ?? NO_SILENCES,
    hasStayed: saved.stayed === true,
    probes: saved.probes,
    reach: saved.reach ?? [],
    witnesses: saved.heard_by.map(({ scanner }) => ({ scanner, heardAt: now })),
    room: {
      ...NO_ROOM,
      signals: saved.heard_by.map(({ scanner, rssi }) => restoredSignal(scanner, rssi, now)),
    },
  };
  if (saved.state === "unknown" || downtime < 0 || downtime >= timeout(device, settings)) return device;
  const { nearest: scanner, room: name } = saved;
  const { signals } = device.room;
  const nearest = scanner === undefined ? undefined : { scanner, doubt: 0, at: now, openUntil: -Infinity, signals };
  const place = name === undefined ? undefined : name === "" ? NOWHERE : { name };
  const away = saved.state === "not_home";
  return {
    ...device,
    room: { ...device.room, nearest, place },
    absence: away && !saved.doubted ? "presumed" : "unproven",
    covered: true,
    state: saved.state,
    reason: saved.reason,
    quietSince: now - saved.silent_ms,
  };
}
