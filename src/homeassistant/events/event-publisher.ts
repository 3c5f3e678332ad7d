// Delivers each arrival and departure to Home Assistant exactly once. Where the integration runs, it confirms each.

import { randomBytes } from "node:crypto";
import type { ChangeOf, EventSubject } from "../../engine/changes.ts";
import type { Engine } from "../../engine/engine.ts";
import type { SavedSubject } from "../../engine/events.ts";
import type { PublishRefusal } from "../../io/mqtt/faults.ts";
import { backoffMs } from "../../support/backoff.ts";
import { Timer } from "../../support/clock.ts";
import { listed } from "../../support/text.ts";
import { isoTime } from "../../support/time.ts";
import type { IntegrationLink } from "../integration/link.ts";
import type { BrokerParts } from "../settings.ts";
import { Audience } from "./audience.ts";
import { EventChannel, type SentEvent } from "./channel.ts";
import { EVENT_TYPES, eventEntityOf } from "./event-entity.ts";

const LOOK_AGAIN_MS = 1000;
/** An event entity's state is the time of its last event, so two within a millisecond would be one change. */
const APART_MS = 20;
/**
 * An event that was lost is sent again after these waits, and after that only when Home Assistant is next heard from.
 * One that the broker refuses is tried for as long as it holds true, because a broker does not say when it relents.
 */
const RETRY_MS = [1000, 2000, 5000];

interface Delivery {
  readonly subject: EventSubject;
  readonly entity: { readonly topic: string; readonly uniqueId: string };
  readonly channel: EventChannel;
  /** Nothing is done before this. It is Infinity while an answer, or Home Assistant, is awaited. */
  notBefore: number;
  /** The id of the event that the broker has yet to acknowledge. */
  underWay: string | undefined;
  /** The id of the event that has just been acknowledged, and is about to be asked after. */
  justSent: string | undefined;
  isAsking: boolean;
  failures: number;
}

/** What has been told, as the next run needs to know it. */
export interface SavedEvents {
  /** Home Assistant had stopped, and had not been seen to come back. */
  readonly home_assistant_away: boolean;
  readonly told: readonly (SavedSubject & { readonly unconfirmed?: readonly SentEvent[] | undefined })[];
}

const keyOf = ({ kind, id }: EventSubject) => `${kind} ${id}`;

export class EventPublisher {
  private readonly audience: Audience;
  private readonly deliveries = new Map<string, Delivery>();
  private readonly timer: Timer;
  private stopped = false;

  /** `changed` is called when there is something new to `save`. */
  constructor(
    private readonly parts: BrokerParts,
    private readonly link: IntegrationLink,
    private readonly home: Engine,
    saved: SavedEvents | undefined,
    private readonly changed: () => void,
  ) {
    const { connection, retained, clock } = parts;
    const startOver = () => {
      for (const delivery of this.deliveries.values()) Object.assign(delivery, { notBefore: -Infinity, failures: 0 });
      this.flush();
    };
    this.timer = new Timer(clock, () => this.flush());
    this.audience = new Audience(parts, link, saved?.home_assistant_away ?? false, () => {
      startOver();
      changed();
    });
    for (const { kind, id, state, unconfirmed } of saved?.told ?? [])
      if (unconfirmed) this.deliveryOf({ kind, id }).channel.resume(state, unconfirmed);
    link.on("fired", (id) => {
      // The integration tells every hub on the broker, so the event may be another's.
      for (const delivery of this.deliveries.values()) {
        if (!delivery.channel.fired(id)) continue;
        delivery.failures = 0;
        changed();
      }
    });
    connection.on("end", startOver);
    retained.on("synced", () => this.flush());
  }

  verdict({ subject, state, event }: ChangeOf<"verdict">): void {
    const [arrived, left] = EVENT_TYPES[subject.kind];
    const payload = event && { event_type: state === "home" ? arrived : left, ...event, at: this.time };
    const delivery = this.deliveryOf(subject);
    delivery.channel.turn(state, payload);
    this.news(delivery);
  }

  leftBehind({ person, devices }: ChangeOf<"leftBehind">): void {
    const what = listed(
      devices.map(({ settings }) => settings.name),
      10,
    );
    const about = { devices: devices.map(({ id }) => id), what, room: devices[0]?.room ?? null, at: this.time };
    const delivery = this.deliveryOf({ kind: "person", id: person.id });
    delivery.channel.notice = { event_type: "left_behind", ...about };
    this.news(delivery);
  }

  /** Call when a device or a person may have been removed. */
  prune(): void {
    for (const [key, delivery] of this.deliveries) {
      if (this.home.stateOf(delivery.subject)) continue;
      this.deliveries.delete(key);
      this.noteRefusal(delivery, undefined);
    }
  }

