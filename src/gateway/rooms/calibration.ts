// Carries out the owner's walks, corrections and other changes to the calibration.

import { finishedWalk, planCorrection, planWalk, type WalkPlan } from "../../engine/rooms/walks.ts";
import type { DeviceView } from "../../engine/views.ts";
import type { RecentSightings } from "../../engine/watches/recent-sightings.ts";
import { parseRoomName, withoutRoom, withRoomRenamed, withWalks } from "../../presence/rooms/edits.ts";
import type { Clock } from "../../support/clock.ts";
import { InputError } from "../../support/errors.ts";
import type { Home } from "../home.ts";
import type { SettingsStore } from "../storage/settings-store.ts";
import { WalkSession } from "./walk-session.ts";

export class Calibration {
  /** The latest walk, which stays after it has ended so that its outcome can be shown. */
  session: WalkSession | undefined;

  constructor(
    private readonly home: Home,
    private readonly sightings: RecentSightings,
    private readonly settings: SettingsStore,
    private readonly clock: Clock,
  ) {}

  /** A walk that was still under way is given up. */
  startWalk(device: DeviceView, name: unknown): WalkSession {
    const plan = planWalk(this.home, device, name, this.clock.now());
    this.stop();
    this.session = new WalkSession(this.home, plan, this.clock, () => this.add(plan));
    return this.session;
  }

  async correct(device: DeviceView, name: unknown): Promise<void> {
    const plan = planCorrection(this.home, device, name, this.sightings.of(device.id), this.clock.now());
    await this.add(plan);
    this.home.take({ kind: "reallyIn", device: device.id, room: plan.room });
  }

  async rename(from: string, to: unknown): Promise<void> {
    const { area } = this.home.roomCalled(from);
    if (area ?? this.home.settings.areas.some(({ room }) => room === from))
      throw new InputError("That room is an area of Home Assistant, and follows its name. Rename it there.");
    return this.settings.editWalks((walks) => withRoomRenamed(walks, from, parseRoomName(to)));
  }

  remove(room: string): Promise<void> {
    return this.settings.editWalks((walks) => withoutRoom(walks, room, (id) => this.home.shownAs(id)));
  }

  /** Rooms go by the nearest scanner again. */
  undo(): Promise<void> {
    this.stop();
    return this.settings.editWalks(() => this.settings.files.keepWalks().then(() => []));
  }

  /** Gives up the walk that is under way. */
  stop(): void {
    this.session?.cancel();
    this.session = undefined;
  }

  private async add(plan: WalkPlan): Promise<void> {
    const walk = finishedWalk(this.home, plan, this.clock.wall());
    await this.settings.editWalks((walks) => withWalks(walks, [walk], (id) => this.home.shownAs(id)));
  }
}
