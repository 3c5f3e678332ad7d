import type { HomeView } from "../../engine/engine.ts";
import type { WalkStatus } from "../../engine/rooms/api-types.ts";
import type { WalkPlan } from "../../engine/rooms/walks.ts";
import { type WalkProgress, walkProgress } from "../../presence/rooms/walk-progress.ts";
import { type Cancel, type Clock, every } from "../../support/clock.ts";
import { messageOf } from "../../support/errors.ts";

const LOOK_MS = 500;
const HEARING_MS = 10_000;

const ASKS = {
  readings: "Too little has been heard so far. Keep going, and keep a phone's screen on.",
  movement: "You seem to be standing still. Move about the whole room.",
};
const SHORTCOMINGS = {
  readings: "Little was heard, so this room may be recognised badly.",
  movement: "The signal hardly changed, so only one spot of this room may be recognised.",
};

/** One walk through one room, from its start until it is stored or has failed. */
export class WalkSession {
  state: "walking" | "done" | "failed" = "walking";
  /** From 0 to 1. */
  progress = 0;
  /** What the walker should do or know. */
  message: string | undefined;
  readonly cancel: Cancel;

  /** `store` rejects with the cause and the cure. */
  constructor(
    private readonly home: HomeView,
    private readonly plan: WalkPlan,
    private readonly clock: Clock,
    private readonly store: () => Promise<void>,
  ) {
    const stopLooking = every(clock, LOOK_MS, () => this.look());
    const stopListening = home.on("advert", ({ advert: { rssi }, scanner, at, sighted }) => {
      if (sighted.includes(plan.device)) plan.recorder.add({ scanner: scanner.id, at, rssi });
    });
    this.cancel = () => {
      stopLooking();
      stopListening();
    };
  }

  status(): WalkStatus {
    const { device, room, recorder } = this.plan;
    const heard = recorder.latest().filter(({ at }) => at > this.clock.now() - HEARING_MS);
    const scanners = [...this.home.scanners.values()]
      .filter(({ membership, listening }) => membership === "known" && listening)
      .map(({ id, name }) => ({ name, rssi: heard.find(({ scanner }) => scanner === id)?.rssi }));
    return { state: this.state, room, device: device.id, progress: this.progress, message: this.message, scanners };
  }

  private look(): void {
    const { readings, startedAt } = this.plan.recorder;
    const { share, lacks, outcome } = walkProgress(readings, this.clock.now() - startedAt);
    this.progress = Math.max(this.progress, share);
    this.message = lacks && ASKS[lacks];
    if (outcome === undefined) return;
    this.cancel();
    if (outcome === "done") void this.save(lacks);
    else
      this.end(
        "failed",
        `No scanner heard enough of ${this.plan.device.settings.name}. Wake it, or put a scanner nearer.`,
      );
  }

  private save(lacks: WalkProgress["lacks"]): Promise<void> {
    return this.store().then(
      () => this.end("done", lacks && SHORTCOMINGS[lacks]),
      (error) => this.end("failed", messageOf(error)),
    );
  }

  private end(state: "done" | "failed", message: string | undefined): void {
    this.state = state;
    this.message = message;
  }
}
