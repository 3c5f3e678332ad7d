// Runs one of the host's sensors, and passes each change on to Home Assistant, its reports and the rules.

import { isDeepStrictEqual } from "node:util";
import type { ExtensionContext } from "../../gateway/extension.ts";
import { UNKNOWN } from "../../homeassistant/settings.ts";
import { fieldsOf, type SensorConfig } from "./config/sensors.ts";
import type { Destinations } from "./destinations/destinations.ts";
import { EntityStatus, type HostEntity } from "./entity-status.ts";
import { button } from "./sources/button.ts";
import { command } from "./sources/command.ts";
import { dht22 } from "./sources/dht22.ts";
import { gpio } from "./sources/gpio.ts";
import { heartbeat } from "./sources/heartbeat.ts";
import { roku } from "./sources/roku.ts";
import type { SensorSink, SensorSource } from "./sources/source.ts";

const SOURCES = { gpio, dht22, command, heartbeat, roku, button };

const leafOf = (field: string) => (field === "value" ? "state" : field);

function entitiesOf({ source, deviceClass }: SensorConfig, topic: (leaf: string) => string): HostEntity[] {
  const main = (component: string, fields = {}) => [
    { component, key: "", fields: { state_topic: topic("state"), device_class: deviceClass, ...fields } },
  ];
  const part = (key: string, name: string, fields = {}) => ({
    component: "sensor",
    key,
    fields: { name, state_topic: topic(key), ...fields },
  });
  const measured = (device_class: string | undefined, unit: string) => ({
    device_class,
    unit_of_measurement: unit,
    state_class: "measurement",
  });
  switch (source.kind) {
    case "gpio":
      return main("binary_sensor");
    case "dht22":
      return [
        part("temperature", "Temperature", measured("temperature", source.fahrenheit ? "°F" : "°C")),
        part("humidity", "Humidity", measured("humidity", "%")),
      ];
    case "heartbeat":
      return [part("uptime", "Uptime", measured("duration", "s")), part("text", "Uptime text")];
    case "button":
      return main("event", { state_topic: topic("event"), device_class: "button", event_types: ["press"] });
    case "command":
      if (source.binary) return main("binary_sensor");
      // Text is cut to 255 characters, because Home Assistant refuses a longer state.
      return main(
        "sensor",
        source.unit
          ? { device_class: deviceClass, unit_of_measurement: source.unit }
          : { value_template: "{{ value[:255] }}" },
      );
    case "roku":
      return main("sensor");
  }
}

/** The sensor runs until `signal` aborts. If it is polled, the result is a function that has it read again at once. */
export function startSensor(
  sensor: SensorConfig,
  context: ExtensionContext,
  destinations: Destinations,
  signal: AbortSignal,
): (() => void) | undefined {
  const { id, name, source } = sensor;
  const { events, mqtt, clock } = context;
  const status = new EntityStatus(context, "sensors", sensor);
  status.announce(entitiesOf(sensor, (leaf) => status.topic(leaf)));
  const reporter = destinations.reporter(sensor.report, fieldsOf(source)[0] ?? "");

  const sink: SensorSink = {
    clock,
    signal,
    values(read) {
      const [values, previous] = [{ id, name, ...read }, events.sensors.get(id)];
      if (signal.aborted || isDeepStrictEqual(values, previous)) return;
      for (const [field, value] of Object.entries(read))
        status.set(leafOf(field), typeof value === "boolean" ? (value ? "ON" : "OFF") : String(value) || UNKNOWN);
      status.works();
      events.sensors.set(id, values);
      // A button has no value between its presses.
      if (source.kind === "button") return;
      reporter.state(values);
      events.emit("sensor", { id, values, previous, momentary: false });
    },
    pressed() {
      const values = { id, name, value: "Pressed" };
      const press = JSON.stringify({ event_type: "press" });
      mqtt.connection.publish(status.topic("event"), press, { qos: 1, retain: false });
      reporter.event(values);
      events.emit("sensor", { id, values, previous: undefined, momentary: true });
    },
    failed(problem) {
      if (signal.aborted) return;
      if (events.sensors.delete(id)) events.emit("sensorFailed");
      status.fails(problem);
      reporter.state(undefined);
    },
  };
  return (SOURCES[source.kind] as SensorSource<typeof source>)(source, sink);
}
