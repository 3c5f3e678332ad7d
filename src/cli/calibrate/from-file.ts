// Learns rooms from a labelled recording, and stores them beside those that it does not name.

import { RoomDirectory } from "../../engine/rooms/directory.ts";
import { RecordedWalks } from "../../engine/rooms/recorded-walks.ts";
import type { ResolvedSettings } from "../../engine/settings/resolve.ts";
import { Replay } from "../../gateway/replay.ts";
import type { EnteredFiles } from "../../gateway/storage/entered.ts";
import { knownScannersIn } from "../../gateway/storage/scanner-list.ts";
import { walkedRooms, withWalks } from "../../presence/rooms/edits.ts";
import type { Walk } from "../../presence/rooms/walk.ts";
import { count, listed, printable } from "../../support/text.ts";
import { eachBatch } from "../shared/recording.ts";
import { print, warn } from "../shared/setup.ts";
import { printReview } from "./review.ts";

const scannersOf = (walks: readonly Walk[]) => walks.flatMap(({ scanners }) => scanners.map(({ name }) => name));

export async function learnFromFile(
  settings: ResolvedSettings,
  entered: EnteredFiles,
  file: string,
  device?: string,
): Promise<void> {
  const player = new Replay({ ...settings, walks: [] }, () => {}, knownScannersIn(entered.folder));
  const { home } = player;
  const recording = new RecordedWalks(home, settings.walks, file);
  await eachBatch(file, (adverts) => player.play(adverts));
  home.take({ kind: "tick", flush: true });
  const added = recording.walks(Date.now(), device);

  const earlier = settings.walks;
  // Walks that have no scanner in common cannot make one model, so those of another house must go.
  const known = new Set(scannersOf(earlier));
  const isAnotherHouse = earlier.length > 0 && !scannersOf(added).some((name) => known.has(name));
  const directory = new RoomDirectory([...earlier, ...added], settings.areas);
  const walks = withWalks(isAnotherHouse ? [] : earlier, added, (id) => directory.shownAs(id));
  if (isAnotherHouse)
    warn(`The earlier walks were made with other scanners, so they were moved to ${await entered.keepWalks()}.`);
  await entered.parts.walks.save(walks);

  const rooms = walkedRooms(added);
  const { path } = entered.parts.walks.file;
  print(printable(`Learned ${count(rooms.length, "room")}: ${listed(rooms, 20)}. Saved in ${path}.`));
  home.configure({ ...home.settings, walks });
  printReview(home.roomsSummary());
}
