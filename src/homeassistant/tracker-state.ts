// Publishes a tracker's state with its attributes, in the order that Home Assistant's automations need.

import type { Qos } from "../io/mqtt/connection.ts";
import type { RetainedSet } from "../io/mqtt/retained.ts";
import { parseObject } from "../support/json.ts";

export interface TrackerAttributes {
  readonly in_zones: unknown;
}

export function setAttributes(retained: RetainedSet, topic: string, attributes: TrackerAttributes, qos: Qos): void {
  // A stale `in_zones` would leave someone who is home out of Home Assistant's count of the zone.
  retained.set(topic, JSON.stringify(attributes), qos, { brief: JSON.stringify({ in_zones: attributes.in_zones }) });
}

/**
 * The attributes go first, so that an automation on the state reads the ones that belong to it. When someone comes or
 * goes, only `in_zones` follows the state, because it triggers the automations on zones, and those read the state.
 */
export function setTracker(
  retained: RetainedSet,
  topic: (leaf: string) => string,
  state: string,
  attributes: TrackerAttributes,
  qos: Qos,
): void {
  const isChange = retained.isOnline && retained.payloadOf(topic("state")) !== state;
  const earlier =
    isChange && attributes.in_zones ? parseObject(retained.payloadOf(topic("attributes")) ?? "") : undefined;
  setAttributes(
    retained,
    topic("attributes"),
    { ...attributes, in_zones: earlier?.in_zones ?? attributes.in_zones },
    qos,
  );
  retained.set(topic("state"), state, qos);
  setAttributes(retained, topic("attributes"), attributes, qos);
}
