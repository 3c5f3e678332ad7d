import type { DeviceInfo } from "../advert/describe.ts";
import type { PresenceState } from "./reducer.ts";

/** Everything that outputs show about a device at one moment. It holds no secret. */
export interface DeviceReport {
  readonly id: string;
  readonly name: string;
  readonly state: PresenceState;
  readonly available: boolean;
  readonly reason: string;
  readonly confidence: number;
  readonly timeoutMs: number;
  /** Unix milliseconds. */
  readonly lastSeen: number | undefined;
  readonly address: string | undefined;
  readonly rssi: number | undefined;
  readonly distance: number | undefined;
  readonly scanner: string | undefined;
  readonly room: string | undefined;
  readonly info: DeviceInfo;
}

export interface ScannerReport {
  readonly name: string;
  readonly room: string;
  readonly kind: string;
  readonly listening: boolean;
  /** The cause and cure, while it is down. */
  readonly problem: string | undefined;
  /** Adverts a second. */
  readonly advertRate: number;
}