  /** Each subject gets the state that was last told, so that the next run tells what this one could not. */
  save(): SavedEvents {
    const told = this.home.savedSubjects().map((one) => {
      const { told: state = one.state, unconfirmed = [] } = this.deliveries.get(keyOf(one))?.channel ?? {};
      return { ...one, state, unconfirmed: unconfirmed.length > 0 ? unconfirmed : undefined };
    });
    return { home_assistant_away: this.audience.isAway, told };
  }

  stop(): void {
    this.stopped = true;
    this.timer.cancel();
  }

  private get time(): string {
    return isoTime(this.parts.clock.wall());
  }

  private deliveryOf(subject: EventSubject): Delivery {
    const idle = { notBefore: -Infinity, underWay: undefined, justSent: undefined, isAsking: false, failures: 0 };
    const delivery = this.deliveries.get(keyOf(subject)) ?? {
      subject,
      entity: eventEntityOf(this.parts.topics, subject),
      channel: new EventChannel(),
      ...idle,
    };
    this.deliveries.set(keyOf(subject), delivery);
    return delivery;
  }

  private news(delivery: Delivery): void {
    if (delivery.failures > 0 && !delivery.underWay) Object.assign(delivery, { notBefore: -Infinity, failures: 0 });
    this.deliver(delivery);
    this.changed();
  }

  private flush(): void {
    for (const delivery of this.deliveries.values()) this.deliver(delivery);
  }

  private deliver(delivery: Delivery): void {
    const { channel, notBefore, underWay } = delivery;
    const isCheckable = channel.unconfirmed.length > 0 && this.link.isOnline;
    if (this.stopped || delivery.isAsking || notBefore === Infinity) return;
    if (!channel.hasNews && !isCheckable && !underWay) {
      this.noteRefusal(delivery, undefined);
      return;
    }
    if (this.parts.clock.now() < notBefore || !this.audience.isListening) {
      if (!this.timer.pending) this.timer.set(LOOK_AGAIN_MS);
      return;
    }
    if (this.parts.retained.isBehind) {
      // An automation on the event must find the state that belongs to it.
      this.timer.set(APART_MS);
      return;
    }
    delivery.underWay = undefined;
    if (isCheckable) return void this.check(delivery);
    // The connection ended before the broker had acknowledged it, and nobody can say whether it arrived.
    channel.lost(underWay);
    this.send(delivery);
  }

  private send(delivery: Delivery): void {
    const { connection } = this.parts;
    const id = randomBytes(6).toString("hex");
    const { channel, subject } = delivery;
    if (!this.home.people.get(subject.id)?.presence.leftBehind) channel.notice = undefined;
    const payload = channel.next(id, this.home.stateOf(subject));
    if (!payload) {
      if (!this.timer.pending) this.timer.set(LOOK_AGAIN_MS);
      return;
    }
    const { topic } = delivery.entity;
    Object.assign(delivery, { underWay: id, notBefore: Infinity });
    connection.offer(topic, JSON.stringify({ ...payload, id }), { qos: 1, retain: false }, (refusal, isUnheard) => {
      this.noteRefusal(delivery, refusal);
      Object.assign(delivery, { underWay: undefined, justSent: this.link.isOnline ? id : undefined });
      if (refusal && channel.lost(id)) this.wait(delivery, backoffMs(RETRY_MS, delivery.failures++));
      else this.settle(delivery, isUnheard === true && channel.lost(id));
    });
  }

  private noteRefusal({ entity }: Delivery, refusal: PublishRefusal | undefined): void {
    this.parts.retained.refusals.note(entity.topic, refusal, Number.MAX_SAFE_INTEGER);
  }

  private async check(delivery: Delivery): Promise<void> {
    const { channel, justSent, entity } = delivery;
    Object.assign(delivery, { isAsking: true, justSent: undefined });
    const answer = await this.link.ask("last_event", { unique_id: entity.uniqueId });
    delivery.isAsking = false;
    if (answer?.entity === "available") {
      const isLost = channel.confirm(answer.event, answer.fired === true);
      if (!isLost) delivery.failures = 0;
      return this.settle(delivery, isLost);
    }
    if (answer?.entity === "absent") channel.unconfirmed = [];
    // An entity that is unavailable does not show its last event, but cannot have fired the one that was just sent.
    if (answer?.entity === "unavailable") channel.lost(justSent);
    this.settle(delivery, answer?.entity === "unavailable");
  }

  private settle(delivery: Delivery, hasFailed: boolean): void {
    this.wait(delivery, hasFailed ? (RETRY_MS[delivery.failures++] ?? Infinity) : APART_MS);
  }

  private wait(delivery: Delivery, waitMs: number): void {
    const { clock } = this.parts;
    delivery.notBefore = clock.now() + waitMs;
    if (waitMs < Infinity) clock.after(waitMs, () => this.deliver(delivery));
    this.changed();
  }
}
