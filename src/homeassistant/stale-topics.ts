// Clears the retained topics that earlier runs left on the broker. It finds them by subscribing, so it needs no saved
// state.

import type { Message } from "../io/mqtt/subscriptions.ts";
import { FORBIDDEN_IN_TOPIC } from "../io/mqtt/topic.ts";
import { type Cancel, Timer } from "../support/clock.ts";
import { isRecord, parseObject } from "../support/json.ts";
import { count } from "../support/text.ts";
import type { Announcements } from "./announcements.ts";
import { ORIGIN } from "./entity.ts";
import type { ExtraTopics } from "./extra-topics.ts";
import { type BrokerParts, OFFLINE } from "./settings.ts";
import { deviceIdIn, personUniqueId } from "./topics.ts";

/**
 * The sweep waits this long for retained messages to arrive, and for another gateway on our base topic to show itself.
 */
const SWEEP_DELAY_MS = 1000;
/**
 * After a lost connection the sweep waits longer. The cause may be another gateway with our client id, and then the
 * broker drops us again within this time.
 */
const RECONNECT_SWEEP_DELAY_MS = 7000;

interface StaleTopicOptions extends BrokerParts {
  /** Whether a topic about this device must stay, although this run has not published it yet. */
  keeps(deviceId: string, isDiscovery: boolean): boolean;
  readonly extraTopics: ExtraTopics;
  readonly announcements: Announcements;
  /** Whether there are devices that cannot be read just now. A device's topics then stay, but it is unavailable. */
  hasUnreadDevices(): boolean;
  /** The same for people. */
  hasUnreadPeople(): boolean;
  /** Whether another hub shares the base topic, or the files have been lost. Nothing is cleared then. */
  inDoubt(): boolean;
}

export class StaleTopicCleaner {
  /** The retained topics that were found, each with the id of the device that it is about, if any. */
  private readonly found = new Map<string, string | undefined>();
  private readonly timer: Timer;
  private subscriptions: Cancel[] = [];
  private stopDiscovery: Cancel;
  private sweepDelayMs = SWEEP_DELAY_MS;

  constructor(private readonly options: StaleTopicOptions) {
    const { connection, retained, clock } = options;
    this.timer = new Timer(clock, () => this.sweep());
    this.stopDiscovery = this.subscribeToDiscovery();
    connection.on("disconnect", () => {
      this.sweepDelayMs = RECONNECT_SWEEP_DELAY_MS;
      this.subscribe();
    });
    retained.on("synced", () => this.timer.set(this.sweepDelayMs));
    this.subscribe();
  }

  /** Reads the broker's retained topics anew, since the hub has begun or ceased to doubt itself. */
  lookAgain(): void {
    for (const cancel of [...this.subscriptions.splice(0), this.stopDiscovery]) cancel();
    this.stopDiscovery = this.subscribeToDiscovery();
    this.subscribe();
    if (this.options.retained.announced) this.timer.set(this.sweepDelayMs);
  }

  stop(): void {
    this.timer.cancel();
  }

  private subscribeToDiscovery(): Cancel {
    const { topics, connection } = this.options;
    return connection.subscribe(topics.discovery("+", "+"), (message) => this.noticeDiscovery(message));
  }

  /**
   * Subscribes to our own topics. The sweep unsubscribes again, or the broker would echo every state that we publish.
   */
  private subscribe(): void {
    const { topics, connection } = this.options;
    this.timer.cancel();
    if (this.subscriptions.length > 0) return;
    const devices = topics.device("", "").slice(0, -1);
    this.subscriptions = [
      connection.subscribe(`${devices}+/+`, ({ topic, retained }) => {
        if (retained) this.note(topic, topic.slice(devices.length).split("/")[0]);
      }),
      ...[
        topics.proxies,
        topics.person("+", "+"),
        topics.room("+", "+"),
        topics.host("sensors", "+", "+"),
        topics.host("actuators", "+", "availability"),
        topics.host("actuators", "+", "state"),
      ].map((filter) => connection.subscribe(filter, ({ topic, retained }) => retained && this.note(topic, undefined))),
      connection.subscribe(topics.extras, ({ topic, payload, retained }) => {
        const listed = parseObject(`{"topics":${payload}}`)?.topics;
        if (!retained || !Array.isArray(listed)) return;
        for (const extra of [...listed, topic]) {
          if (typeof extra === "string" && extra !== "" && !FORBIDDEN_IN_TOPIC.test(extra)) this.note(extra, undefined);
        }
      }),
    ];
  }

  private note(topic: string, deviceId: string | undefined): void {
    const { topics, retained, keeps, hasUnreadDevices } = this.options;
    // A device that cannot be read is marked unavailable, or its retained state would pass for a current one.
    if (deviceId !== undefined && hasUnreadDevices() && !keeps(deviceId, false))
      retained.set(topics.device(deviceId, "availability"), OFFLINE);
    if (this.mayBeUnreadPerson(topic) && topic.endsWith("/availability") && !retained.has(topic))
      retained.set(topic, OFFLINE);
    this.found.set(topic, deviceId);
    // A slow broker can still be sending after the sweep.
    if (this.timer.pending || this.subscriptions.length === 0) this.timer.set(this.sweepDelayMs);
  }

  private mayBeUnreadPerson(topic: string): boolean {
    const { topics, hasUnreadPeople } = this.options;
    return hasUnreadPeople() && (topic.startsWith(`${topics.base}/people/`) || topic.includes(personUniqueId("")));
  }

  private noticeDiscovery({ topic, payload, retained }: Message): void {
    const { topics, log } = this.options;
    if (!topic.includes("/inrange")) return;
    const config = parseObject(payload);
    if (!isRecord(config?.origin) || config.origin.name !== ORIGIN || !Array.isArray(config.availability)) return;
    const [first] = config.availability;
    const ownersStatus = isRecord(first) ? first.topic : undefined;
    if (ownersStatus === topics.status) {
      if (retained) this.note(topic, deviceIdIn(topic));
      return;
    }
    this.found.delete(topic);
    const id = deviceIdIn(topic);
    if (id !== undefined && this.options.retained.has(topic)) {
      const base = String(ownersStatus).replace("/bridge/state", "");
      log.warn(
        `Another gateway, on the base topic "${base}", also announces the device id "${id}", and Home Assistant ` +
          "shows only the later one. If it is still in use, give the device another id in one of the two.",
      );
    }
  }

  private sweep(): void {
    const { topics, retained, extraTopics, log, keeps, inDoubt, hasUnreadDevices } = this.options;
    const stale = [...this.found].filter(([topic, id]) => {
      const isDiscovery = !topic.startsWith(`${topics.base}/devices/`);
      const kept = id !== undefined && (hasUnreadDevices() || keeps(id, isDiscovery));
      return !retained.has(topic) && !extraTopics.has(topic) && !kept && !this.mayBeUnreadPerson(topic);
    });
    this.found.clear();
    for (const cancel of this.subscriptions.splice(0)) cancel();
    if (stale.length === 0 || inDoubt()) return;
    for (const [topic] of stale) {
      if (topic.endsWith("/config")) this.options.announcements.withdraw(topic);
      else retained.clearLater(topic);
    }
    log.info(`Cleared ${count(stale.length, "retained topic")} that this config no longer has`);
  }
}
