import { WalkRecorder } from "../../presence/rooms/recorder.ts";
import { type WalkProgress, walkProgress } from "../../presence/rooms/walk-progress.ts";
import { type Cancel, type Clock, every } from "../../support/clock.ts";
import { messageOf } from "../../support/errors.ts";
import type { Device } from "../devices/device.ts";
import type { Home } from "../home.ts";
import type { HomeEvents } from "../home-events.ts";
import type { WalkStatus } from "./api-types.ts";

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

export interface WalkSessionOptions {
  readonly home: Home;
  readonly device: Device;
  readonly room: string;
  readonly clock: Clock;
  /** Rejects with the cause and the cure. */
  save(recorder: WalkRecorder): Promise<void>;
}

/** One walk through one room, from its start until it is stored or has failed. */
export class WalkSession {
  state: "walking" | "done" | "failed" = "walking";
  /** From 0 to 1. */
  progress = 0;
  /** What the walker should do or know. */
  message: string | undefined;
  readonly cancel: Cancel;
  private readonly recorder: WalkRecorder;

  constructor(readonly options: WalkSessionOptions) {
    const { home, device, clock } = options;
    this.recorder = new WalkRecorder(clock.now());
    const note = (...[{ rssi }, scanner, , at, sighted]: HomeEvents["advert"]) =>
      sighted.includes(device) && this.recorder.add({ scanner, at, rssi });
    const stopLooking = every(clock, LOOK_MS, () => this.look());
    home.on("advert", note);
    this.cancel = () => {
      stopLooking();
      home.off("advert", note);
    };
  }

  status(): WalkStatus {
    const { home, device, room, clock } = this.options;
    const heard = this.recorder.latest().filter(({ at }) => at > clock.now() - HEARING_MS);
    const scanners = home.rooms.placedScanners
      .filter(({ working }) => working)
      .map(({ name }) => ({ name, rssi: heard.find(({ scanner }) => scanner === name)?.rssi }));
    return { state: this.state, room, device: device.id, progress: this.progress, message: this.message, scanners };
  }

  private look(): void {
    const { share, lacks, outcome } = walkProgress(
      this.recorder.readings,
      this.options.clock.now() - this.recorder.startedAt,
    );
    this.progress = Math.max(this.progress, share);
    this.message = lacks && ASKS[lacks];
    if (outcome === undefined) return;
    this.cancel();
    if (outcome === "done") void this.save(lacks);
    else
      this.end(
        "failed",
        `No scanner heard enough of ${this.options.device.settings.name}. Wake it, or put a scanner nearer.`,
      );
  }

  private save(lacks: WalkProgress["lacks"]): Promise<void> {
    return this.options.save(this.recorder).then(
      () => this.end("done", lacks && SHORTCOMINGS[lacks]),
      (error) => this.end("failed", messageOf(error)),
    );
  }

  private end(state: "done" | "failed", message: string | undefined): void {
    this.state = state;
    this.message = message;
  }
}
