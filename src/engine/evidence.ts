// All that the engine can be told, apart from its settings. A new kind of evidence is one more member of `HomeEvidence`.

import type { Advertisement } from "../advert/advertisement.ts";
import type { KnownScanner, Setup } from "../presence/known-scanners.ts";
import type { Pause } from "../presence/listening.ts";
import type { ProbeResult } from "../presence/probing.ts";
import type { MotionLessons } from "../presence/rooms/motion/lessons.ts";
import type { ScannerTraits } from "../scanners/scanner.ts";
import type { AddedIds } from "./settings/resolve.ts";

/** A scanner as it describes itself. Its reports carry this very object, and a new one introduces it again. */
export interface ScannerSource extends ScannerTraits {
  readonly address?: string | undefined;
  readonly probes?: boolean;
  /** Its room was set by its owner, even if that has the same name as the scanner. */
  readonly hasRoom?: boolean;
}

/** These are the reports of a `ScannerFeed`, which explains them. Each `at` is in the engine's monotonic time. */
export type ScannerEvidence = { readonly from: ScannerSource } & (
  | { readonly kind: "introduced" | "replaced" }
  | { readonly kind: "advert"; readonly advert: Advertisement; readonly at: number; readonly proves: boolean }
  | { readonly kind: "alive"; readonly at: number }
  | { readonly kind: "resumed"; readonly pause: Pause }
  | { readonly kind: "connected"; readonly problem: string | undefined }
  | { readonly kind: "quiet"; readonly problem: string; readonly pausedMs: number }
  | { readonly kind: "down"; readonly problem: string }
);

/** A stored list of scanners has been read. `older` is a list that 1.0.0 left, which is never whole. */
export interface ListEvidence {
  readonly kind: "list";
  readonly copy: "file" | "broker" | "older";
  readonly scanners: readonly KnownScanner[];
  /** It was written while every scanner was known, and cannot have missed one since. */
  readonly whole: boolean;
  readonly unreadable?: boolean;
  readonly setup: Setup;
}

/** A round of probes has ended. Devices and scanners are named by their ids. */
export interface ProbeRound {
  readonly kind: "round";
  readonly device: string;
  readonly answer?: { readonly name: string; readonly scanner: string } | undefined;
  /** The scanners that asked, and got no answer. */
  readonly asked: readonly string[];
  /** The scanner that the device was nearest to when the round began, if that is known. */
  readonly near: string | undefined;
}

/** Home Assistant has said whose these private addresses are. A key goes by the id of its config entry. */
export interface LookupAnswer {
  readonly kind: "resolved";
  readonly addresses: readonly string[];
  readonly askedAt: number;
  /** All the keys that it has, and the key of each address that has one. */
  readonly keys: readonly string[];
  readonly owners: ReadonlyMap<string, string>;
}

/** One of Home Assistant's motion sensors or doors. Its place is the id of an `area`, or in a recording the name of a `room`. */
export interface SensorReport {
  readonly id: string;
  readonly kind: "motion" | "door";
  readonly name?: string | undefined;
  readonly area?: string | undefined;
  readonly room?: string | undefined;
}

export type HomeEvidence =
  /** These sensors exist. With `isWhole`, no others do. */
  | { readonly kind: "sensors"; readonly sensors: readonly SensorReport[]; readonly isWhole: boolean }
  /** A sensor has seen motion or a door is open, or not. With no `on`, it is not being watched. */
  | { readonly kind: "sensor"; readonly id: string; readonly on: boolean | undefined }
  /** What motion has taught is replaced, as when the owner has undone it. */
  | { readonly kind: "lessons"; readonly lessons: MotionLessons }
  /** A recording has ended, so the rooms are learned from all of it at once. */
  | { readonly kind: "learnNow" }
  | LookupAnswer
  | ScannerEvidence
  | ListEvidence
  | ProbeRound
  | { readonly kind: "probe"; readonly scanner: string; readonly result: ProbeResult }
  /** An advert that was heard before its device was added is looked at once more. */
  | { readonly kind: "repeat"; readonly advert: Advertisement; readonly scanner: string; readonly at: number }
  /** The caller has these adverts in hand and will report them next, so none of them need wait for its key. */
  | { readonly kind: "upcoming"; readonly adverts: readonly Advertisement[] }
  /** The owner no longer waits for this scanner. */
  | { readonly kind: "retired"; readonly scanner: string }
  /** The owner says that the device was at home through a silence of this length, or takes all of that back. */
  | { readonly kind: "reallyHome"; readonly device: string; readonly silence: number | undefined }
  /** The owner says that the device has left, although no exit door was used. */
  | { readonly kind: "reallyLeft"; readonly device: string }
  | { readonly kind: "reallyIn"; readonly device: string; readonly room: string }
  /** The broker shows these to have been added on the page, and the hub's files have never heard of them. */
  | { readonly kind: "lost"; readonly ids: AddedIds }
  /** Another hub has begun or ceased to use this one's topics. */
  | { readonly kind: "rival"; readonly isThere: boolean }
  /** The process did not run for this long, up to `at`. */
  | { readonly kind: "paused"; readonly lengthMs: number; readonly at: number }
  /** Time has passed. With `flush`, adverts that are waiting for their keys are dealt with at once. */
  | { readonly kind: "tick"; readonly flush?: boolean };
