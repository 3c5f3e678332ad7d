// Sums up the motion sensors by room, leaving out those that keep missing people.

import type { RoomMotion } from "../../presence/rooms/steadiness.ts";
import type { Sensor, Sensors } from "../sensors/sensors.ts";

/** A sensor that has missed this many arrivals since it was last on probably has a flat battery, or is covered. */
const MOST_MISSES = 3;

export class RoomMotions {
  private readonly misses = new WeakMap<Sensor, { readonly since: number; readonly count: number }>();

  constructor(private readonly sensors: Sensors) {}

  /** A device has clearly been carried into this room, and none of its sensors has noticed. */
  missed(room: string): void {
    for (const sensor of this.sensors.motion)
      if (sensor.room?.name === room)
        this.misses.set(sensor, { since: sensor.lastOnAt, count: this.missesOf(sensor) + 1 });
  }

  /** By the room's name. */
  all(): Map<string, RoomMotion> {
    const rooms = new Map<string, RoomMotion>();
    for (const sensor of this.sensors.motion) {
      const { room, lastOnAt, watchedUntil, span } = sensor;
      if (!room || this.missesOf(sensor) >= MOST_MISSES) continue;
      const other = rooms.get(room.name);
      rooms.set(room.name, {
        lastOnAt: Math.max(lastOnAt, other?.lastOnAt ?? -Infinity),
        turnedOnAt: Math.max(span?.isWhole ? span.from : -Infinity, other?.turnedOnAt ?? -Infinity),
        watchedUntil: Math.max(watchedUntil, other?.watchedUntil ?? -Infinity),
      });
    }
    return rooms;
  }

  private missesOf(sensor: Sensor): number {
    const misses = this.misses.get(sensor);
    return misses?.since === sensor.lastOnAt ? misses.count : 0;
  }
}
