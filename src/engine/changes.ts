// The engine's one way out. The changes that an input makes are sent together, once everything has settled.

import type { Advertisement } from "../advert/advertisement.ts";
import type { PersonPresence } from "../presence/people/person.ts";
import type { HouseholdReport, PersonReport, ScannerReport } from "../presence/report.ts";
import type { DevicePresence, PresenceState } from "../presence/state.ts";
import type { DeviceView, PersonView, ScannerView, SensorView } from "./views.ts";

/** What a change follows from: something that happened in the house, a change of settings, or a start. */
export type Cause = "evidence" | "settings" | "restore";

/** Someone has really come, gone or changed rooms. A restart, a reload, an edit or an outage is never one of these. */
export type Move = "arrived" | "left" | "changed_room";

export type KnownState = Exclude<PresenceState, "unknown">;

/** Whom an event is about. The household's id is empty. */
export interface EventSubject {
  readonly kind: "device" | "person" | "household";
  readonly id: string;
}

/** Its state or its reason has changed. `known` is its last state other than `unknown`, and `by` is who moved. */
interface HouseholdChange {
  before: PresenceState;
  after: HouseholdReport;
  known: PresenceState;
  move: Move | undefined;
  by: DeviceView | undefined;
}

interface ChangeFields {
  /** Its state, room, nearest scanner, availability or coverage has changed. */
  device: {
    device: DeviceView;
    before: DevicePresence;
    after: DevicePresence;
    roomBefore: string | undefined;
    move: Move | undefined;
  };
  /** It has said something new about what it is. */
  described: { device: DeviceView };
  /** Anything in their presence has changed. It comes after their devices' changes. */
  person: { person: PersonView; before: PersonPresence; after: PersonReport; move: Move | undefined };
  household: HouseholdChange;
  /** The same, for the household without its guests. */
  residents: HouseholdChange;
  /** The last state that was known of someone has changed. There is an `event` if they have really come or gone. */
  verdict: { subject: EventSubject; state: KnownState; event: { reason: string; who?: string } | undefined };
  /** They have gone out without these. */
  leftBehind: { person: PersonView; devices: readonly DeviceView[] };
  /** A private address has been heard that Home Assistant must be asked about. */
  lookup: object;
  /** It has started or stopped listening, has become known, or has been adjusted, renamed or moved. */
  scanner: { scanner: ScannerView; report: ScannerReport; moved: boolean; formerName: string | undefined };
  /** Its interruption has lasted long enough to be an outage, so its room can no longer be believed. */
  outage: { scanner: ScannerView };
  retired: { scanner: ScannerView };
  /** The engine needs a scanner to show that it listens, or to recover from seeming deaf. */
  request: { scanner: ScannerView; to: "check" | "recover" };
  /** Every advert, with the configured devices that sent it, and those of them that it is a sighting of. */
  advert: {
    advert: Advertisement;
    scanner: ScannerView;
    at: number;
    owners: readonly DeviceView[];
    sighted: readonly DeviceView[];
  };
  /** A sensor has turned on or off, or has begun or ceased to be watched. */
  sensor: { sensor: SensorView; before: boolean | undefined };
  /** The list of sensors has changed, or what they have taught of the rooms has. */
  learned: object;
  /** A round of probes has been judged. It does not count if a scanner that could reach the device did not ask. */
  probed: { device: DeviceView; counts: boolean };
  /** The process did not run for this long, as when its host was asleep. */
  paused: { lengthMs: number };
  /** The hub has begun or ceased to doubt that it knows the whole household. */
  doubted: object;
  /** New settings have been taken. `devices` says whether the list of devices was among what changed. */
  settings: { devices: boolean };
}

export type ChangeKind = keyof ChangeFields;
export type ChangeOf<Kind extends ChangeKind> = {
  [One in Kind]: Readonly<{ kind: One; cause: Cause } & ChangeFields[One]>;
}[Kind];
export type HomeChange = ChangeOf<ChangeKind>;

/** Whoever runs the engine passes its changes on. */
export interface ChangeSource {
  /** Returns the function that stops the listening. */
  on<Kind extends ChangeKind>(kinds: Kind | readonly Kind[], listener: (change: ChangeOf<Kind>) => void): () => void;
}

interface StateAndRoom {
  readonly state: PresenceState;
  readonly room: string | undefined;
}

/** A change from or to `unknown`, as after a restart, is neither an arrival nor a departure. */
export function moveBetween(before: StateAndRoom, after: StateAndRoom): Move | undefined {
  if (before.state === "not_home") return after.state === "home" ? "arrived" : undefined;
  if (before.state === "unknown") return undefined;
  if (after.state === "not_home") return "left";
  return before.room !== undefined && after.room !== undefined && after.room !== before.room
    ? "changed_room"
    : undefined;
}
