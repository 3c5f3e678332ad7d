// Keeps what the devices have shown about their scanners, for as long as no scanner moves. It takes a week to learn.

import { Redundancy, type SavedRedundancy } from "../../presence/redundancy.ts";
import type { Agenda } from "../agenda.ts";
import type { ScannerEntry } from "../scanners/scanner.ts";
import type { Device } from "./device.ts";

/** A move that is taken back within this time, as when a room is renamed in two steps, loses nothing. */
const TAKEN_BACK_MS = 3_600_000;

export interface RedundancyLessons {
  /** The id of each scanner's room, by the scanner's id. One that has been moved since hears other places. */
  readonly rooms: Readonly<Record<string, string>>;
  readonly devices: readonly (SavedRedundancy & { readonly id: string; readonly fingerprint: string })[];
}

export class RedundancyKeeper {
  private rooms = new Map<string, string>();
  /** The lessons of devices that cannot be read just now. */
  private unclaimed: RedundancyLessons["devices"] = [];
  private setAside: { readonly lessons: RedundancyLessons; readonly until: number } | undefined;
  private replacements = 0;

  constructor(
    private readonly devices: ReadonlyMap<string, Device>,
    private readonly scanners: ReadonlyMap<string, ScannerEntry>,
    private readonly agenda: Agenda,
  ) {}

  /** This changes with each lesson that makes a scanner needed again, which should be saved soon. */
  get revision(): string {
    let warnings = 0;
    for (const { redundancy } of this.devices.values()) warnings += redundancy.warnings;
    return `${this.replacements} ${warnings}`;
  }

  restore({ rooms, devices }: RedundancyLessons): void {
    this.rooms = new Map(Object.entries(rooms));
    this.unclaimed = devices;
  }

  /** Gives each device what was saved of it. While some devices are `unread`, the rest is kept for those. */
  claim(unread: boolean): void {
    for (const saved of this.unclaimed) {
      const device = this.devices.get(saved.id);
      if (device?.fingerprint === saved.fingerprint) device.redundancy = new Redundancy(saved);
    }
    this.unclaimed = unread ? this.unclaimed.filter(({ id }) => !this.devices.has(id)) : [];
  }

  /**
   * Call once the scanners have been put in their rooms. While some of their settings are `unread`, a scanner may only
   * seem to have moved, so what was learned before is kept until they can be read.
   */
  arranged(unread: boolean): void {
    const { now } = this.agenda;
    const earlier = this.setAside && now < this.setAside.until ? this.setAside.lessons : undefined;
    const isBack = earlier !== undefined && this.fits(Object.entries(earlier.rooms));
    if (isBack || !this.fits(this.rooms)) {
      const lessons = earlier ?? this.lessons();
      this.setAside = isBack ? undefined : { lessons, until: unread ? Infinity : now + TAKEN_BACK_MS };
      for (const device of this.devices.values()) device.redundancy = new Redundancy();
      this.restore(isBack ? lessons : { rooms: {}, devices: [] });
      this.claim(true);
      this.replacements++;
    } else if (this.setAside?.until === Infinity && !unread) this.setAside = undefined;
    for (const { id, roomId } of this.scanners.values()) this.rooms.set(id, roomId);
  }

  save(): RedundancyLessons {
    return this.setAside?.until === Infinity ? this.setAside.lessons : this.lessons();
  }

  private fits(rooms: Iterable<[scanner: string, room: string]>): boolean {
    return [...rooms].every(([scanner, room]) => this.scanners.get(scanner)?.placement.isIn(room) ?? true);
  }

  private lessons(): RedundancyLessons {
    const own = [...this.devices.values()].flatMap((device) => {
      const saved = device.redundancy.save();
      return saved.scanners.length > 0 ? { id: device.id, fingerprint: device.fingerprint, ...saved } : [];
    });
    return { rooms: Object.fromEntries(this.rooms), devices: [...own, ...this.unclaimed] };
  }
}
