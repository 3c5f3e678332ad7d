// Learns rooms from a recording, by its labels or else by its motion lines, and stores them beside the others.

import { RoomDirectory } from "../../engine/rooms/directory.ts";
import { RecordedWalks } from "../../engine/rooms/recorded-walks.ts";
import type { ResolvedSettings } from "../../engine/settings/resolve.ts";
import type { Home } from "../../gateway/home.ts";
import { Replay } from "../../gateway/replay.ts";
import type { EnteredFiles } from "../../gateway/storage/entered.ts";
import type { MotionFiles } from "../../gateway/storage/motion-store.ts";
import { knownScannersIn } from "../../gateway/storage/scanner-list.ts";
import { walkedRooms, withWalks } from "../../presence/rooms/edits.ts";
import { endingAt, joined, NO_LESSONS } from "../../presence/rooms/motion/lessons.ts";
import type { Walk } from "../../presence/rooms/walk.ts";
import { InputError } from "../../support/errors.ts";
import { SILENT_LOG } from "../../support/log.ts";
import { count, listed, printable } from "../../support/text.ts";
import { eachBatch } from "../shared/recording.ts";
import { print, warn } from "../shared/setup.ts";
import { printReview } from "./review.ts";

const scannersOf = (walks: readonly Walk[]) => walks.flatMap(({ scanners }) => scanners.map(({ name }) => name));

interface Stores {
  readonly settings: ResolvedSettings;
  readonly entered: EnteredFiles;
  readonly motion: MotionFiles;
}

export async function learnFromFile(stores: Stores, file: string, device?: string): Promise<void> {
  const { settings, entered } = stores;
  const player = new Replay({ ...settings, walks: [] }, () => {}, knownScannersIn(entered.folder));
  const { home } = player;
  const recording = new RecordedWalks(home, settings.walks, file);
  await eachBatch(file, (lines) => player.play(lines));
  home.take({ kind: "tick", flush: true });
  const hasMotion = [...home.sensors.values()].some(({ kind }) => kind === "motion");
  if (hasMotion && !recording.hasLabels) await saveLessons(stores, home, file);
  else await saveWalks(stores, home, recording.walks(Date.now(), device));
  printReview(home.roomsSummary());
}

function whyNothing(home: Home): string {
  if (![...home.sensors.values()].some(({ kind, isUsed }) => kind === "motion" && isUsed))
    return "none of its motion sensors is in use. Check evidence.motion and evidence.ignore in the config";
  if (![...home.devices.values()].some(({ lastSeen }) => lastSeen !== undefined))
    return "none of the config's devices is in it. Add the one that was carried, which `inrange scan --from` shows";
  return "its motion does not go clearly with any device's signals. Record an hour or more of someone who carries one from room to room";
}

/** The recording's samples are added to those that there are. */
async function saveLessons({ settings, motion }: Stores, home: Home, file: string): Promise<void> {
  home.take({ kind: "learnNow" });
  if (!home.motionLessons.rooms.some(({ isKnown }) => isKnown))
    throw new InputError(`${file}: no room could be learned, because ${whyNothing(home)}.`);
  const [wall, earlier = NO_LESSONS] = [Date.now(), motion.read({ ...SILENT_LOG, warn })];
  const added = endingAt(home.savedMotion(), wall);
  home.take({ kind: "lessons", lessons: joined(earlier, added) });
  if (earlier.samples.length > 0) home.take({ kind: "learnNow" });
  await motion.write(home.savedMotion(), wall);
  const rooms = home.motionLessons.rooms.flatMap(({ name, isKnown }) => (isKnown ? name : []));
  print(
    printable(
      `Learned ${count(rooms.length, "room")} from motion: ${listed(rooms, 20)}. Saved in ${motion.file.path}.`,
    ),
  );
  home.configure({ ...home.settings, walks: settings.walks });
}

async function saveWalks({ settings, entered }: Stores, home: Home, added: readonly Walk[]): Promise<void> {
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
  home.configure({ ...home.settings, walks, evidence: { ...settings.evidence, motion: false } });
}
