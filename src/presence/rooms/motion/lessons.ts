// Learns rooms from samples: labels each device's, and tests each room.

import { holdsIn } from "./holds.ts";
import { goesWithMotion, labelsOf } from "./labels.ts";
import { type MotionSetting, momentsOf } from "./moments.ts";
import { neighboursOf } from "./neighbours.ts";
import { recentSamples, thinSamples } from "./retention.ts";
import { ELSEWHERE, type MotionSample, type PlacedSensor, sensorsIn, withEarlierScanners } from "./samples.ts";
import { type Trial, trialsOf, verdictOn } from "./trial.ts";

/** How a room with a motion sensor has fared in its test. */
export interface RoomLesson {
  readonly id: string;
  readonly name: string;
  /** It has passed, so its fingerprint is in use. */
  readonly isKnown: boolean;
  /** It has passed at some time. It then keeps its entity, so that this does not come and go. */
  readonly isListed: boolean;
  /** The share of its samples that were named right from other times. It is missing while there are too few to test. */
  readonly recognised?: number | undefined;
  readonly samples: number;
}

export interface MotionLessons {
  readonly samples: readonly MotionSample[];
  readonly rooms: readonly RoomLesson[];
  /** The samples' sensors that have left their rooms. That still holds while Home Assistant does not list them. */
  readonly moved: readonly PlacedSensor[];
}

export const NO_LESSONS: MotionLessons = { samples: [], rooms: [], moved: [] };

/** A device with fewer samples than this has not been to enough places for any to stand out. */
const FEWEST_OF_A_DEVICE = 60;

/** It yields after each small part of the work, so that the caller can spread it. */
export function* learnRooms(
  { samples: all, rooms: before }: MotionLessons,
  setting: MotionSetting,
): Generator<void, MotionLessons> {
  const samples = recentSamples(all);
  const sensors = sensorsIn(samples);
  const scanners = withEarlierScanners(setting.scanners, samples);
  const rooms = [...new Set(sensors.filter(setting.isInUse).map(({ room }) => room))];
  const holds = holdsIn(samples);
  const labelled = new Map<MotionSample, MotionSample>();
  const trials: Trial[] = [];
  for (const device of new Set(samples.map((sample) => sample.device))) {
    const own = samples.filter((sample) => sample.device === device);
    if (own.length < FEWEST_OF_A_DEVICE || rooms.length === 0 || !setting.isPersonal(device)) continue;
    const moments = yield* momentsOf(own, rooms, holds, { ...setting, scanners });
    const neighbours = yield* neighboursOf(moments);
    if (!(yield* goesWithMotion(moments, neighbours, rooms.length))) continue;
    const { likeliest, sure } = yield* labelsOf(moments, neighbours, rooms.length);
    trials.push(...(yield* trialsOf(moments, sure, rooms.length)));
    for (const [index, sample] of own.entries())
      labelled.set(sample, {
        ...sample,
        room: [...rooms, ELSEWHERE][sure[index] ?? -1],
        region: rooms[likeliest[index] ?? -1],
      });
  }
  return {
    samples: thinSamples(
      samples.map((sample) => labelled.get(sample) ?? { ...sample, room: undefined, region: undefined }),
    ),
    moved: sensors.filter(setting.hasMoved),
    rooms: rooms.map((id, room) => {
      const { name = id, isKnown = false, isListed = false } = before.find((one) => one.id === id) ?? {};
      const verdict = verdictOn(room, trials, isKnown);
      return { id, name: setting.nameOf(id) ?? name, ...verdict, isListed: isListed || verdict.isKnown };
    }),
  };
}

/** The same lessons, as if their last sample had been taken at `wall`. A recording may have any origin of time. */
export function endingAt(lessons: MotionLessons, wall: number): MotionLessons {
  const shift = Math.round(wall - (lessons.samples.at(-1)?.at ?? wall));
  const samples = lessons.samples.map((one) => ({ ...one, at: one.at + shift, visit: one.visit + shift }));
  return { ...lessons, samples };
}

/** A sample that is in both, as when a recording is learned from twice, must not pass for two visits. */
export function joined(earlier: MotionLessons, later: MotionLessons): MotionLessons {
  const keyOf = ({ device, signals }: MotionSample) => `${device} ${signals}`;
  const repeated = new Set(later.samples.map(keyOf));
  const samples = [...earlier.samples.filter((sample) => !repeated.has(keyOf(sample))), ...later.samples];
  return {
    ...earlier,
    samples,
    rooms: [...new Map([...earlier.rooms, ...later.rooms].map((room) => [room.id, room])).values()],
  };
}
