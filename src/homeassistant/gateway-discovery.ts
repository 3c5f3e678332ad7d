import { slug } from "../support/text.ts";
import { VERSION } from "../support/version.ts";
import { entity, pick, type RetainedMessage } from "./entity.ts";
import type { Topics } from "./topics.ts";

/** The discovery messages of the gateway's own device, which also carries the household's sensor. */
export function gatewayDiscovery(topics: Topics, qos: number, expireAfterS: number): RetainedMessage[] {
  const device = { identifiers: [topics.gatewayId], name: topics.base, model: "Presence gateway", sw_version: VERSION };
  const owner = { topics, qos, device, availability: [topics.status] };
  const own = (component: string, key: string, fields: Record<string, unknown>) =>
    entity(owner, `${component}.${slug(topics.base)}_${key}`, `${topics.gatewayId}-${key}`, fields);
  return [
    own("binary_sensor", "anyone_home", {
      name: "Anyone home",
      device_class: "presence",
      state_topic: topics.household,
      json_attributes_topic: topics.householdAttributes,
      expire_after: expireAfterS,
      payload_on: "home",
      payload_off: "not_home",
    }),
    own("binary_sensor", "scanner_problem", {
      name: "Scanner problem",
      device_class: "problem",
      entity_category: "diagnostic",
      state_topic: topics.health,
      value_template: "{{ 'ON' if value_json.scanners | rejectattr('listening') | list else 'OFF' }}",
    }),
    own("sensor", "advert_rate", {
      name: "Advert rate",
      unit_of_measurement: "adverts/s",
      state_class: "measurement",
      entity_category: "diagnostic",
      enabled_by_default: false,
      state_topic: topics.health,
      value_template: pick("advert_rate"),
    }),
  ];
}
