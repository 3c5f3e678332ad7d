// Says when the walk should be repeated, and why.

import { listed } from "../../support/text.ts";
import { spelling } from "./names.ts";
import { hasMoved } from "./pieces.ts";
import type { PlacedScanner, Walk } from "./walk.ts";

/** `changed` are the scanners that no longer hear the rooms as they did. */
export function walkAdvice(
  walks: readonly Walk[],
  scanners: readonly PlacedScanner[],
  changed: ReadonlySet<string>,
): string[] {
  const rooms = new Map(walks.map(({ room }) => [spelling(room), room]));
  const advice: string[] = [];
  for (const scanner of scanners) {
    const own = ({ scanners: then }: Walk) => then.find(({ name }) => name === scanner.id);
    const usable = walks.filter((walk) => own(walk) && !hasMoved(own(walk) ?? { name: scanner.id }, scanner));
    const lacking = [...rooms]
      .filter(([id]) => !usable.some(({ room }) => spelling(room) === id))
      .map(([, room]) => room);
    const again = lacking.length === rooms.size ? "every room" : listed(lacking, 6);
    const moved = walks.some((walk) => own(walk) && !usable.includes(walk));
    const cause = moved ? `has moved to ${scanner.room} since the walk` : "was not listening during the walk";
    if (lacking.length > 0)
      advice.push(`The scanner ${scanner.name} ${cause}. Walk ${again} again to make full use of it.`);
    else if (changed.has(scanner.id))
      advice.push(
        `The scanner ${scanner.name} no longer hears the rooms as it did on the walk. If it was moved, walk every room again.`,
      );
  }
  const walkedWith = new Set(walks.flatMap((walk) => walk.scanners.map(({ name }) => name)));
  const gone = [...walkedWith].filter((name) => !scanners.some((scanner) => scanner.id === name));
  if (gone.length > 0 && gone.length === walkedWith.size)
    advice.push(
      `None of the walk's scanners (${listed(gone)}) is here, so rooms go by the nearest scanner. Walk every room again.`,
    );
  return advice;
}
