import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { inrange } from "../support/cli.js";
import { VirtualController } from "../support/controller.js";
import { mosquitto } from "../support/rig.js";
import { scratch } from "../support/scratch.js";
import { sample } from "../support/shared-data.js";

/** Imports a real user's files, checks the result, and runs it on the test's own broker and radio. */
async function switchFrom(tool, path, more = {}) {
  const cwd = scratch();
  const { code, stdout, stderr } = await inrange(["import", tool, sample(`configs/${path}`)]).exited;
  expect(code, stderr).toBe(0);
  writeFileSync(join(cwd, "config.yaml"), stdout);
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
  return { broker, observer, controller, gateway, notes: stderr };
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
