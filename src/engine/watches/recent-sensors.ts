import type { HomeView } from "../engine.ts";
import type { SensorView } from "../views.ts";

export interface SensorEvent extends Pick<SensorView, "id" | "kind" | "on"> {
  readonly at: number;
  readonly room: string | undefined;
}

/** A busy house makes this many in a few hours. */
const MOST_EVENTS = 4000;

/** The latest changes of the sensors that are in use, for recordings. They are kept in memory only, in monotonic time. */
export class RecentSensors {
  private events: SensorEvent[] = [];
  /** Each sensor's last change among those that have been dropped. */
  private readonly earlier = new Map<string, SensorEvent>();

  /** `offset` moves the home's times onto this history's scale. */
  follow(home: HomeView, offset: number): void {
    home.on("sensor", ({ sensor: { id, kind, on, room, changedAt, isUsed } }) => {
      this.events.push({ at: changedAt + offset, id, kind, on: isUsed ? on : undefined, room: room?.name });
      if (this.events.length <= MOST_EVENTS) return;
      for (const event of this.events.splice(0, MOST_EVENTS / 4)) this.earlier.set(event.id, event);
      for (const [id, { on }] of this.earlier) if (on === undefined) this.earlier.delete(id);
    });
  }

  /** The changes up to `to`, which begin with what each sensor showed at `from`. */
  between(from: number, to: number): SensorEvent[] {
    const all = [...this.earlier.values(), ...this.events];
    const states = new Map(all.flatMap((event) => (event.at <= from ? [[event.id, { ...event, at: from }]] : [])));
    const watched = [...states.values()].filter(({ on }) => on !== undefined);
    return [...watched, ...all.filter(({ at }) => at > from && at <= to).sort((a, b) => a.at - b.at)];
  }
}
