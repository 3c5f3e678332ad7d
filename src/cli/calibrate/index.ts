// `inrange calibrate`: learns the rooms from a walk or a recording, shows how well they are known, or undoes that.

import type { Config } from "../../config/complete.ts";
import type { RoomsSummary } from "../../engine/rooms/api-types.ts";
import { NO_LESSONS } from "../../presence/rooms/motion/lessons.ts";
import { InputError } from "../../support/errors.ts";
import { checkDataOwner } from "../shared/data-owner.ts";
import { type HubApi, hubApi } from "../shared/hub-api.ts";
import { type CommonOptions, print, readConfig, warn } from "../shared/setup.ts";
import { learnFromFile } from "./from-file.ts";
import { printReview } from "./review.ts";
import { walkRooms } from "./walk.ts";

interface Options extends CommonOptions {
  readonly from?: string;
  readonly device?: string;
  readonly show?: boolean;
  readonly undo?: boolean;
}

async function requireHub(config: Config): Promise<HubApi> {
  const hub = await hubApi(config, "walk");
  if (hub) return hub;
  throw new InputError("inrange is not running, and only it hears all the scanners. Start it, then try again.");
}

/** The file is already written, so a hub that cannot be told is no failure. */
async function tellHub(config: Config): Promise<void> {
  try {
    const hub = await hubApi(config, "walk");
    await hub?.("POST", "rooms/reload", {});
  } catch {
    warn("If inrange is running, restart it to use the change.");
  }
}

export async function calibrate(options: Options): Promise<void> {
  const { config, warnings, settings, entered, motion } = await readConfig(options);
  warnings.forEach(warn);
  if (config.node.role !== "hub")
    throw new InputError("This is a satellite, which decides no rooms. Run `inrange calibrate` on the hub.");
  if (options.from === undefined && !options.undo) {
    const hub = await requireHub(config);
    if (!options.show) await walkRooms(hub, options.device);
    return printReview(await hub<RoomsSummary>("GET", "rooms"));
  }

  checkDataOwner(config.data_dir);
  const store = entered.parts.walks;
  const { value: walks, problem } = store;
  if (problem) warn(`${store.file.path} cannot be used, so it will be set aside.`);
  if (options.from !== undefined) {
    await learnFromFile({ settings, entered, motion }, options.from, options.device);
    return tellHub(config);
  }
  const lessons = motion.peek(warn) ?? NO_LESSONS;
  if (walks.length === 0 && !problem && lessons.samples.length === 0)
    return print("No room has been walked or learned, so there is nothing to undo.");
  const copies: string[] = [];
  if (walks.length > 0 || problem) {
    const undone = await entered.keepWalks();
    await store.save([]);
    if (!problem) copies.push(`To get the walks back, copy ${undone} over rooms.json, and restart inrange.`);
  }
  if (lessons.samples.length > 0) {
    const undone = await motion.undo(lessons, Date.now());
    copies.push(`To get back what motion had taught, stop inrange, copy ${undone} over motion.json, and start it.`);
  }
  for (const line of ["Rooms go by the nearest scanner again.", ...copies]) print(line);
  await tellHub(config);
}
