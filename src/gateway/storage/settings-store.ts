// Holds a hub's settings. An edit is one transaction: it is validated, then saved, and only then applied.

import type { Config } from "../../config/complete.ts";
import type { Memory } from "../../engine/engine.ts";
import { type Problem, problem } from "../../engine/problems.ts";
import { Draft } from "../../engine/settings/draft.ts";
import { noteRemovals } from "../../engine/settings/removed.ts";
import {
  type Entered,
  mistakesIn,
  type ResolvedSettings,
  resolveSettings,
  unusedPeople,
} from "../../engine/settings/resolve.ts";
import { type Clock, Timer } from "../../support/clock.ts";
import { InputError, messageOf } from "../../support/errors.ts";
import type { Log } from "../../support/log.ts";
import { SerialQueue } from "../../support/serial-queue.ts";
import type { Home } from "../home.ts";
import type { EnteredFiles } from "./entered.ts";

const LONGEST_QUEUE = 100;
const READ_AGAIN_MS = 5000;
/**
 * The order of saving allows for a power cut: a removal is remembered before it is made, and nobody is left with a device
 * that does not exist.
 */
const LISTS = ["removed", "devices", "people", "adjustments", "walks", "evidence"] as const;
const PARTS = [...LISTS, "guestMode", "areas"] as const;

export class SettingsStore {
  current: ResolvedSettings;
  private readonly queue = new SerialQueue(LONGEST_QUEUE);
  private readonly retry: Timer;
  private notes = new Set<string>();

  constructor(
    private config: Config,
    readonly files: EnteredFiles,
    private readonly home: Home,
    clock: Clock,
    private readonly log: Log,
  ) {
    this.current = resolveSettings(config);
    this.retry = new Timer(clock, () => void this.readAgain(PARTS.filter((part) => this.current.unread[part])));
  }

  async start(memory?: Memory): Promise<void> {
    for (const part of PARTS) await this.files.parts[part].load();
    this.apply(this.stored(), memory);
  }

  stop(): void {
    this.retry.cancel();
  }

  /** The walks are read again too, as `inrange calibrate --from` may have replaced them. */
  reload(config = this.config): void {
    this.config = config;
    const { current, queue } = this;
    if (queue.idle) this.files.parts.walks.peek();
    // While an edit is being saved, the files hold only a part of it, and that may yet be taken back.
    this.apply(queue.idle ? this.stored() : resolveSettings(config, current.entered, current.unread, current));
  }

  /** `plan` changes a draft, or throws the reason to refuse. A refused edit, or one that cannot be saved, leaves no trace. */
  edit<Result>(plan: (draft: Draft) => Result | Promise<Result>): Promise<Result> {
    const done = this.queue.add(async () => {
      const { entered } = this.current;
      const draft = new Draft(this.current);
      const result = await plan(draft);
      noteRemovals(draft, entered);
      const next = draft.settings.entered;
      await this.save(
        PARTS.filter((part) => next[part] !== entered[part]),
        next,
      );
      this.apply(this.stored(draft.settings));
      this.logDevices(entered.devices, next.devices);
      return result;
    });
    return done ?? Promise.reject(new InputError("Too many changes are waiting. Try again in a moment."));
  }

  /** The file is read again first, so that what `inrange calibrate --from` has put there is never written over. */
  editWalks(plan: (walks: Entered["walks"]) => Entered["walks"] | Promise<Entered["walks"]>): Promise<void> {
    return this.edit(async (draft) => {
      const { value, problem: isUnread } = this.files.parts.walks.read();
      draft.set("walks", await plan(isUnread ? draft.settings.walks : value));
    });
  }

  /** No edit is waiting or being saved. */
  get isIdle(): boolean {
    return this.queue.idle;
  }

  setGuestMode(isOn: boolean): Promise<void> {
    return this.edit(async (draft) => {
      // An edit saves only what it has changed, but a file that cannot be read must be replaced in any case.
      if (draft.settings.unread.guestMode) await this.files.parts.guestMode.save(isOn);
      draft.set("guestMode", isOn);
    });
  }

  problems(): Problem[] {
    const { current } = this;
    return [
      ...LISTS.flatMap((part) => problem(`${part}_unreadable`, current.unread[part])),
      ...problem("guest_mode_unreadable", current.unread.guestMode),
      ...problem("people_mistake", mistakesIn(current).join(" ") || undefined),
    ];
  }

  private async save(parts: readonly (keyof Entered)[], next: Entered): Promise<void> {
    const save = <Part extends keyof Entered>(part: Part) => this.files.parts[part].save(next[part]);
    const takeBacks: (() => Promise<void>)[] = [];
    try {
      for (const part of parts) takeBacks.push(await save(part));
    } catch (error) {
      for (const takeBack of takeBacks) await takeBack().catch((fault) => this.log.error(messageOf(fault)));
      throw error;
    }
  }

  private async readAgain(parts: readonly (keyof Entered)[]): Promise<void> {
    await this.queue.add(async () => {
      const files = await Promise.all(parts.map((part) => this.files.parts[part].load()));
      const readable = files.filter((one) => !one.problem);
      for (const { file } of readable) this.log.info(`${file.path} can be read again`);
      if (readable.length > 0) this.apply(this.stored());
    });
    this.watchUnread();
  }

  private watchUnread(): void {
    if (PARTS.some((part) => this.current.unread[part]) && !this.retry.pending) this.retry.set(READ_AGAIN_MS);
  }

  private stored(before = this.current): ResolvedSettings {
    return this.files.resolve(this.config, before);
  }

  private apply(settings: ResolvedSettings, memory?: Memory): void {
    this.current = settings;
    const { added, entered } = this.current;
    const { path } = this.files.parts.devices.file;
    const unused = entered.devices.flatMap((entry) =>
      added.leftOut.has(entry) ? `${path}: ${entry.id} is kept, but not used. ${added.leftOut.get(entry)}` : [],
    );
    const notes = new Set([...unused, ...unusedPeople(this.current)]);
    for (const note of notes) if (!this.notes.has(note)) this.log.warn(note);
    this.notes = notes;
    this.watchUnread();
    this.home.configure(this.current, memory);
  }

  private logDevices(before: Entered["devices"], after: Entered["devices"]): void {
    const { path } = this.files.parts.devices.file;
    const [had, has] = [new Set(before), new Set(after.map(({ id }) => id))];
    for (const entry of after) if (!had.has(entry)) this.log.info(`The device ${entry.id} was saved to ${path}`);
    for (const { id } of before) if (!has.has(id)) this.log.info(`The device ${id} was removed from ${path}`);
  }
}
