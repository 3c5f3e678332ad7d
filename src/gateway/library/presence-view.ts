// What other programs can read of a home, whether it runs in a gateway or in their own engine.

import type { HomeView } from "../../engine/engine.ts";
import type { DeviceView } from "../../engine/views.ts";

export type Verdict = "home" | "not_home" | "unknown";

export interface DeviceStatus {
  readonly id: string;
  readonly name: string;
  /** It is `unknown` until there is a verdict, and whenever the device's tracker would be unavailable. */
  readonly state: Verdict;
  readonly room: string | undefined;
  readonly reason: string;
}

export interface PresenceView {
  devices(): DeviceStatus[];
  household(): Verdict;
  /** Calls `listener` when a device's state, room or availability changes. The result stops that. */
  onChange(listener: (device: DeviceStatus) => void): () => void;
  onHousehold(listener: (state: Verdict) => void): () => void;
}

/** @internal */
export function viewOf(home: HomeView): PresenceView {
  const statusOf = ({ id }: DeviceView): DeviceStatus => {
    const { name, state, whyUnavailable, room, reason } = home.report(id);
    if (whyUnavailable === undefined) return { id, name, state, room, reason };
    return { id, name, state: "unknown", room: undefined, reason: whyUnavailable };
  };
  return {
    devices: () => [...home.devices.values()].map(statusOf),
    household: () => home.household,
    onChange: (listener) => home.on("device", ({ device }) => listener(statusOf(device))),
    onHousehold: (listener) =>
      home.on("household", ({ before, after }) => after.state !== before && listener(after.state)),
  };
}
