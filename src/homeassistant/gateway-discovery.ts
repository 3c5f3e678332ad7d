import type { Qos } from "../io/mqtt/connection.ts";
import { slug } from "../support/text.ts";
import { VERSION } from "../support/version.ts";
import { entity, pick, type RetainedMessage } from "./entity.ts";
import { eventDiscovery } from "./events/event-entity.ts";
import type { Topics } from "./topics.ts";

/** The discovery messages of the gateway's own device, which also carries the household's entities. */
export function gatewayDiscovery(topics: Topics, qos: Qos, expireAfterS: number): RetainedMessage[] {
  const device = {
    identifiers: [topics.gatewayId],
    name: topics.base,
    manufacturer: "inrange",
    model: "Presence gateway",
    sw_version: VERSION,
  };
  const owner = { topics, qos, device, availability: [topics.status] };
  const own = (component: string, key: string, fields: Record<string, unknown>) =>
    entity(owner, `${component}.${slug(topics.base)}_${key}`, `${topics.gatewayId}-${key}`, fields);
  const presence = (whose: "household" | "residents") => ({
    device_class: "presence",
    state_topic: topics[whose]("state"),
    json_attributes_topic: topics[whose]("attributes"),
    expire_after: expireAfterS,
    payload_on: "home",
    payload_off: "not_home",
  });
  return [
    own("binary_sensor", "anyone_home", { name: "Anyone home", ...presence("household") }),
    own("binary_sensor", "residents_home", { name: "Residents home", ...presence("residents") }),
    eventDiscovery(owner, { kind: "household", id: "" }),
    own("switch", "guest_mode", {
      name: "Guest mode",
      icon: "mdi:account-plus",
      state_topic: topics.household("guest_mode"),
      command_topic: topics.household("guest_mode/set"),
    }),
    own("binary_sensor", "scanner_problem", {
      name: "Scanner problem",
      device_class: "problem",
      entity_category: "diagnostic",
      state_topic: topics.health,
      value_template: "{{ 'ON' if value_json.scanners | rejectattr('listening') | list else 'OFF' }}",
      json_attributes_topic: topics.health,
      json_attributes_template:
        "{{ {'scanners': value_json.scanners | rejectattr('listening') | map(attribute='name') | sort} | tojson }}",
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
