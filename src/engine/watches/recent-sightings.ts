import type { HomeView } from "../engine.ts";
import { Sightings, type StoredSighting } from "./sightings.ts";

/** Shared out between the devices, so that memory does not grow with their number. */
const ALL_SIGHTINGS = 60_000;
const MOST_SIGHTINGS = 7200;

/** Each device's last hour of sightings. It is kept in memory only, in monotonic time. */
export class RecentSightings {
  private readonly byDevice = new Map<string, Sightings>();
  private nameOf = (scanner: string) => scanner;

  /** `offset` moves the home's times onto this history's scale. */
  follow(home: HomeView, offset = 0): void {
    this.nameOf = home.scannerName;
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
}
