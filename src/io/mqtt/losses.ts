import type { Clock } from "../../support/clock.ts";
import { hangUpFault, sharedIdFault } from "./faults.ts";

/** A broker drops a client when another connects with the same id, so several short connections mean a second gateway. */
const SHORT_LIFE_MS = 6000;
const SHORT_LIVES = 3;
/** A message at QoS 0 is never answered, so it is blamed for a hang-up only if that follows this closely. */
const JUST_SENT_MS = 50;

/** Explains why connections are lost. One loss says little, but a run of short connections has a cause. */
export class Losses {
  shortLives = 0;
  private whilePublishing = 0;
  private connectedAt = 0;
  private readonly unanswered = new Set<{ readonly topic: string }>();
  private lastAtQos0: { readonly topic: string; readonly at: number } | undefined;

  constructor(
    private readonly clientId: string,
    private readonly clock: Clock,
  ) {}

  get looping(): boolean {
    return this.shortLives >= SHORT_LIVES;
  }

  connected(): void {
    this.connectedAt = this.clock.now();
    this.unanswered.clear();
  }

  /** Notes a message that the broker may hang up on. Returns the function to call when the broker has answered it. */
  sent(topic: string, qos: number): () => void {
    const message = { topic, at: this.clock.now() };
    if (qos > 0) this.unanswered.add(message);
    else this.lastAtQos0 = message;
    return () => this.unanswered.delete(message);
  }

  /** Counts a loss, and returns its likely cause if one shows. `takenOver`: the broker said that another client has our id. */
  explain(takenOver: boolean): string | undefined {
    const now = this.clock.now();
    const justSent = this.lastAtQos0 && now - this.lastAtQos0.at < JUST_SENT_MS ? this.lastAtQos0 : undefined;
    const [suspect = justSent] = this.unanswered;
    this.shortLives = now - this.connectedAt < SHORT_LIFE_MS ? this.shortLives + 1 : 0;
    this.whilePublishing = suspect ? this.whilePublishing + 1 : 0;
    if (takenOver) return sharedIdFault(this.clientId);
    if (!this.looping) return undefined;
    return suspect && this.whilePublishing >= SHORT_LIVES ? hangUpFault(suspect.topic) : sharedIdFault(this.clientId);
  }
}
