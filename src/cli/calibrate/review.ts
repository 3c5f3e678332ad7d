import type { RoomRow, RoomsSummary } from "../../engine/rooms/api-types.ts";
import { listed, printable } from "../../support/text.ts";
import { print } from "../shared/setup.ts";

const percent = (share: number) => `${Math.round(100 * share)}%`;

function verdict({ known_by, recognised, confused_with, motion_sensors }: RoomRow): string {
  if (known_by !== "walk" && known_by !== "motion")
    return motion_sensors.length > 0 ? "still learning from motion" : "not walked";
  if (recognised === undefined) return "too little to test";
  if (known_by === "motion") return `${percent(recognised).padStart(4)}  learned from motion`;
  const others = confused_with.map(({ room, share }) => `${room} (${percent(share)})`);
  return `${percent(recognised).padStart(4)}${others.length > 0 ? `  taken for ${listed(others)}` : ""}`;
}

/** Prints how well each room is recognised, and what would improve that. */
export function printReview({ rooms, learning, advice, next_scanner: next }: RoomsSummary): void {
  if (rooms.every(({ known_by }) => known_by !== "walk" && known_by !== "motion")) {
    print("No room has been walked or learned, so rooms go by the nearest scanner.");
    return;
  }
  const width = Math.max(...[...rooms, ...learning].map(({ name }) => name.length));
  const lines = [
    "",
    "Recognised, on samples that were held back (expect somewhat less in daily life):",
    ...rooms.map((room) => `  ${room.name.padEnd(width)}  ${verdict(room)}`),
    ...learning.map(({ name }) => `  ${name.padEnd(width)}  still learning from motion`),
    ...(next ? ["", `One more scanner would help most in ${next.room}. ${next.why}`] : []),
    ...advice,
  ];
  for (const line of lines) print(printable(line));
}
