// Publishes sensors whose states the automation editor lists. Home Assistant ignores a state that is not among their
// options, and fails on options that lack the present state. So an option comes before its state, and goes after it.

import type { Qos } from "../io/mqtt/connection.ts";
import { Timer } from "../support/clock.ts";
import type { RetainedMessage } from "./entity.ts";
import { type PublisherParts, UNKNOWN } from "./settings.ts";

/** Home Assistant has taken a change of an entity over within this. A burst of new rooms is also announced as one. */
const SETTLE_MS = 1000;

export interface EnumSensor {
  readonly topic: string;
  readonly qos: Qos;
  /** The view of the page that its device links to. */
  readonly view: string;
  /** It gives no message if the sensor is not to be announced. */
  discovery(options: readonly string[]): RetainedMessage[];
}

interface AnnouncedEnum {
  sensor: EnumSensor;
  readonly replace: (messages: RetainedMessage[]) => void;
  options: readonly string[];
  discoveryTopic: string | undefined;
  /** Its state was sent just after the option for it, and Home Assistant may not have taken that over yet. */
  isFresh: boolean;
}

export class EnumSensors {
  private readonly sensors = new Map<string, AnnouncedEnum>();
  private readonly settle: Timer;

  /** `options` are those of the run before, one of which Home Assistant may still be showing. */
  constructor(
    private readonly parts: PublisherParts,
    private readonly names: () => readonly string[],
    public options: readonly string[] = [],
  ) {
    this.settle = new Timer(parts.clock, () => this.settled());
    parts.retained.on("synced", () => this.review());
  }

  /** Adds a sensor, or announces it anew. */
  set(sensor: EnumSensor): void {
    const known = this.sensors.get(sensor.topic);
    const entry = known ?? {
      sensor,
      replace: this.parts.announcements.group(sensor.view),
      options: [],
      discoveryTopic: undefined,
      isFresh: false,
    };
    entry.sensor = sensor;
    this.sensors.set(sensor.topic, entry);
    // The options that were saved may be older than the state that Home Assistant shows.
    if (!known && this.sensors.size === 1) this.add(this.names());
    this.announce(entry);
  }

  remove(topic: string): void {
    this.sensors.get(topic)?.replace([]);
    if (this.sensors.delete(topic)) this.parts.retained.clearLater(topic);
  }

  publish(topic: string, state: string): void {
    const entry = this.sensors.get(topic);
    if (!entry) return;
    const { retained } = this.parts;
    if (state !== UNKNOWN && !entry.options.includes(state)) {
      this.add([state, ...this.names()]);
      this.announce(entry);
      entry.isFresh = retained.announced;
      this.settle.set(SETTLE_MS);
    }
    retained.set(topic, state, entry.sensor.qos, { after: entry.discoveryTopic });
  }

  /** Call when there may be other names. */
  review(): void {
    if (!this.settle.pending) this.settle.set(SETTLE_MS);
  }

  stop(): void {
    this.settle.cancel();
  }

  private add(names: readonly string[]): void {
    this.options = sorted([...this.options, ...names]);
  }

  private announce(entry: AnnouncedEnum): void {
    entry.options = this.options;
    const messages = entry.sensor.discovery(this.options);
    entry.discoveryTopic = messages[0]?.[0];
    entry.replace(messages);
  }

  /** An option may only go once Home Assistant has had time to take the state that replaces it. */
  private settled(): void {
    const { retained } = this.parts;
    // While the broker is away, the states that Home Assistant shows are not known.
    if (!retained.isOnline) return;
    if (retained.isBehind || this.repeatFresh()) this.review();
    else this.renewOptions();
  }

  /** Returns whether there was any state to send again. */
  private repeatFresh(): boolean {
    const { retained } = this.parts;
    const fresh = [...this.sensors.values()].filter(({ isFresh }) => isFresh);
    for (const entry of fresh) {
      const { topic, qos } = entry.sensor;
      entry.isFresh = false;
      retained.force(topic, retained.payloadOf(topic) ?? UNKNOWN, qos, { after: entry.discoveryTopic });
    }
    return fresh.length > 0;
  }

  private renewOptions(): void {
    const { retained } = this.parts;
    const states = [...this.sensors.keys()].map((topic) => retained.payloadOf(topic) ?? UNKNOWN);
    const wanted = sorted([...this.names(), ...states]);
    if (String(wanted) !== String(this.options)) this.options = wanted;
    for (const entry of this.sensors.values()) if (entry.options !== this.options) this.announce(entry);
  }
}

function sorted(names: readonly string[]): string[] {
  return [...[...new Set(names)].filter((name) => name !== UNKNOWN && name !== "not_home").sort(), "not_home"];
}
