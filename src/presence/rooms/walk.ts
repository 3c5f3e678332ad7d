// The samples that rooms are learned from. They are kept raw, so that a later method can use them too.

export type WalkReading = readonly [ms: number, scanner: number, rssi: number];

/** A scanner that listened all through a walk, as it was set up then. */
export interface WalkScanner {
  /** The scanner's id, which is the name that it was first known by. */
  readonly name: string;
  /** It is missing in a walk from a recording, since recordings do not say where a scanner stands. */
  readonly room?: string | undefined;
  readonly room_id?: string | undefined;
  readonly rssi_offset?: number | undefined;
}

/** A stay in one room. Each reading names its scanner by its index in `scanners`. */
export interface Walk {
  readonly room: string;
  /** It is missing while the id is the one that `roomId` makes of the name. */
  readonly room_id?: string | undefined;
  /** A `correction` is the last half minute of a device that its owner said was really in this room. */
  readonly source: "walk" | "recording" | "correction";
  /** Unix milliseconds. */
  readonly at: number;
  readonly device?: string | undefined;
  /** How much stronger that device is than the one that made the first walk. */
  readonly device_offset?: number | undefined;
  readonly scanners: readonly WalkScanner[];
  readonly readings: readonly WalkReading[];
}

/** A scanner as it is now. */
export interface PlacedScanner {
  readonly id: string;
  readonly name: string;
  readonly room: string;
  readonly rssiOffset?: number | undefined;
  /** It is false for a scanner that counts only for being home. */
  readonly namesRoom?: boolean | undefined;
  /** Its room is known to be no other under another name, as when it is an area of Home Assistant. */
  readonly isSettled?: boolean | undefined;
  readonly working: boolean;
}
