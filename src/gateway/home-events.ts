import type { Advertisement } from "../advert/advertisement.ts";
import type { PersonPresence } from "../presence/people/person.ts";
import type { HouseholdReport, ScannerReport } from "../presence/report.ts";
import type { DevicePresence, PresenceState } from "../presence/state.ts";
import type { Device } from "./devices/device.ts";
import type { Person } from "./people/people.ts";

/** What a `Home` tells its listeners. `reconfigured` means that a list of devices changed, and nobody moved. */
export interface HomeEvents {
  /** Its state, nearest scanner, availability or coverage has changed. */
  change: [device: Device, before: DevicePresence];
  /** It has said something new about what it is. */
  described: [device: Device];
  /** Anything in their presence has changed. It comes after their devices' changes. */
  person: [person: Person, before: PersonPresence, reconfigured: boolean];
  household: [state: PresenceState, reconfigured: boolean];
  /** The household's state, its reason or the scanners that it awaits have changed. It comes before `household`. */
  householdReport: [report: HouseholdReport];
  /** It has started or stopped listening, has become known, has been adjusted, or has moved to another room. */
  scanner: [report: ScannerReport, moved: boolean];
  retired: [name: string];
  /** Every advert, with the configured devices that sent it, and those of them that it is a sighting of. */
  advert: [advert: Advertisement, scanner: string, devices: readonly Device[], at: number, sighted: readonly Device[]];
  /** The process did not run for this long, as when its host was asleep. */
  paused: [lengthMs: number];
  /** The calibration has changed. */
  rooms: [];
  /** The list of devices has been replaced. */
  devices: [];
  /** The list of people has been replaced. */
  people: [];
}
