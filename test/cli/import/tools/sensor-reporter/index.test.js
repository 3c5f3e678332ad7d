import { expect, test } from "vitest";
import { imported, sampleFiles } from "../../../../helpers/import.js";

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
    "[Sensor1] StateCallback was left out",
    "[Sensor2] was left out",
    "[Sensor3] was left out, as it has no Address1",
  ])
    expect(notes).toContain(part);
});

const MQTT = "[Connection1]\nClass = mqttConn.mqttConnection\nName = MQTT\nHost = broker\n";
const fromIni = (name, lines, files) =>
  imported(
    "sensorReporter",
    { "a.ini": `${MQTT}[${name}]\nConnection = MQTT\n${lines.join("\n")}`, ...files },
    "a.ini",
  );

test.each([
  ["rpiGPIOActuator.rpiGPIOActuator", ["Toggle = False", "InitialState = ON"], { invert: false, initial: true }, false],
  ["rpiGPIOActuator.rpiGPIOActuator", ["Toggle = False"], { invert: false, initial: false }, true],
  ["rpiGPIOActuator.rpiGPIOActuator", ["Toggle = True"], { invert: true, pulseMs: 500 }, false],
  ["gpio.rpi_gpio.RpiGpioActuator", ["InitialState = True"], { invert: false, initial: false }, false],
  ["gpio.rpi_gpio.RpiGpioActuator", [], { invert: false, initial: false }, false],
  ["gpio.rpi_gpio.RpiGpioActuator", ["InvertOut = True"], { invert: true, initial: true }, false],
  ["gpio.rpi_gpio.RpiGpioActuator", ["Toggle = True"], { invert: false, pulseMs: 500 }, false],
  ["gpio.rpi_gpio.RpiGpioActuator", ["Toggle = True", "InitialState = ON"], { invert: true, pulseMs: 500 }, false],
])("a %s with %j drives its pin as it did", (kind, lines, target, isUnsure) => {
  const { config, notes } = fromIni("Actuator1", [`Class = ${kind}`, "Pin = 17", "Topic = relay", ...lines]);
  expect([config.actuators, notes.includes("polarity")]).toMatchObject([[{ topic: "relay", target }], isUnsure]);
});

test("a contact keeps its texts and its pin, and a DHT its Fahrenheit", () => {
  const contact = [
    "Class = rpiGPIOSensor.rpiGPIOSensor",
    "Pin = 7",
    "PinNumbering = BOARD",
    "Values = ON,OFF",
    "Destination = door",
  ];
  expect(fromIni("Sensor1", contact).settings.sensors).toMatchObject([
    { gpio: 4, report: [{ payload_off: "ON", payload_on: "OFF" }] },
  ]);
  const dht = ["Class = DHTSensor.DHTSensor", "Pin = 27", "Scale = F", "Destination = hall"];
  expect(fromIni("Sensor1", dht).settings.sensors).toMatchObject([
    { fahrenheit: true, report: [{ topic: "hall/temperature" }, { topic: "hall/humidity" }] },
  ]);
});

test.each([
  ["./check.sh -v", (folder) => [`${folder}/check.sh`, "-v"]],
  ["echo status", () => ["echo", "status"]],
  ["sh check.sh now", (folder) => ["sh", `${folder}/check.sh`, "now"]],
])("the script in %j is found from any folder", (script, words) => {
  const lines = ["Class = execSensor.execSensor", `Script = ${script}`, "Destination = a"];
  const { settings, folder } = fromIni("Sensor1", lines, { "check.sh": "", status: "" });
  expect(settings.sensors[0].run).toEqual(words(folder));
});

test.each(["sensorReporter-python3", "sensorReporter-yaml"])("%s has its root before every topic", (sample) => {
  const { settings, text } = imported("sensorReporter", sampleFiles(sample));
  expect(settings.devices[0]).toMatchObject({
    mac: "C0:00:00:00:00:01",
    report: expect.arrayContaining([expect.objectContaining({ topic: "pi/keys" })]),
  });
  expect(settings.mqtt.will).toEqual({ topic: "pi/status", payload: "OFFLINE", online: "ONLINE", retain: true });
  expect(text.match(/topic: .*/g).filter((line) => !line.startsWith("topic: pi/"))).toEqual([]);
});

test("the YAML has the text for high first, and texts for each connection", () => {
  const { devices, sensors } = imported("sensorReporter", sampleFiles("sensorReporter-yaml")).settings;
  expect(sensors[0]).toMatchObject({ chip: "gpiochip4", report: [{ payload_on: "open", payload_off: "shut" }] });
  expect(devices[0].report).toMatchObject([
    { payload_on: "here", retain: true },
    { item: "Keys", payload_on: "ON" },
  ]);
});

test("Python 3 has no comments in a password, and a key without a value costs only itself", () => {
  const ini = "[Connection1]\nClass = mqtt.mqtt_conn.MqttConnection\nUser = me\nPassword = ab ;cd\nKeepalive\n";
  const { config, notes } = imported("sensorReporter", { "a.ini": ini }, "a.ini");
  expect([config.mqtt.password.reveal(), notes]).toEqual([
    "ab ;cd",
    expect.stringMatching(/a.ini:5: the line was left out/),
  ]);
});

const CONNECTIONS = `[Connection1]
Class = mqtt.mqtt_conn.MqttConnection
Name = MQTT
[Connection2]
Class = openhab_rest.rest_conn.OpenhabREST
Name = openHAB
URL = http://openhab.example
`;

test("an actuator is told that openHAB's commands and OFF no longer reach it", () => {
  const ini = `${CONNECTIONS}[Actuator0]
Class = gpio.rpi_gpio.RpiGpioActuator
Connection = MQTT,openHAB
CommandSrc = door
Pin = 19
Toggle = True`;
  const { notes } = imported("sensorReporter", { "a.ini": ini }, "a.ini");
  expect(notes).toMatch(/\[Actuator0\] is no longer connected to openHAB/);
  expect(notes).toMatch(/\[Actuator0\] gives its pulse for any message but OFF/);
});

test.each([
  ["bash check", true],
  ["systemctl check", false],
])("in the script %s, whether the file beside the config is meant", (script, isMeant) => {
  const ini = `${CONNECTIONS}[Sensor1]
Class = exec.exec_sensor.ExecSensor
Connection = MQTT
Destination = a
Poll = 10
Script = ${script}`;
  const { settings, folder } = imported("sensorReporter", { "a.ini": ini, check: "" }, "a.ini");
  expect(settings.sensors[0].run[1]).toBe(isMeant ? `${folder}/check` : "check");
});
