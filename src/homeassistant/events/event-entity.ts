// The event entity of a device, of a person and of the household.

import type { EventSubject } from "../../engine/changes.ts";
import { slug } from "../../support/text.ts";
import { type EntityOwner, entity, objectId, type RetainedMessage } from "../entity.ts";
import { deviceUniqueId, personUniqueId, type Topics } from "../topics.ts";

/** The first of each is an arrival, and the second a departure. */
export const EVENT_TYPES = {
  device: ["arrived", "left"],
  person: ["arrived", "left", "left_behind"],
  household: ["first_arrived", "last_left"],
} as const;

/** The hub subscribes to the level above this, and the broker must be able to tell it that nobody listens to an event. */
const LEAF = "events/presence";

export function eventEntityOf(topics: Topics, { kind, id }: EventSubject) {
  if (kind === "household")
    return {
      entityId: `event.${slug(topics.base)}_household`,
      uniqueId: `${topics.gatewayId}-household`,
      topic: topics.household(LEAF),
    };
  const tracker = kind === "device" ? deviceUniqueId(id) : personUniqueId(id);
  return {
    entityId: `event.${objectId(id, "presence")}`,
    uniqueId: `${tracker}-presence`,
    topic: topics[kind](id, LEAF),
  };
}

/** It is available with the hub, whatever its tracker is, since an event that finds it unavailable triggers nothing. */
export function eventDiscovery(owner: EntityOwner, subject: EventSubject): RetainedMessage {
  const { topics } = owner;
  const { entityId, uniqueId, topic } = eventEntityOf(topics, subject);
  return entity({ ...owner, qos: 1, availability: [topics.status] }, entityId, uniqueId, {
    name: subject.kind === "household" ? "Household" : "Presence",
    icon: "mdi:door",
    event_types: EVENT_TYPES[subject.kind],
    state_topic: topic,
  });
}
