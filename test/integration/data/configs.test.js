import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { contact, M, meter } from "../../helpers/adverts.js";
import { inrange } from "../../helpers/cli.js";
import { VirtualController } from "../../helpers/controller.js";
import { mosquitto } from "../../helpers/rig.js";
import { scratch } from "../../helpers/scratch.js";
import { sample } from "../../helpers/shared-data.js";
import { until } from "../../helpers/wait.js";
import { webServer } from "../../helpers/web-server.js";

/** Imports a real user's files, checks the result, and runs it on the test's own broker and radio. */
async function switchFrom(tool, path, more = {}) {
  const cwd = scratch();
  const { code, stdout, stderr } = await inrange(["import", tool, sample(`configs/${path}`)]).exited;
  expect(code, stderr).toBe(0);
  // The examples' webhooks go to the test's own server, and nothing listens beyond loopback.
  const server = await webServer();
  writeFileSync(
    join(cwd, "config.yaml"),
    stdout.replace(/https?:\/\/[^/\s]+/g, server.url).replace("0.0.0.0", "127.0.0.1"),
  );
  expect((await inrange(["check"], { cwd }).exited).stdout).toMatch(/is valid/);

  const broker = await mosquitto();
  const observer = await broker.observe();
  const controller = new VirtualController(join(cwd, "radio"));
  onTestFinished(() => controller.unplug());
  const env = {
    INRANGE_MQTT_URL: broker.url,
    INRANGE_BLUETOOTH_PORT: controller.path,
    INRANGE_HTTP_PORT: "0",
    ...more,
  };
  const gateway = inrange(["run"], { cwd, env });
  return { broker, observer, controller, gateway, server, notes: stderr };
}

test("presence's files import and run", async () => {
  const { observer, controller } = await switchFrom("presence", "presence");
  controller.phones.set("AA:BB:CC:00:00:09", "Phone");
  expect(JSON.parse(await observer.sees("myhome/rpi/hallway/aa:bb:cc:00:00:09")).confidence).toBe("100");
});

test("monitor's files import and run", async () => {
  const { observer, controller } = await switchFrom("monitor", "monitor");
  controller.phones.set("AA:BB:CC:00:00:0E", "Pixel 3");
  expect(JSON.parse(await observer.sees("monitor/basement/bob_s_pixel_3")).confidence).toBe("100");
  await observer.sees("inrange/devices/bob_s_pixel_3/state", "home");
});

test("bt_monitor's file imports and runs", async () => {
  const { broker, observer, controller } = await switchFrom("bt_monitor", "bt_monitor/config.yaml");
  controller.phones.set("AA:BB:CC:00:00:01", "Phone");
  await observer.sees("inrange/bridge/state", "online");
  const request = { cmd: "scan", Adapter: "hci0", DeviceName: "Phone", Address: "AA:BB:CC:00:00:01", ScansForAway: 2 };
  await broker.publish("bt_monitor/cmd", JSON.stringify(request));
  expect(JSON.parse(await observer.sees("bt_monitor/garage/Phone")).Confidence).toBe("100");
});

test("btdtrigger's file imports and runs, and also runs as it is", async () => {
  const path = "btdtrigger/readme-two-triggers.toml";
  const { controller, gateway } = await switchFrom("btdtrigger", path, { INRANGE_SCANNERS_LOST_AFTER: "1" });
  const hears = async (program) => {
    await program.prints(/radio is listening/);
    controller.advertise(M);
    await program.prints(/is lost/);
    expect((await program.stop()).stdout).toBe(`device ${M} is new\ndevice ${M} is lost\n`);
  };
  await hears(gateway);
  const env = { INRANGE_BLUETOOTH_PORT: controller.path, INRANGE_SCANNERS_LOST_AFTER: "1" };
  await hears(inrange(["run", "-c", sample(`configs/${path}`)], { env }));
});

test("switchbot-actions 1.0's example imports and runs", async () => {
  const { controller, gateway } = await switchFrom("switchbot-actions", "switchbot-actions/example-v1.0.2.yaml", {
    INRANGE_METRICS_PORT: "0",
  });
  await until(() => controller.advertise(M, { data: meter(29) }));
  await gateway.prints(/fan/);
  expect(gateway.stdout).toBe("High temperature detected (29.0°C), turning on fan...\n");
});

test("switchbot-actions 2's example imports and runs", async () => {
  const { broker, observer, controller, server, notes } = await switchFrom(
    "switchbot-actions",
    "switchbot-actions/example-v2.2.0.yaml",
  );
  expect(notes).toMatch(/was left out, as it has no action that inrange can do. So were "[^"]*" \(line \d+\) and "/);
  await observer.sees("inrange/bridge/state", "online");
  await broker.publish("home/sensors/thermostat", '{"temperature": 23.5}');
  expect(JSON.parse(await observer.sees("home/living/ac/set"))).toEqual({ action: "set_temperature", value: "23.5" });
  for (const presses of [1, 2]) await until(() => controller.advertise(M, { data: contact({ presses }) }));
  const { body } = await until(() => server.requests[0]);
  expect(JSON.parse(body)).toEqual({ message: `Button on device ${M} was pressed!` });
});
