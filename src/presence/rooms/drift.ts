// Notices a scanner that hears the rooms far more weakly or strongly than it did, as when it was put in a cupboard.

import { quantile } from "../../support/statistics.ts";
import type { Observation } from "./frames.ts";
import type { RoomModel } from "./model.ts";

/** One seat can be this far from its room's mean, but many visits to several rooms cannot. */
const CHANGED_DB = 10;
const FEWEST_VISITS = 6;
const REMEMBERED_VISITS = 15;
const FEWEST_ROOMS = 2;
/** With fewer scanners than this, there is no telling which one has changed. */
const FEWEST_SCANNERS = 3;

export class DriftWatch {
  /** For each scanner and room, how far off the scanner was in the latest visits. */
  private readonly errors = new Map<string, Map<string, number[]>>();

  /** Takes one frame from a visit to `room`. Returns the scanner that this has shown to have changed. */
  note(model: RoomModel, room: string, observations: readonly Observation[]): string | undefined {
    const levels = model.prints[model.rooms.indexOf(room)]?.levels ?? [];
    const residuals = model.scanners.flatMap((scanner, column) => {
      const [signal, level] = [observations[column], levels[column]];
      return typeof signal === "number" && level !== undefined && level > model.floor
        ? { scanner, db: signal - level }
        : [];
    });
    if (residuals.length < FEWEST_SCANNERS) return undefined;
    const common = quantile(
      residuals.map(({ db }) => db),
      0.5,
    );
    for (const { scanner, db } of residuals) {
      const rooms = this.errors.get(scanner) ?? new Map<string, number[]>();
      this.errors.set(scanner, rooms.set(room, [db - common, ...(rooms.get(room) ?? [])].slice(0, REMEMBERED_VISITS)));
      const judged = [...rooms.values()].filter((visits) => visits.length >= FEWEST_VISITS);
      const off = judged.filter((visits) => Math.abs(quantile(visits, 0.5)) > CHANGED_DB).length;
      if (off >= Math.max(FEWEST_ROOMS, judged.length / 2) && this.errors.delete(scanner)) return scanner;
    }
    return undefined;
  }
}
