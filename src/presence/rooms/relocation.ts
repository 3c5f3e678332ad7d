// Notices a scanner that has been carried to another room, without being given that as its new one.
//
// The room that is shown is no guide, since such a scanner misleads it. So each scanner is tested against the others: they
// pick the spots that fit, and those say what it should hear.

import { mean } from "../../support/statistics.ts";
import type { Observation } from "./frames.ts";
import type { RoomModel } from "./model.ts";

/** A visit's signals are gathered over this many frames, and must differ from the last visit's by this much. */
const [VISIT_FRAMES, OTHER_PLACE_DB] = [12, 8];
/** A body in the way only ever weakens a signal, so only this share of the readings is used: the strongest. */
const UNSHADOWED = 0.6;
/** A seat on another day is about this far from the nearest spot of its room. */
const SPREAD_DB = 5.5;
/** The signals of a scanner that stands anywhere are spread over about this range. */
const ANYWHERE_DB = 45;
/** A scanner that was only nudged hears every room more weakly or strongly, by up to this. That is learned over some visits. */
const [MOST_GAIN_DB, GAIN_VISITS] = [9, 8];
/** One visit counts for at most this much, and it takes this much in all. Both are logarithms of odds. */
const [MOST_EVIDENCE, ENOUGH_EVIDENCE] = [3, 15];
/** The scanner that is named has this many times the evidence of any other, and this much in each of two rooms. */
const [CLEAR_LEAD, CLEAR_EVIDENCE] = [3, 4];
/** The device's strength may be off by these amounts. */
const SHIFTS = [-8, -4, 0, 4, 8];
/** With fewer scanners than this, there is no telling which one was moved. */
const FEWEST_SCANNERS = 3;

const density = (db: number) => Math.exp(-((db / SPREAD_DB) ** 2) / 2) / SPREAD_DB / Math.sqrt(2 * Math.PI) + 1e-7;
const within = (value: number, limit: number) => Math.min(Math.max(value, -limit), limit);

/** What one visit shows of a scanner: the odds that it stands elsewhere, its error in dB, and the room by the others. */
interface Finding {
  readonly logOdds: number;
  readonly errorDb: number;
  readonly room: number;
}

/** `shifts` has what is to be added to each scanner's levels in the model. */
function findings({ prints, floor }: RoomModel, levels: readonly number[], shifts: readonly number[]): Finding[] {
  const others = levels.map(() => ({ sum: 0, errors: 0, byRoom: prints.map(() => 0) }));
  let withAll = 0;
  for (const [room, { spots }] of prints.entries())
    for (const spot of spots)
      for (const shift of SHIFTS) {
        const expected = (column: number) => (spot.levels[column] ?? floor) + (shifts[column] ?? 0) + shift;
        const errors = levels.map((level, column) => Math.max(level, floor) - Math.max(expected(column), floor));
        const fits = errors.map((db) => (Number.isNaN(db) ? 1 : density(db)));
        const all = fits.reduce((product, fit) => product * fit, density(shift) / spots.length);
        withAll += all;
        for (const [column, own] of others.entries()) {
          const without = all / (fits[column] ?? 1);
          own.sum += without;
          own.errors += without * (errors[column] ?? 0);
          own.byRoom[room] = (own.byRoom[room] ?? 0) + without;
        }
      }
  return others.map(({ sum, errors, byRoom }, column) => ({
    logOdds: Number.isNaN(levels[column]) ? 0 : Math.log(sum / ANYWHERE_DB / withAll) || 0,
    errorDb: errors / sum || 0,
    room: byRoom.indexOf(Math.max(...byRoom)),
  }));
}

function levelOf(seen: readonly Observation[], floor: number): number {
  const signals = seen.filter((one) => typeof one === "number").sort((a, b) => b - a);
  if (signals.length > 0) return mean(signals.slice(0, Math.ceil(signals.length * UNSHADOWED)));
  return seen.includes("unheard") ? floor : Number.NaN;
}

interface Visit {
  readonly scanners: string;
  frames: (readonly Observation[])[];
  lastLevels: readonly number[];
}

class Suspect {
  gainDb = 0;
  /** A cumulative sum, and what each room has added to it since it was last 0. */
  evidence = 0;
  readonly byRoom = new Map<string, number>();

  add({ logOdds, errorDb }: Finding, room: string): void {
    const limited = within(logOdds, MOST_EVIDENCE);
    this.gainDb = within(this.gainDb + errorDb / GAIN_VISITS, MOST_GAIN_DB);
    this.evidence = Math.max(this.evidence + limited, 0);
    if (this.evidence === 0) this.byRoom.clear();
    else this.byRoom.set(room, (this.byRoom.get(room) ?? 0) + limited);
  }
}

export class RelocationWatch {
  private readonly suspects = new Map<string, Suspect>();
  private readonly visits = new WeakMap<object, Visit>();

  /** Takes one frame of a device, whose strength is off by `offset`. Returns the scanner that this has shown to have been moved. */
  note(model: RoomModel, device: object, observations: readonly Observation[], offset: number): string | undefined {
    const { scanners, rooms, prints, floor } = model;
    if (scanners.length < FEWEST_SCANNERS) return undefined;
    const [known, key] = [this.visits.get(device), scanners.join()];
    const visit = known?.scanners === key ? known : { scanners: key, frames: [], lastLevels: [] };
    this.visits.set(device, visit);
    if (visit.frames.push(observations) < VISIT_FRAMES) return undefined;
    const frames = visit.frames.splice(0);
    const levels = scanners.map((_id, column) =>
      levelOf(
        frames.map((frame) => frame[column]),
        floor,
      ),
    );
    if (!levels.some((db, column) => Math.abs(db - (visit.lastLevels[column] ?? 0)) >= OTHER_PLACE_DB))
      return undefined;
    visit.lastLevels = levels;
    // In a room with no fingerprint, its own scanner would always look wrong.
    const loudest = scanners[levels.indexOf(Math.max(...levels.filter(Number.isFinite)))];
    if ((model.leads.get(loudest ?? "")?.room ?? Infinity) >= prints.length) return undefined;
    const suspects = scanners.map((id) => this.suspects.get(id) ?? new Suspect());
    const found = findings(
      model,
      levels,
      suspects.map(({ gainDb }) => offset + gainDb),
    );
    for (const [column, suspect] of suspects.entries()) {
      const finding = found[column];
      if (finding) suspect.add(finding, rooms[finding.room] ?? "");
      this.suspects.set(scanners[column] ?? "", suspect);
    }
    return this.weigh(scanners);
  }

  private weigh(scanners: readonly string[]): string | undefined {
    const [[id, first] = [], [, second] = []] = [...this.suspects]
      .filter(([one]) => scanners.includes(one))
      .sort(([, a], [, b]) => b.evidence - a.evidence);
    if (id === undefined || !first) return undefined;
    const rooms = [...first.byRoom.values()].filter((evidence) => evidence >= CLEAR_EVIDENCE).length;
    if (rooms < 2 || first.evidence < Math.max(ENOUGH_EVIDENCE, CLEAR_LEAD * (second?.evidence ?? 0))) return undefined;
    this.suspects.clear();
    return id;
  }
}
