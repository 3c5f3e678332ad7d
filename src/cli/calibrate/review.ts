import type { RoomRow, RoomsSummary } from "../../engine/rooms/api-types.ts";
import { listed, printable } from "../../support/text.ts";
import { print } from "../shared/setup.ts";

const percent = (share: number) => `${Math.round(100 * share)}%`;

function verdict({ walked_at, recognised, confused_with }: RoomRow): string {
  if (walked_at === undefined) return "not walked";
  if (recognised === undefined) return "too little to test";
  const others = confused_with.map(({ room, share }) => `${room} (${percent(share)})`);
  return `${percent(recognised).padStart(4)}${others.length > 0 ? `  taken for ${listed(others)}` : ""}`;
}

/** Prints how well each room is recognised, and what would improve that. */
export function printReview({ rooms, advice, next_scanner: next }: RoomsSummary): void {
  if (rooms.every(({ walked_at }) => walked_at === undefined)) {
    print("No room has been walked, so rooms go by the nearest scanner.");
    return;
  }
  const width = Math.max(...rooms.map(({ name }) => name.length));
  const lines = [
    "",
    "Recognised, on parts of the walk that were held back (expect somewhat less in daily life):",
    ...rooms.map((room) => `  ${room.name.padEnd(width)}  ${verdict(room)}`),
    ...(next ? ["", `One more scanner would help most in ${next.room}. ${next.why}`] : []),
    ...advice,
  ];
  for (const line of lines) print(printable(line));
}
