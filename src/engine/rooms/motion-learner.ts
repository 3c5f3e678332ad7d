// Gathers samples of carried devices, and has rooms learned from them now and then, a little at a time.

import type { Observation } from "../../presence/rooms/frames.ts";
import { learnRooms, type MotionLessons, NO_LESSONS } from "../../presence/rooms/motion/lessons.ts";
import type { MotionSetting } from "../../presence/rooms/motion/moments.ts";
import { Sampler } from "../../presence/rooms/motion/sampler.ts";
import {
  type MotionSample,
  packSignals,
  type SampleSetup,
  sensorsIn,
  withoutScanner,
} from "../../presence/rooms/motion/samples.ts";
import type { Agenda, Deadline } from "../agenda.ts";
import type { Device } from "../devices/device.ts";
import type { ScannerEntry } from "../scanners/scanner.ts";
import type { Sensors } from "../sensors/sensors.ts";

/** The rooms are learned again once this many samples are new, or this share of all if that is more. */
const [FEWEST_NEW, NEW_SHARE] = [60, 0.1];
/** A turn takes a few milliseconds, and nothing else waits for longer than that. */
const [STEPS_IN_A_TURN, BETWEEN_TURNS_MS] = [50, 20];
/** Each must have enough samples of its own, so no more devices than this teach at a time. */
const MOST_DEVICES = 8;
/** A device that has given no sample for this long makes way for another. */
const TEACHER_MS = 7 * 86_400_000;

/** A pet trips sensors too, but goes where people do not. A device outside the household, such as a car, is in no room. */
export const isPersonal = ({ settings, owner }: Device) => (owner ? owner.settings.role !== "pet" : settings.household);

type Circumstances = Pick<MotionSample, "setup" | "spans">;

export class MotionLearner {
  lessons: MotionLessons = NO_LESSONS;
  /** It changes whenever there is something new to save. */
  revision = 0;
  private fresh: MotionSample[] = [];
  private teachers = new Set<string>();
  private samplers = new WeakMap<Device, Sampler<Circumstances>>();
  private setup: SampleSetup = { scanners: [], sensors: [] };
  private leftOut = "";
  private round: { readonly work: Generator<void, MotionLessons>; readonly taken: number } | undefined;
  private readonly turn: Deadline;

  /** `learned` is called when there are new lessons. */
  constructor(
    private readonly scanners: ReadonlyMap<string, ScannerEntry>,
    private readonly sensors: Sensors,
    private readonly agenda: Agenda,
    private readonly setting: () => MotionSetting,
    private readonly learned: () => void,
  ) {
    this.turn = agenda.deadline(() => this.work(STEPS_IN_A_TURN));
  }

  /** The lessons, with the samples that they have not been learned from yet. */
  get whole(): MotionLessons {
    return { ...this.lessons, samples: [...this.lessons.samples, ...this.fresh] };
  }

  private teaches(device: Device): boolean {
    const { id } = device;
    const hasPlace = this.teachers.has(id) || this.teachers.size < MOST_DEVICES;
    return isPersonal(device) && hasPlace && this.setup.sensors.length > 0;
  }

  /** The scanners whose observations `add` takes. It must be asked anew for each moment's frames. */
  columns(): readonly string[] {
    const scanners = [...this.scanners.values()]
      .filter(({ membership, listening }) => membership === "known" && listening)
      .map(({ id, roomId, rssiOffset = 0 }) => ({ id, room: roomId, offset: rssiOffset }));
    const sensors = this.sensors.motion.flatMap(({ id, room, on }) =>
      room && on !== undefined ? { id, room: room.id } : [],
    );
    if (JSON.stringify(scanners) !== JSON.stringify(this.setup.scanners)) {
      this.samplers = new WeakMap();
      this.setup = { scanners, sensors };
    } else if (JSON.stringify(sensors) !== JSON.stringify(this.setup.sensors)) this.setup = { scanners, sensors };
    return scanners.map(({ id }) => id);
  }

  add(device: Device, observations: readonly Observation[]): void {
    const { now, wall } = this.agenda;
    const sampler = this.samplers.get(device) ?? new Sampler<Circumstances>();
    this.samplers.set(device, sampler);
    const cuts = sampler.add(observations, now, (start) => ({
      setup: this.setup,
      spans: this.sensors.motion.flatMap(({ span }) => (span && span.to >= start ? span : [])),
    }));
    if (cuts.length === 0 || !this.teaches(device)) return;
    const origin = Math.round(wall - now);
    for (const { start, visit, frames, extra } of cuts) {
      const times = { start, at: origin + Math.round(start), visit: origin + Math.round(visit) };
      this.fresh.push({ device: device.id, ...times, signals: packSignals(frames), ...extra });
    }
    this.teachers.add(device.id);
    this.revision++;
    if (!this.round && this.fresh.length >= Math.max(FEWEST_NEW, NEW_SHARE * this.lessons.samples.length))
      this.relearn();
  }

  /** When a device's signals last changed for good. */
  shiftedAt(device: Device): number {
    return this.samplers.get(device)?.shiftedAt ?? -Infinity;
  }

  /** The rooms are learned anew when a sensor or a device ceases to count, and when that is taken back. */
  settingChanged(): void {
    const { samples } = this.lessons;
    if (samples.length === 0) return;
    const setting = this.setting();
    const sensors = sensorsIn(samples).flatMap((one) => (setting.isInUse(one) ? [] : `${one.id} ${one.room}`));
    const devices = [...new Set(samples.map(({ device }) => device))].filter((id) => !setting.isPersonal(id));
    const leftOut = [...sensors, ...devices].sort().join();
    if (leftOut !== this.leftOut) this.relearn();
    this.leftOut = leftOut;
  }

  /** Starts to learn from all that there is. */
  relearn(): void {
    const { whole } = this;
    if (whole.samples.length === 0) return;
    this.round = { work: learnRooms(whole, this.setting()), taken: this.fresh.length };
    this.turn.by(this.agenda.now + BETWEEN_TURNS_MS);
  }

  /** For a recording that has ended, where nobody is waiting. */
  finish(): void {
    this.relearn();
    this.work(Infinity);
  }

  forgetScanner(id: string): void {
    const { whole } = this;
    if (whole.samples.length > 0) this.replace({ ...whole, samples: withoutScanner(whole.samples, id) });
  }

  replace(lessons: MotionLessons): void {
    this.round = undefined;
    this.fresh = [];
    this.take(lessons);
  }

  private work(steps: number): void {
    for (let step = 0; this.round && step < steps; step++) {
      const { done, value } = this.round.work.next();
      if (!done) continue;
      this.fresh = this.fresh.slice(this.round.taken);
      this.round = undefined;
      this.take(value);
    }
    if (this.round) this.turn.by(this.agenda.now + BETWEEN_TURNS_MS);
  }

  private take(lessons: MotionLessons): void {
    this.lessons = lessons;
    const since = this.agenda.wall - TEACHER_MS;
    this.teachers = new Set(this.whole.samples.flatMap(({ device, at }) => (at >= since ? device : [])));
    this.revision++;
    this.learned();
  }
}
