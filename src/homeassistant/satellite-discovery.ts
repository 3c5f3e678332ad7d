import type { Qos } from "../io/mqtt/connection.ts";
import { VERSION } from "../support/version.ts";
import { entity, objectId, pick, type RetainedMessage } from "./entity.ts";
import { OFFLINE, ONLINE } from "./settings.ts";
import { satelliteUniqueId, type Topics } from "./topics.ts";

/** The discovery messages of a satellite. It sends them itself, because it belongs to no one hub. */
export function satelliteDiscovery(
  topics: Topics,
  root: string,
  id: string,
  name: string,
  qos: Qos,
): RetainedMessage[] {
  const uniqueId = satelliteUniqueId(id);
  const [state, health] = [`${root}/${id}/state`, `${root}/${id}/health`];
  const device = {
    identifiers: [uniqueId],
    name: `inrange ${name}`,
    manufacturer: "inrange",
    model: "Satellite",
    sw_version: VERSION,
  };
  const own = (component: string, key: string, availability: string[], fields: Record<string, unknown>) =>
    entity(
      { topics, qos, device, availability },
      `${component}.${objectId("inrange", id, key)}`,
      `${uniqueId}-${key}`,
      {
        entity_category: "diagnostic",
        ...fields,
      },
    );
  return [
    own("binary_sensor", "online", [], {
      name: "Online",
      device_class: "connectivity",
      state_topic: state,
      payload_on: ONLINE,
      payload_off: OFFLINE,
    }),
    own("binary_sensor", "radio_problem", [state], {
      name: "Radio problem",
      device_class: "problem",
      state_topic: health,
      value_template: "{{ 'OFF' if value_json.listening else 'ON' }}",
    }),
    own("sensor", "advert_rate", [state], {
      name: "Advert rate",
      unit_of_measurement: "adverts/s",
      state_class: "measurement",
      enabled_by_default: false,
      state_topic: health,
      value_template: pick("advert_rate"),
    }),
  ];
}
