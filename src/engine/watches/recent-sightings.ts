import { BEFORE_MS } from "../../presence/doors.ts";
import type { HomeView } from "../engine.ts";
import { RecentSensors, type SensorEvent } from "./recent-sensors.ts";
import { Sightings, type StoredSighting } from "./sightings.ts";

/** Shared out between the devices, so that memory does not grow with their number. */
const ALL_SIGHTINGS = 60_000;
const MOST_SIGHTINGS = 7200;

/** What `replay` needs to come to the same verdicts. Scanners go by their names. */
export interface Recording {
  readonly sightings: readonly StoredSighting[];
  readonly sensors: readonly SensorEvent[];
}

/** Each device's last hour of sightings. It is kept in memory only, in monotonic time. */
export class RecentSightings {
  private readonly byDevice = new Map<string, Sightings>();
  private readonly sensors = new RecentSensors();
  private nameOf = (scanner: string) => scanner;

  /** `offset` moves the home's times onto this history's scale. */
  follow(home: HomeView, offset = 0): void {
    this.nameOf = home.scannerName;
    this.sensors.follow(home, offset);
    home.on("settings", () => {
      for (const id of this.byDevice.keys()) if (!home.devices.has(id)) this.byDevice.delete(id);
    });
    home.on("advert", ({ advert, scanner, at, sighted }) => {
      for (const { id } of sighted) {
        const share = Math.max(Math.min(Math.floor(ALL_SIGHTINGS / home.devices.size), MOST_SIGHTINGS), 4);
        let sightings = this.byDevice.get(id);
        if (!sightings) {
          sightings = new Sightings();
          this.byDevice.set(id, sightings);
        }
        sightings.note(advert, scanner.id, at + offset, share);
      }
    });
  }

  /** Oldest first, with each scanner's id. */
  of(id: string): StoredSighting[] {
    return this.byDevice.get(id)?.list() ?? [];
  }

  /** The same with each scanner's name, for showing and for recordings. */
  shown(id: string): StoredSighting[] {
    return this.of(id).map((sighting) => ({ ...sighting, scanner: this.nameOf(sighting.scanner) }));
  }

  /** The last `lengthMs` in which a device was heard, with the sensors' changes up to `now`. */
  recording(id: string, now: number, lengthMs = Infinity): Recording {
    const all = this.shown(id);
    const end = all.at(-1)?.at;
    if (end === undefined) return { sightings: [], sensors: [] };
    const sightings = all.filter(({ at }) => at >= end - lengthMs);
    // The doors say something only if they were watched from well before a silence.
    return { sightings, sensors: this.sensors.between(Math.min(sightings[0]?.at ?? end, end - BEFORE_MS - 1000), now) };
  }
}
