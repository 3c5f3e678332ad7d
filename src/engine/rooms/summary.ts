// Sums up a home's rooms, and how well its calibration tells them apart.

import type { RoomReport } from "../../presence/report.ts";
import { walkAdvice } from "../../presence/rooms/advice.ts";
import type { Piece } from "../../presence/rooms/pieces.ts";
import { reviewWalks, type WalkReview } from "../../presence/rooms/review.ts";
import type { RoomRow, RoomsSummary } from "./api-types.ts";
import type { RoomDirectory } from "./directory.ts";
import type { RoomLocator } from "./locator.ts";

/** A review replays every walk, so it is made once for each set of pieces. */
const reviews = new WeakMap<readonly Piece[], WalkReview>();

export function roomsSummary(
  locator: RoomLocator,
  reports: readonly RoomReport[],
  directory: RoomDirectory,
): RoomsSummary {
  const { walks, pieces, placedScanners, drift } = locator;
  const review = reviews.get(pieces) ?? reviewWalks(pieces, placedScanners);
  reviews.set(pieces, review);
  const rooms = reports.map(({ id, name, occupied, occupants, scanners }): RoomRow => {
    const score = review.rooms.find(({ room }) => room === name);
    const own = walks.filter(({ room }) => room === name);
    const area = directory.get(id)?.area;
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
      recognised: score?.recognised,
      confused_with: score?.confusedWith ?? [],
    };
  });
  const advice = walks.length > 0 ? walkAdvice(walks, placedScanners, drift.changed) : [];
  return { rooms, advice, next_scanner: review.nextScanner };
}
