// Home Assistant's motion sensors and doors, with what each has last shown.

import type { MotionSpan } from "../../presence/rooms/motion/samples.ts";
import type { Agenda } from "../agenda.ts";
import type { SensorReport } from "../evidence.ts";
import type { Room } from "../rooms/directory.ts";
import type { EvidenceSettings } from "../settings/evidence.ts";
import type { SensorView } from "../views.ts";

const MOST_SENSORS = 500;

export class Sensor implements SensorView {
  on: boolean | undefined;
  /** When it last turned on, turned off, or ceased to be watched. */
  changedAt: number;
  /** When it was last on. While it is on, this is Infinity. */
  lastOnAt = -Infinity;
  /** Since when it has been watched without a break. While it is not, this is Infinity. */
  watchedSince = Infinity;
  /** Until when it was last watched. While it is, this is Infinity. */
  watchedUntil = -Infinity;
  /** Its latest time of being on. */
  span: MotionSpan | undefined;
  isUsed = false;
  room: Room | undefined;

  constructor(
    public told: SensorReport,
    now: number,
  ) {
    this.changedAt = now;
  }

  get id(): string {
    return this.told.id;
  }

  get kind(): SensorReport["kind"] {
    return this.told.kind;
  }

  get name(): string {
    return this.told.name ?? this.id;
  }

  turn(on: boolean | undefined, now: number): void {
    if (this.on && this.span) {
      this.span.to = now;
      this.span.isWhole &&= on === false;
    }
    if (on) this.span = { sensor: this.id, from: now, to: Infinity, isWhole: this.on === false };
    if (on || this.on) this.lastOnAt = on ? Infinity : now;
    this.watchedSince = on === undefined ? Infinity : Math.min(this.watchedSince, now);
    this.watchedUntil = on === undefined ? Math.min(this.watchedUntil, now) : Infinity;
    this.on = on;
    this.changedAt = now;
  }
}

export class Sensors {
  readonly all = new Map<string, Sensor>();
  /** The motion sensors that are in use and have a room. */
  motion: readonly Sensor[] = [];
  private settings: EvidenceSettings | undefined;

  /** `turned` is told of each change of a sensor, and of what that sensor had shown before. */
  constructor(
    private readonly agenda: Agenda,
    private readonly turned: (sensor: Sensor, before: boolean | undefined) => void,
  ) {}

  configure(settings: EvidenceSettings): void {
    this.settings = settings;
    const { motion, exitDoors, ignored } = settings;
    for (const sensor of this.all.values()) {
      const { id, kind, room, area } = sensor.told;
      const isWanted = kind === "door" ? exitDoors.includes(id) : motion && (room ?? area) !== undefined;
      sensor.isUsed = isWanted && !ignored.includes(id);
    }
    this.motion = [...this.all.values()].filter(({ kind, isUsed }) => isUsed && kind === "motion");
  }

  /** Takes note of which sensors there are, and where. With `isWhole`, there are no others. Returns whether that is news. */
  describe(reports: readonly SensorReport[], isWhole: boolean): boolean {
    let isNews = false;
    const ids = new Set(reports.map(({ id }) => id));
    for (const sensor of isWhole ? [...this.all.values()] : []) {
      if (ids.has(sensor.id)) continue;
      this.turn(sensor.id, undefined);
      isNews = this.all.delete(sensor.id);
    }
    for (const report of reports) {
      const known = this.all.get(report.id);
      if (!known && this.all.size >= MOST_SENSORS) continue;
      const differs = (["kind", "name", "room", "area"] as const).some((key) => known?.told[key] !== report[key]);
      if (!known) this.all.set(report.id, new Sensor(report, this.agenda.now));
      else known.told = report;
      isNews ||= differs;
    }
    if (isNews && this.settings) this.configure(this.settings);
    return isNews;
  }

  turn(id: string, on: boolean | undefined): void {
    const sensor = this.all.get(id);
    if (!sensor || sensor.on === on) return;
    const before = sensor.on;
    sensor.turn(on, this.agenda.now);
    this.turned(sensor, before);
  }
}
