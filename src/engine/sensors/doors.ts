// Follows the exit doors, and says what they mean for each member's silence.

import {
  type AtTheDoor,
  afterDoor,
  afterSighting,
  bestOf,
  type DoorLog,
  type DoorUse,
  type DoorVerdict,
  doorVerdict,
  INDOORS_DBM,
} from "../../presence/doors.ts";
import { hasFaded } from "../../presence/learning.ts";
import { longestSilence } from "../../presence/silence-history.ts";
import type { DevicePresence } from "../../presence/state.ts";
import type { Agenda } from "../agenda.ts";
import type { Device } from "../devices/device.ts";
import type { Sensor } from "./sensors.ts";

const MOST_USES = 100;
/** Home Assistant needs a moment to tell of a door that has just been chosen, and one lost message is no fault. */
const GRACE_MS = 30_000;

export class Doors {
  private ids: readonly string[] = [];
  private uses: readonly DoorUse[] = [];
  /** When the exit doors were chosen. What they did before that was not noted. */
  private chosenAt = -Infinity;
  private readonly atTheDoor = new WeakMap<Device, AtTheDoor>();
  private readonly approachedAt = new WeakMap<Device, number>();
  /** A device's signals are forgotten when its tracker leaves, which is before the household decides. */
  private readonly lastLevel = new WeakMap<Device, number>();

  constructor(
    private readonly sensors: ReadonlyMap<string, Sensor>,
    private readonly agenda: Agenda,
  ) {}

  choose(ids: readonly string[]): void {
    if (String(ids) !== String(this.ids)) [this.ids, this.uses, this.chosenAt] = [ids, [], this.agenda.now];
  }

  /** An exit door has been opened or closed. */
  used({ name }: Sensor, devices: Iterable<Device>): void {
    const at = this.agenda.now;
    this.uses = [...this.uses.slice(1 - MOST_USES), { at, door: name }];
    for (const device of devices) {
      const { state, room } = device.presence;
      if (state === "home") this.atTheDoor.set(device, afterDoor(this.atTheDoor.get(device), room.signals, at));
    }
  }

  /** `earlier` is its presence before the sighting. */
  sighted(device: Device, earlier: DevicePresence, at: number): void {
    if (this.ids.length === 0) return;
    const level = bestOf(device.presence.room.signals, "mean");
    this.lastLevel.set(device, level);
    if (level >= INDOORS_DBM) this.approachedAt.delete(device);
    else if (earlier.parting?.isProven && !earlier.hasStayed) this.approachedAt.set(device, at);
    const before = this.atTheDoor.get(device);
    if (before) this.atTheDoor.set(device, afterSighting(before, level, at));
  }

  verdictOn(device: Device): DoorVerdict | undefined {
    const { presence, settings } = device;
    if (this.ids.length === 0 || !settings.household) return undefined;
    return doorVerdict(this.log, {
      since: presence.quietSince,
      hasFaded: hasFaded(presence),
      level: this.lastLevel.get(device) ?? -Infinity,
      usualMs: longestSilence(presence.silences),
      approachedAt: this.approachedAt.get(device),
      atTheDoor: this.atTheDoor.get(device),
    });
  }

  /** The ids of the exit doors that have not been watched for a while. */
  get unwatched(): string[] {
    return this.ids.filter((id) => {
      const watchedUntil = this.sensors.get(id)?.watchedUntil ?? -Infinity;
      return this.agenda.now - Math.max(watchedUntil, this.chosenAt) >= GRACE_MS;
    });
  }

  private get log(): DoorLog {
    const doors = this.ids.map((id) => this.sensors.get(id));
    return {
      watchedSince: Math.max(this.chosenAt, ...doors.map((door) => door?.watchedSince ?? Infinity)),
      lastOpenAt: Math.max(...doors.map((door) => door?.lastOnAt ?? -Infinity)),
      uses: this.uses,
    };
  }
}
