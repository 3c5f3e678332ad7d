import { expect, test } from "vitest";
import { imported } from "../../helpers/import.js";

test("sensorReporter's defaults and references are followed, and what cannot be carried is named", () => {
  const ini = `
[DEFAULT]
root = pi
[Connection1]
Class: mqttConn.mqttConnection
Name = Home
HOST = broker ; the one in the attic
User = me
Password = 0%%1#x
[Connection2]
Class: rpiGPIOConn.rpiGPIOConn
[Sensor1]
Class: rpiGPIOSensor.rpiGPIOSensor
Connection: Home
Pin: 4
Destination: %(root)s/door
StateCallback: x
[Sensor2]
Class: goveeSensor.goveeSensor
[Sensor3]
Class: dash.dash
Connection: Home
`;
  const { config, notes } = imported("sensorReporter", { "a.ini": ini }, "a.ini");
  expect([config.mqtt.url.host, config.mqtt.password.reveal()]).toEqual(["broker", "0%1#x"]);
  expect(config.sensors).toMatchObject([
    { source: { line: 4, pull: "down" }, report: [{ topic: "pi/door", payload_on: "OPEN" }] },
  ]);
  for (const part of [
    "[Connection2] was left out",
    "[Sensor1] loses statecallback",
    "[Sensor2] was left out",
    "[Sensor3] was left out, as it has no Address1",
  ])
    expect(notes).toContain(part);
});
