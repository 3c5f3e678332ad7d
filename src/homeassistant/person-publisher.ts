// Gives each person one tracker and one room sensor.

import { RetainedGroup, type RetainedSet } from "../io/mqtt/retained.ts";
import type { PersonReport } from "../presence/report.ts";
import { isoTime } from "../support/time.ts";
import { zonesOf } from "./attributes.ts";
import { entity, objectId, type RetainedMessage, roomSensor } from "./entity.ts";
import { OFFLINE, ONLINE, roomPayload, statePayload, TRACKER_LEAVES, type TrackerOptions } from "./settings.ts";
import { personUniqueId, type Topics } from "./topics.ts";

export class PersonPublisher {
  private readonly discovery: RetainedGroup;
  private ids: ReadonlySet<string> = new Set();

  constructor(
    private readonly settings: TrackerOptions,
    private readonly topics: Topics,
    private readonly retained: RetainedSet,
  ) {
    this.discovery = new RetainedGroup(retained);
  }

  /** Announces these people, and clears the topics of all others. */
  setPeople(people: readonly PersonReport[]): void {
    const { settings, topics, retained } = this;
    const ids = new Set(people.map(({ id }) => id));
    if (settings.discovery) this.discovery.replace(people.flatMap((person) => this.discoveryOf(person)));
    for (const id of this.ids)
      if (!ids.has(id)) for (const leaf of TRACKER_LEAVES) retained.clearLater(topics.person(id, leaf));
    this.ids = ids;
    for (const person of people) this.update(person);
  }

  update(person: PersonReport): void {
    const { id, available, reason, coverage, room, carrying, devices, since } = person;
    if (!this.ids.has(id)) return;
    const set = (leaf: string, payload: string, brief?: string) =>
      this.retained.set(this.topics.person(id, leaf), payload, this.settings.qos, brief);
    const zones = { in_zones: zonesOf(person) };
    const attributes = {
      reason,
      coverage,
      room: room ?? null,
      carrying: (room && carrying) ?? null,
      devices,
      since: since === undefined ? null : isoTime(since),
    };
    // The attributes go first, so that an automation triggered by the state reads the ones that belong to it.
    set("attributes", JSON.stringify({ ...attributes, ...zones }), JSON.stringify(zones));
    set("state", statePayload(person, this.settings));
    set("room", roomPayload(person));
    set("availability", available ? ONLINE : OFFLINE);
  }

  private discoveryOf({ id, name }: PersonReport): RetainedMessage[] {
    const { settings, topics } = this;
    const uniqueId = personUniqueId(id);
    const owner = {
      topics,
      qos: settings.qos,
      availability: [topics.status, topics.person(id, "availability")],
      device: { identifiers: [uniqueId], name, model: "Person", via_device: topics.gatewayId },
    };
    const tracker = entity(owner, `device_tracker.${objectId(id)}`, uniqueId, {
      name: null,
      source_type: settings.source_type ?? "bluetooth_le",
      state_topic: topics.person(id, "state"),
      json_attributes_topic: topics.person(id, "attributes"),
      payload_home: settings.payload_home,
      payload_not_home: settings.payload_not_home,
      icon: "mdi:account",
    });
    return [tracker, roomSensor(owner, id, `${uniqueId}-room`, topics.person(id, "room"))];
  }
}
