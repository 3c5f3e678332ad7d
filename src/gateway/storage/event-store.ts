// Keeps what Home Assistant's event entities were last told in `events.json`, so that a restart repeats and drops nothing.

import { z } from "zod";
import type { SavedEvents } from "../../homeassistant/events/event-publisher.ts";
import type { DataFolder } from "../../io/storage/disk.ts";
import type { VersionedFile } from "../../io/storage/versioned-file.ts";
import { type Clock, Timer } from "../../support/clock.ts";
import { messageOf } from "../../support/errors.ts";
import type { Log } from "../../support/log.ts";
import { RateLimit } from "../../support/rate-limit.ts";
import { CATALOGUE, filesOf } from "./catalogue.ts";

/** The events of one arrival are written together. */
const TOGETHER_MS = 100;
/** SD cards wear out, so a device that keeps coming and going is written only this often, once a burst is used up. */
const [SLOWEST_MS, BURST] = [5 * 60_000, 30];

const state = z.enum(["home", "not_home"]);
const sent = z.object({ id: z.string(), payload: z.looseObject({ event_type: z.string() }), before: state.optional() });
const schema = z.object({
  version: z.literal(1),
  home_assistant_away: z.boolean(),
  told: z
    .array(
      z.object({
        kind: z.enum(["device", "person", "household"]),
        id: z.string(),
        state,
        basis: z.array(z.string()).readonly(),
        limits: z.array(z.number()).readonly().optional(),
        carried: z.array(z.string()).readonly().optional(),
        edited: z.array(state).readonly(),
        unconfirmed: z.array(sent).readonly().optional(),
      }),
    )
    .readonly(),
});

export class EventStore {
  readonly saved: SavedEvents | undefined;
  private readonly file: VersionedFile<z.output<typeof schema>>;
  private readonly timer: Timer;
  private readonly limit: RateLimit;
  private current: (() => SavedEvents) | undefined;
  private written = "";
  private writing: Promise<unknown> = Promise.resolve();

  /** A file in a folder that is not `writable` may be long out of date, so it is not used. */
  constructor(
    folder: DataFolder,
    private readonly writable: boolean,
    clock: Clock,
    private readonly log: Log,
  ) {
    [this.file] = filesOf(folder, "events", schema);
    this.saved = writable ? this.file.readOrSetAside(log) : undefined;
    this.limit = new RateLimit(clock, 1000 / SLOWEST_MS, BURST);
    this.timer = new Timer(clock, () => this.write(false));
  }

  follow(current: () => SavedEvents): void {
    this.current = current;
  }

  changed(): void {
    if (this.current && !this.timer.pending) this.timer.set(TOGETHER_MS);
  }

  async stop(): Promise<void> {
    this.timer.cancel();
    this.write(true);
    this.current = undefined;
    await this.writing;
  }

  private write(isLast: boolean): void {
    const content = this.current?.();
    const text = JSON.stringify(content);
    if (!content || text === this.written) return;
    if (!isLast && !this.limit.take()) {
      this.timer.set(SLOWEST_MS);
      return;
    }
    this.written = text;
    this.writing = this.file.write({ version: CATALOGUE.events.version, ...content }, "compact").catch((error) => {
      this.written = "";
      if (this.writable) this.log.warn(`${messageOf(error)} A restart may repeat the last arrival or departure.`);
    });
  }
}
