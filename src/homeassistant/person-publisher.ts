// Gives each person a tracker, an event entity, and the sensors of their place.

import type { PersonReport } from "../presence/report.ts";
import { isoTime } from "../support/time.ts";
import { zonesOf } from "./attributes.ts";
import { entity, objectId, type RetainedMessage } from "./entity.ts";
import { eventDiscovery } from "./events/event-entity.ts";
import type { PlacePublisher } from "./place-publisher.ts";
import { OFFLINE, ONLINE, type PublisherParts, statePayload, TRACKER_LEAVES, type TrackerOptions } from "./settings.ts";
import { personUniqueId } from "./topics.ts";
import { setTracker } from "./tracker-state.ts";

export class PersonPublisher {
  private readonly discoveries = new Map<string, (messages: RetainedMessage[]) => void>();

  constructor(
    private readonly parts: PublisherParts,
    private readonly settings: TrackerOptions,
    private readonly places: PlacePublisher,
  ) {}

  /** Announces these people, and clears the topics of all others. */
  setPeople(people: readonly PersonReport[]): void {
    const ids = new Set(people.map(({ id }) => id));
    for (const [id, replace] of this.discoveries) {
      if (ids.has(id)) continue;
      replace([]);
      this.places.remove(this.topicOf(id));
      for (const leaf of TRACKER_LEAVES) this.parts.retained.clearLater(this.topicOf(id)(leaf));
      this.discoveries.delete(id);
    }
    for (const person of people) {
      this.announce(person);
      this.update(person);
    }
  }

  update(person: PersonReport): void {
    const { id, available, reason, coverage, room, carrying, devices, since, lastMoved, leftBehind } = person;
    if (!this.discoveries.has(id)) return;
    const { retained } = this.parts;
    const { qos } = this.settings;
    const topic = this.topicOf(id);
    const attributes = {
      reason,
      coverage,
      room: room ?? null,
      carrying: (room && carrying) ?? null,
      devices,
      left_behind: leftBehind?.devices ?? [],
      since: since === undefined ? null : isoTime(since),
      last_moved: lastMoved === undefined ? null : isoTime(lastMoved),
      in_zones: zonesOf(person),
    };
    setTracker(retained, topic, statePayload(person, this.settings), attributes, qos);
    this.places.update(topic, person, qos);
    retained.set(topic("availability"), available ? ONLINE : OFFLINE, qos);
  }

  private topicOf(id: string): (leaf: string) => string {
    return (leaf) => this.parts.topics.person(id, leaf);
  }

  private announce({ id, name }: PersonReport): void {
    const { topics, announcements } = this.parts;
    const { qos, discovery, source_type = "bluetooth_le", payload_home, payload_not_home } = this.settings;
    const [uniqueId, topic, view] = [personUniqueId(id), this.topicOf(id), `#/person/${id}`];
    const owner = {
      topics,
      qos,
      availability: [topics.status, topic("availability")],
      device: { identifiers: [uniqueId], name, manufacturer: "inrange", model: "Person", via_device: topics.gatewayId },
    };
    const tracker = entity(owner, `device_tracker.${objectId(id)}`, uniqueId, {
      name: null,
      source_type,
      state_topic: topic("state"),
      json_attributes_topic: topic("attributes"),
      payload_home,
      payload_not_home,
      icon: "mdi:account",
    });
    const replace = this.discoveries.get(id) ?? announcements.group(view);
    this.discoveries.set(id, replace);
    replace(discovery ? [tracker, eventDiscovery(owner, { kind: "person", id })] : []);
    this.places.announce({ id, uniqueId, owner, discovery, view, topic });
  }
}
