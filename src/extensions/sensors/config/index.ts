// This extension's part of the config, with the checks that span several sensors and actuators.

import { z } from "zod";
import type { Config } from "../../../config/complete.ts";
import type { ConfigExtension } from "../../../config/extension.ts";
import { type Path, showPath } from "../../../config/shape.ts";
import type { ConfigSource } from "../../../config/source.ts";
import { described } from "../../../config/values.ts";
import { messageOf } from "../../../support/errors.ts";
import { actuatorSchema } from "./actuators.ts";
import { checkPayloads, openHab, reportKey, reportOf, TRACKER_FIELDS } from "./destinations.ts";
import { sensorSchema } from "./sensors.ts";

const LONGEST_LIST = 200;

const keys = described({
  sensors: [z.array(sensorSchema).max(LONGEST_LIST).default([]), "Sensors on this host, such as a door contact."],
  actuators: [z.array(actuatorSchema).max(LONGEST_LIST).default([]), "Relays and commands that MQTT can set off."],
  openhab: [openHab, "The openHAB server whose items are updated."],
});

export type SensorsSettings = z.output<z.ZodObject<typeof keys>>;
type SensorsConfig = Config & SensorsSettings;

function checkReports(source: ConfigSource, { devices, sensors, openhab }: SensorsConfig): void {
  for (const [index, device] of devices.entries()) {
    try {
      checkPayloads(reportOf(device), TRACKER_FIELDS);
    } catch (error) {
      source.addProblem(["devices", index], messageOf(error));
    }
  }
  const reports = { devices: devices.map(reportOf), sensors: sensors.map(({ report }) => report) };
  for (const [list, entries] of Object.entries(reports))
    for (const [index, report] of entries.entries())
      if (report?.some(({ item }) => item) && !openhab.url)
        source.addProblem([list, index, "report"], "names an openHAB item. Set openhab.url too");
}

function checkResultTopics(source: ConfigSource, { actuators, mqtt }: SensorsConfig): void {
  const commandTopics = actuators.flatMap(({ id, topic }) => [topic, `${mqtt.base_topic}/actuators/${id}/set`]);
  for (const [index, { target }] of actuators.entries())
    if (target.kind === "command" && target.resultTopic && commandTopics.includes(target.resultTopic))
      source.addProblem(
        ["actuators", index, "result_topic"],
        "is a command topic, so each result would be a command. Choose another",
      );
}

function checkGpioLines(source: ConfigSource, { sensors, actuators }: SensorsConfig): void {
  const owners = new Map<string, Path>();
  const uses = { sensors: sensors.map((sensor) => sensor.source), actuators: actuators.map(({ target }) => target) };
  for (const [list, entries] of Object.entries(uses)) {
    for (const [index, use] of entries.entries()) {
      if (use.kind !== "gpio") continue;
      const line = `GPIO line ${use.line} of ${use.chip}`;
      const owner = owners.get(line);
      if (owner) source.addProblem([list, index], `has ${line}, and so has ${showPath(owner)}. Change one`);
      owners.set(line, [list, index]);
    }
  }
}

export const sensorsConfig: ConfigExtension<SensorsSettings> = {
  keys,
  deviceKeys: reportKey,
  logger: "sensors",
  lists: { sensors: "sensor", actuators: "actuator" },
  entities: ({ sensors, actuators }) => [
    ...sensors.map(({ id, name }, index) => ({ kind: "sensor", id, name, path: ["sensors", index] })),
    ...actuators.map(({ id, name }, index) => ({ kind: "actuator", id, name, path: ["actuators", index] })),
  ],
  check(source, config) {
    for (const check of [checkReports, checkResultTopics, checkGpioLines]) check(source, config);
  },
};
