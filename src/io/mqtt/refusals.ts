import { type Clock, Timer } from "../../support/clock.ts";
import type { Log } from "../../support/log.ts";
import { count } from "../../support/text.ts";
import { type PublishRefusal, refusalFault } from "./faults.ts";

/** Refusals are logged this long after the first, so that one line covers all that have the same cause. */
const COLLECT_MS = 1000;
/** A recovery is logged once it has lasted this long, so that a broker that wavers does not flood the log. */
const CALM_MS = 5000;
const MOST_NAMED = 3;

interface RefusedTopic extends PublishRefusal {
  readonly topic: string;
  readonly rank: number;
}

/** The topics whose latest message did not reach the broker. It tells the user why, and logs each cause once. */
export class Refusals {
  private readonly byTopic = new Map<string, RefusedTopic>();
  private readonly logged = new Set<string>();
  private readonly collected: Timer;
  private readonly calm: Timer;

  constructor(clock: Clock, log: Log) {
    this.collected = new Timer(clock, () => {
      for (const [cause, topics] of this.byCause()) {
        if (!this.logged.has(cause)) log.error(`${describe(cause, topics)} inrange keeps trying.`);
        this.logged.add(cause);
      }
    });
    this.calm = new Timer(clock, () => {
      this.logged.clear();
      log.info("The broker takes all of inrange's messages again");
    });
  }

  /** Each cause with its cure. */
  get problem(): string | undefined {
    return [...this.byCause()].map(([cause, topics]) => describe(cause, topics)).join(" ") || undefined;
  }

  /** Records what became of a topic's latest message. A problem names the topics of a lower rank first. */
  note(topic: string, refusal: PublishRefusal | undefined, rank = 0): void {
    if (refusal) {
      this.byTopic.set(topic, { ...refusal, topic, rank });
      this.calm.cancel();
      if (!this.collected.pending) this.collected.set(COLLECT_MS);
    } else if (this.byTopic.delete(topic) && this.byTopic.size === 0 && this.logged.size > 0) this.calm.set(CALM_MS);
  }

  clear(): void {
    this.byTopic.clear();
    this.logged.clear();
    this.collected.cancel();
    this.calm.cancel();
  }

  private byCause() {
    const groups = new Map<PublishRefusal["cause"], RefusedTopic[]>();
    for (const refused of this.byTopic.values()) {
      const group = groups.get(refused.cause) ?? [];
      groups.set(refused.cause, group);
      group.push(refused);
    }
    return groups;
  }
}

function describe(cause: PublishRefusal["cause"], refused: readonly RefusedTopic[]): string {
  const named = refused.toSorted((a, b) => a.rank - b.rank || (a.topic < b.topic ? -1 : 1)).slice(0, MOST_NAMED);
  const more = refused.length > named.length ? ` and ${count(refused.length - named.length, "other topic")}` : "";
  const limit = refused.reduce((least, { limit = 0 }) => Math.min(least, limit), Infinity);
  return refusalFault({ cause, limit }, named.map(({ topic }) => topic).join(", ") + more);
}
