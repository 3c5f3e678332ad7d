import type { Clock } from "../../support/clock.ts";
import type { PublishRefusal } from "./faults.ts";
import { matches } from "./topic.ts";

/** `online` is taken back once a verdict has been stale for this long. Home Assistant's automations notice each outage. */
const STALE_FOR_MS = 5000;

export interface StatusSettings {
  readonly topic: string;
  readonly online: string;
  readonly offline: string;
  /** Filters for the topics that `online` vouches for, with the most important first. */
  readonly verdicts?: readonly string[];
}

/** Decides what the status topic says. It is `online` only while the broker has the latest of every verdict. */
export class StatusTopic {
  readonly topic: string;
  /** Whether `online` is the last that was said on this connection. */
  isOnline = false;
  private said: string | undefined;
  private readonly awaited = new Set<string>();
  private readonly staleSince = new Map<string, number>();
  /** The verdicts that the broker has ever been seen to take, each with its payload if that was on this connection. */
  private readonly taken = new Map<string, string | undefined>();

  constructor(
    private readonly settings: StatusSettings,
    private readonly clock: Clock,
  ) {
    this.topic = settings.topic;
  }

  /** Whether the outcome of a verdict is still to come. */
  get waiting(): boolean {
    return this.awaited.size > 0;
  }

  /** Orders topics by importance: the verdicts, then those beside the status, then the rest. */
  rank(topic: string): number {
    const filters = [...(this.settings.verdicts ?? []), this.topic.replace(/[^/]*$/, "+"), "#"];
    return filters.findIndex((filter) => matches(filter, topic));
  }

  connected(): void {
    this.isOnline = false;
    this.said = undefined;
    this.awaited.clear();
    this.staleSince.clear();
    for (const topic of this.taken.keys()) this.taken.set(topic, undefined);
  }

  /** Has the status sent again. `offline` is repeated only if it was refused, because hearing it starts a new sync. */
  repeat(refused?: "refused"): void {
    if (refused || this.said === this.settings.online) this.said = undefined;
  }

  /** Returns whether the topic is a verdict. */
  sent(topic: string): boolean {
    const isVerdict = this.settings.verdicts?.some((filter) => matches(filter, topic)) ?? false;
    if (isVerdict) this.awaited.add(topic);
    return isVerdict;
  }

  settled(topic: string, payload: string, refusal: PublishRefusal | undefined): void {
    if (!this.awaited.delete(topic)) return;
    // A topic that could never be read is taken to be write-only, or such a user would never be online.
    const writeOnly = refusal?.cause === "unconfirmed" && !this.taken.has(topic);
    if (payload === "") this.taken.delete(topic);
    else if (!refusal) this.taken.set(topic, payload);
    if (payload === "" || writeOnly || this.taken.get(topic) === payload) this.staleSince.delete(topic);
    else if (!this.staleSince.has(topic)) this.staleSince.set(topic, this.clock.now());
  }

  /** Returns the payload to send now, if there is one, and counts it as sent. */
  next(): string | undefined {
    const { online, offline } = this.settings;
    const [oldest] = this.staleSince.values();
    const payload = oldest === undefined ? online : this.clock.now() - oldest >= STALE_FOR_MS ? offline : undefined;
    if (payload === undefined || payload === this.said) return undefined;
    this.said = payload;
    this.isOnline = payload === online;
    return payload;
  }
}
