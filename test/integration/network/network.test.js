import { chmodSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { inrange } from "../../helpers/cli.js";
import { gpiodStandIns } from "../../helpers/gpiod.js";
import { openHab } from "../../helpers/openhab.js";
import { mosquitto, running, site } from "../../helpers/rig.js";
import { sample } from "../../helpers/shared-data.js";
import { until } from "../../helpers/wait.js";
import { lan } from "./lan.js";

const BUTTON = "AA:BB:CC:00:00:11";

const count = (observer, topic) => observer.messages.filter((message) => message.topic === topic).length;

test("a Roku is found by its serial number, and is unavailable while it is off", async () => {
  const roku = await (await lan(BUTTON)).roku("P0A070000007");
  const { observer, home } = await running({ sensors: [{ name: "TV", roku: "p0a070000007", interval: 1 }] });
  await observer.sees("inrange/sensors/tv/state", "http://192.0.2.2:8060/");
  await roku.stop();
  await home.program.prints(/No Roku with this serial number answers/);
  await observer.sees("inrange/sensors/tv/availability", "offline");
});

test("a burst of DHCP is one press, even without tcpdump, and another host's is none", async () => {
  const other = await lan("AA:BB:CC:00:00:99");
  const sensors = [
    { name: "Soap", button: BUTTON, debounce: "1h", report: { topic: "soap" } },
    { name: "Tea", button: "AA:BB:CC:00:00:12" },
  ];
  const rules = [{ when: "sensor", do: { publish: "pressed", payload: "{id}" } }];
  const { observer } = await running({ sensors, rules }, { env: { PATH: "/nowhere" } });
  await observer.sees("inrange/sensors/soap/availability", "online");
  for (const mac of ["AA:BB:CC:00:00:99", BUTTON, BUTTON, "AA:BB:CC:00:00:12"]) await other.askForAddress(mac);
  await observer.sees("pressed", "tea");
  expect([observer.last("soap"), count(observer, "soap"), count(observer, "pressed")]).toEqual(["Pressed", 1, 2]);
});

test("ARP alone is a press", async () => {
  const button = await lan(BUTTON);
  const { observer } = await running({ sensors: [{ name: "Soap", button: BUTTON }] });
  await until(async () => (await button.sendArp()) && observer.last("inrange/sensors/soap/event"));
  expect(count(observer, "inrange/sensors/soap/event")).toBe(1);
});

/** Imports a real user's file, checks the result, and runs it with stand-ins for the programs that it calls. */
async function switchFrom(file, standIns, more) {
  const { stdout, stderr } = await inrange(["import", "sensorReporter", sample(`configs/sensorReporter/${file}`)])
    .exited;
  expect(stderr).not.toMatch(/\] was left out/);
  const broker = await mosquitto();
  const observer = await broker.observe();
  const home = site(broker.url);
  const gpio = gpiodStandIns();
  for (const [name, script] of Object.entries(standIns)) {
    writeFileSync(join(gpio.folder, name), `#!/bin/sh\n${script}\n`);
    chmodSync(join(gpio.folder, name), 0o755);
  }
  writeFileSync(home.file, stdout.replace("/bin/systemctl", "systemctl"));
  expect((await inrange(["check", "-c", home.file]).exited).code).toBe(0);
  const env = {
    INRANGE_MQTT_URL: broker.url,
    INRANGE_BLUETOOTH_PORT: home.controller.path,
    INRANGE_LOG_FILE: "log",
    ...more,
  };
  home.start([], { env: { ...gpio.env, ...env } });
  return { broker, observer, home, gpio };
}

test("sensorReporter's file from 2017 imports and runs", async () => {
  const [other, server] = await Promise.all([lan("AA:BB:CC:00:00:99"), openHab({ BluetoothItem: "Switch" })]);
  await other.roku("XXXXXXXXXXXX");
  const { broker, observer, home, gpio } = await switchFrom(
    "2017-default.ini",
    { systemctl: 'echo "$@"' },
    { INRANGE_OPENHAB_URL: server.url },
  );
  home.controller.phones.set("AA:BB:CC:00:00:0F", "Phone");
  const first = {
    "sensor1/topic": "OPEN",
    "sensor2/topic": "CLOSED",
    "sensor4/topic": "OFF",
    "rokus/den": "http://192.0.2.2:8060/",
  };
  for (const [topic, payload] of Object.entries(first)) await observer.sees(topic, payload);
  await until(() => server.states.BluetoothItem === "ON");
  await other.askForAddress(BUTTON);
  await observer.sees("actuators/bounty", "Pressed");
  await broker.publish("actuators/actuator1", "ON");
  await until(() => gpio.levels(17) === "101");
  await broker.publish("scripts/restartplex", "NA");
  await observer.sees("scripts/restartplex/results", "restart plexmediaserver.service");
  await broker.publish("sensors/getUpdate", "now");
  await until(() => Number(observer.last("status/heartbeat")) > 1000);
  await home.program.stop();
  await observer.sees("status/sensor-reporters", "mqttReporter is dead");
});

test("sensorReporter's file from 2016 imports and runs", async () => {
  const { observer, home } = await switchFrom("2016-fork-lite.ini", {
    "arp-scan": "printf '192.0.2.5\\taa:bb:cc:00:00:20\\n'",
  });
  home.controller.phones.set("AA:BB:CC:00:00:1F", "Phone");
  for (const topic of ["presence/wifi1", "presence/bluetooth1"]) await observer.sees(topic, "ON");
  expect(home.program.stderr).not.toMatch(/"level":"(warn|error)"/);
});
