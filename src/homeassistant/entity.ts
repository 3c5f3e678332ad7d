// Builds the MQTT discovery message of one Home Assistant entity.

import type { Qos } from "../io/mqtt/connection.ts";
import { VERSION } from "../support/version.ts";
import type { Topics } from "./topics.ts";

export type RetainedMessage = readonly [topic: string, payload: string];

export const ORIGIN = "inrange";

/** What the entities of one Home Assistant device share. */
export interface EntityOwner {
  readonly topics: Topics;
  /** The message's `device` block. An unknown key or a null in it makes Home Assistant reject the entity. */
  readonly device: Record<string, unknown>;
  readonly availability: readonly string[];
  readonly qos: Qos;
}

/** `entityId` includes its domain, as in `sensor.keys_room`. The domain is also the discovery topic's component. */
export function entity(
  owner: EntityOwner,
  entityId: string,
  uniqueId: string,
  fields: Record<string, unknown>,
): RetainedMessage {
  const [component = "", objectId] = entityId.split(".");
  const config = {
    ...fields,
    unique_id: uniqueId,
    // Home Assistant up to 2025.9 reads `object_id`, and from 2026.4 only `default_entity_id`.
    object_id: objectId,
    default_entity_id: entityId,
    availability: owner.availability.length > 0 ? owner.availability.map((topic) => ({ topic })) : undefined,
    // In the default mode the latest message wins, so a device's `online` would hide the gateway's will.
    availability_mode: "all",
    qos: owner.qos,
    device: owner.device,
    origin: { name: ORIGIN, sw_version: VERSION },
  };
  return [owner.topics.discovery(component, uniqueId), JSON.stringify(config)];
}

/** Home Assistant refuses an entity id with an underscore at either end, or two in a row. */
export function objectId(...parts: string[]): string {
  return parts.join("_").split("_").filter(Boolean).join("_");
}

/** A template for one key of a JSON payload, which gives `None` (unknown) when the key is missing. */
export function pick(key: string): string {
  return `{{ value_json.get('${key}') }}`;
}
