// Sums up a home's rooms, and how well its calibration tells them apart.

import type { RoomReport } from "../../presence/report.ts";
import { walkAdvice } from "../../presence/rooms/advice.ts";
import type { Piece } from "../../presence/rooms/pieces.ts";
import { reviewWalks, type WalkReview } from "../../presence/rooms/review.ts";
import type { SensorView } from "../views.ts";
import type { RoomRow, RoomsSummary } from "./api-types.ts";
import type { Rooms } from "./rooms.ts";

/** A review replays every walk, so it is made once for each set of pieces. */
const reviews = new WeakMap<readonly Piece[], WalkReview>();

export function roomsSummary(
  { models, directory, lessons, learner }: Rooms,
  reports: readonly RoomReport[],
  sensors: readonly SensorView[],
): RoomsSummary {
  const sensorsIn = (id: string) => sensors.flatMap(({ room, name }) => (room?.id === id ? name : []));
  const { walks, pieces, placedScanners, changed } = models;
  const review = reviews.get(pieces) ?? reviewWalks(pieces, placedScanners);
  reviews.set(pieces, review);
  const rooms = reports.map(({ id, name, occupied, occupants, scanners }): RoomRow => {
    const score = review.rooms.find(({ room }) => room === name);
    const own = walks.filter(({ room }) => room === name);
    const area = directory.get(id)?.area;
    const isLearned = models.learned.includes(name);
    return {
      id,
      name,
      area_id: area?.id,
      icon: area?.icon,
      floor: area?.floor,
      occupied,
      occupants,
      scanners,
      walked_at: (own.find(({ source }) => source !== "correction") ?? own[0])?.at,
      known_by: isLearned ? "motion" : own.length > 0 ? "walk" : scanners.length > 0 ? "scanner" : undefined,
      recognised: isLearned ? lessons.get(id)?.recognised : score?.recognised,
      motion_sensors: sensorsIn(id),
      confused_with: (!isLearned && score?.confusedWith) || [],
    };
  });
  const advice = walks.length > 0 ? walkAdvice(walks, placedScanners, changed) : [];
  const others = new Map(
    sensors.flatMap(({ room }) => (room && !reports.some(({ id }) => id === room.id) ? [[room.id, room.name]] : [])),
  );
  const learning = [...others].map(([id, name]) => ({
    name,
    motion_sensors: sensorsIn(id),
    samples: lessons.get(id)?.samples ?? 0,
  }));
  return { rooms, learning, has_lessons: learner.lessons.samples.length > 0, advice, next_scanner: review.nextScanner };
}
