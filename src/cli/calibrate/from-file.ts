// Learns rooms from a labelled recording, and stores them beside those that it does not name.

import type { Config } from "../../config/complete.ts";
import { RecordedWalks } from "../../gateway/rooms/from-recording.ts";
import type { WalkStore } from "../../gateway/rooms/store.ts";
import { roomsSummary } from "../../gateway/rooms/summary.ts";
import { walkedRooms, withWalks } from "../../presence/rooms/edits.ts";
import type { Walk } from "../../presence/rooms/walk.ts";
import { count, listed, printable } from "../../support/text.ts";
import { eachBatch } from "../shared/recording.ts";
import { print, warn } from "../shared/setup.ts";
import { printReview } from "./review.ts";

const scannersOf = (walks: readonly Walk[]) => walks.flatMap(({ scanners }) => scanners.map(({ name }) => name));

export async function learnFromFile(config: Config, store: WalkStore, file: string, device?: string): Promise<void> {
  const recording = new RecordedWalks(config, file);
  await eachBatch(file, (adverts) => recording.take(adverts));
  const added = recording.walks(Date.now(), device);

  const earlier = store.read().walks;
  // Walks that have no scanner in common cannot make one model, so those of another house must go.
  const known = new Set(scannersOf(earlier));
  const isAnotherHouse = earlier.length > 0 && !scannersOf(added).some((name) => known.has(name));
  const walks = withWalks(isAnotherHouse ? [] : earlier, added);
  if (isAnotherHouse) {
    await store.undo();
    warn(`The earlier walks were made with other scanners, so they were moved to ${store.undone.path}.`);
  }
  await store.write(walks);

  const rooms = walkedRooms(added);
  print(printable(`Learned ${count(rooms.length, "room")}: ${listed(rooms, 20)}. Saved in ${store.file.path}.`));
  const { home } = recording.player;
  home.setWalks(walks);
  printReview(roomsSummary(home));
}
