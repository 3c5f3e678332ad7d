import type { DeviceInfo } from "../advert/describe.ts";
import type { DeviceConfig } from "../config/devices.ts";
import { type EntityOwner, entity, objectId, pick, type RetainedMessage } from "./entity.ts";
import { eventDiscovery } from "./events/event-entity.ts";
import { deviceUniqueId, type Topics } from "./topics.ts";

const measurement = { state_class: "measurement", entity_category: "diagnostic" };
/**
 * Some sensors start disabled, because they change all the time and each change is a row in Home Assistant's database.
 */
const noisy = { enabled_by_default: false };

/** Sensors that read one key of the attributes, so that they cost no message of their own. */
const ATTRIBUTE_SENSORS: Record<string, Record<string, unknown>> = {
  rssi: { name: "Signal", device_class: "signal_strength", unit_of_measurement: "dBm", ...measurement, ...noisy },
  distance: { name: "Distance", device_class: "distance", unit_of_measurement: "m", ...measurement, ...noisy },
  last_seen: { name: "Last seen", device_class: "timestamp", entity_category: "diagnostic", ...noisy },
  battery: { name: "Battery", device_class: "battery", unit_of_measurement: "%", ...measurement },
  battery_voltage: {
    name: "Battery voltage",
    device_class: "voltage",
    unit_of_measurement: "V",
    suggested_display_precision: 2,
    ...measurement,
  },
};

/** The view of the page that a device links to. */
export const deviceView = (id: string) => `#/device/${id}`;

export function deviceOwner(topics: Topics, device: DeviceConfig, info: DeviceInfo): EntityOwner {
  const macs = device.mac?.filter((address) => address.includes(":"));
  return {
    topics,
    qos: device.qos,
    availability: [topics.status, topics.device(device.id, "availability")],
    device: {
      identifiers: [deviceUniqueId(device.id)],
      connections: macs?.length ? macs.map((address) => ["bluetooth", address]) : undefined,
      name: device.name,
      manufacturer: info.manufacturer,
      model: info.model,
      via_device: topics.gatewayId,
    },
  };
}

/**
 * The discovery messages of a device's tracker and sensors. Battery sensors appear once the device has sent a reading.
 */
export function deviceDiscovery(
  topics: Topics,
  device: DeviceConfig,
  info: DeviceInfo,
  hasBattery = false,
): RetainedMessage[] {
  const { id } = device;
  const owner = deviceOwner(topics, device, info);
  const attributes = topics.device(id, "attributes");
  const absent = { battery: info.batteryPercent === undefined, battery_voltage: info.batteryVolts === undefined };

  const tracker = entity(owner, `device_tracker.${objectId(id)}`, deviceUniqueId(id), {
    name: null,
    // The default source type is gps, whose `not_home` would outrank the phone's own position.
    source_type: device.source_type ?? (device.classic ? "bluetooth" : "bluetooth_le"),
    state_topic: device.state_topic ?? topics.device(id, "state"),
    json_attributes_topic: attributes,
    payload_home: device.payload_home,
    payload_not_home: device.payload_not_home,
    icon: device.icon,
  });
  const sensors = Object.entries(ATTRIBUTE_SENSORS)
    .filter(([key]) => !absent[key as keyof typeof absent])
    .map(([key, fields]) =>
      entity(owner, `sensor.${objectId(id, key)}`, deviceUniqueId(id, key), {
        ...fields,
        state_topic: attributes,
        value_template: pick(key),
      }),
    );
  const lowBattery = entity(owner, `binary_sensor.${objectId(id, "battery_low")}`, deviceUniqueId(id, "battery_low"), {
    name: "Battery low",
    device_class: "battery",
    entity_category: "diagnostic",
    state_topic: topics.device(id, "battery_low"),
  });
  return [tracker, eventDiscovery(owner, { kind: "device", id }), ...sensors, ...(hasBattery ? [lowBattery] : [])];
}
