// The ids that entities have in Home Assistant. Only its integration knows of one that was taken or has been renamed.

import { objectId } from "../../../homeassistant/entity.ts";
import { eventEntityOf } from "../../../homeassistant/events/event-entity.ts";
import { deviceUniqueId, personUniqueId } from "../../../homeassistant/topics.ts";
import type { WebContext } from "../context.ts";

/** Resolves with the ids that the entities of a device or a person have, or would get. */
export async function entityIdsOf({ integration, mqtt }: WebContext, kind: "device" | "person", id: string) {
  const own = kind === "device" ? deviceUniqueId(id) : personUniqueId(id);
  const event = eventEntityOf(mqtt.topics, { kind, id });
  const usual = {
    entity_id: `device_tracker.${objectId(id)}`,
    room_entity_id: `sensor.${objectId(id, "room")}`,
    event_entity_id: event.entityId,
  };
  const entities = [
    { unique_id: own, default: usual.entity_id },
    { unique_id: `${own}-room`, default: usual.room_entity_id },
    { unique_id: event.uniqueId, default: usual.event_entity_id },
  ];
  const answer = integration.isOnline ? await integration.ask("entity_ids", { entities }) : undefined;
  const [entity_id, room_entity_id, event_entity_id] = answer?.entity_ids ?? [];
  return entity_id && room_entity_id && event_entity_id
    ? { entity_id, room_entity_id, event_entity_id, entity_ids_confirmed: true }
    : { ...usual, entity_ids_confirmed: false };
}
