import type { Quantity } from "../advert/readings/reading.ts";
import { type EntityOwner, entity, objectId, pick, type RetainedMessage } from "./entity.ts";
import { deviceUniqueId } from "./topics.ts";

/** Entity names for the readings whose keys would read badly if just split into words. */
const NAMES: Record<string, string> = { co2: "CO2", pm25: "PM2.5", pm10: "PM10", isOn: "On", is_light: "Light" };

/** The fields that tell Home Assistant what a reading is, and how to take it from the JSON on `topic`. */
function quantityFields(name: string, quantity: Quantity, topic: string): Record<string, unknown> {
  const { kind, deviceClass, unit, stateClass, eventTypes } = quantity;
  const asSwitch = `{{ {true: 'ON', false: 'OFF'}.get(value_json.get('${name}')) }}`;
  return {
    state_topic: topic,
    value_template: { sensor: pick(name), binary_sensor: asSwitch, event: undefined }[kind],
    device_class: deviceClass,
    unit_of_measurement: unit,
    state_class: stateClass,
    event_types: eventTypes,
    entity_category: deviceClass === "battery" ? "diagnostic" : undefined,
  };
}

/** Returns a discovery message for each reading that a device has sent. */
export function readingDiscovery(
  owner: EntityOwner,
  id: string,
  quantities: ReadonlyMap<string, Quantity>,
): RetainedMessage[] {
  return [...quantities]
    .filter(([, quantity]) => !quantity.internal)
    .map(([name, quantity]) => {
      const key = name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
      const words = key.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase());
      const topic = owner.topics.device(id, quantity.kind === "event" ? `events/${name}` : "readings");
      return entity(owner, `${quantity.kind}.${objectId(id, key)}`, deviceUniqueId(id, `reading_${key}`), {
        name: NAMES[name] ?? words,
        ...quantityFields(name, quantity, topic),
      });
    });
}
