import { join } from "node:path";
import mqtt from "mqtt";
import { expect, test } from "vitest";
import { KEY, M, OTHER } from "../../helpers/adverts.js";
import { inrange } from "../../helpers/cli.js";
import { installFixture } from "../../helpers/disk.js";
import { mosquitto, running, site } from "../../helpers/rig.js";
import { scratch } from "../../helpers/scratch.js";
import { until } from "../../helpers/wait.js";

const doctor = (home) => inrange(["doctor", "--duration", "1s", "-c", home.file]).exited;

test("a sound installation passes, and each device is checked", async () => {
  const broker = await mosquitto();
  const observer = await broker.observe();
  const devices = [
    { name: "Keys", mac: M },
    { name: "Far", mac: OTHER, min_rssi: -80 },
    { name: "Phone", irk: KEY },
  ];
  const home = site(broker.url, { devices });
  home.inRange.set(M, { rssi: -61 }).set(OTHER, { rssi: -90 });
  const { code, stdout } = await doctor(home);
  for (const subject of ["Node", "Adapter", "Advert rate", "Broker", "Publish rights", "Home Assistant"]) {
    expect(stdout).toMatch(new RegExp(`^ok +${subject} `, "m"));
  }
  expect(stdout).toMatch(
    /ok +Device keys +heard at -61 dBm\nwarn +Device far .*min_rssi.*\nwarn +Device phone +not heard\. Unlock/,
  );
  expect([code, (await broker.retained()).size]).toEqual([0, 0]);
  expect(stdout + JSON.stringify(observer.messages)).not.toContain(KEY);
});

test("each failure comes with its cure", async () => {
  const unheard = site((await mosquitto()).url);
  unheard.controller.unplug();
  const first = await doctor(unheard);
  expect(first.code).toBe(1);
  expect(first.stdout).toMatch(
    /FAIL +Adapter .*Plug the adapter in[\s\S]*FAIL +Home Assistant .*Add the MQTT integration/,
  );

  const locked = await mosquitto(["allow_anonymous false"]);
  expect((await doctor(site(locked.url))).stdout).toMatch(/warn +Advert rate[\s\S]*FAIL +Broker .*Check mqtt.username/);

  const acl = join(scratch({ acl: "topic inrange/#\n" }), "acl");
  const limited = await mosquitto(["allow_anonymous true", `acl_file ${acl}`]);
  expect((await doctor(site(limited.url))).stdout).toMatch(/FAIL +Publish rights .*homeassistant\/#.*access list/);
});

test("nodes that are not switched on, and a missing integration, each get a tip that is no warning", async () => {
  const broker = await mosquitto();
  const client = await mqtt.connectAsync(broker.url);
  await client.publishAsync("espresense/rooms/study/status", "online", { retain: true, qos: 1 });
  await client.endAsync();
  // It stands in for Home Assistant, without which doctor fails.
  await broker.observe();
  const home = site(broker.url);
  home.inRange.set(M, { rssi: -61 });
  const { code, stdout } = await doctor(home);
  expect(stdout).toMatch(/^tip +More scanners +ESPresense nodes are not used.*study.*"espresense: true"/m);
  expect(stdout).toMatch(/^tip +More scanners +Home Assistant's Bluetooth proxies.*add the inrange integration/m);
  expect(code).toBe(0);
});

test("nodes that are switched on, but that the access list hides, are a warning that names it", async () => {
  const acl = join(scratch({ acl: "topic inrange/#\ntopic homeassistant/#\ntopic write espresense/#\n" }), "acl");
  const broker = await mosquitto(["allow_anonymous true", `acl_file ${acl}`]);
  await broker.publish("espresense/rooms/study/status", "online", true);
  const { stdout } = await doctor(site(broker.url, { scanners: { espresense: true } }));
  expect(stdout).toMatch(/^warn +Scanners +No ESPresense node was found.*access list.*espresense\/#/m);
});

test("a scanner that the household waits for is a failure, and one that is not needed a warning", async () => {
  const { broker, observer, home } = await running({ scanners: { adjust: [{ name: "shed", needed: false }] } });
  const satellites = ["attic", "shed"].map((name) =>
    site(broker.url, { node: { name, role: "satellite" }, devices: [] }),
  );
  for (const satellite of satellites) satellite.start();
  const listening = () =>
    JSON.parse(observer.changes("inrange/bridge/health").at(-1) ?? "{}").scanners?.filter((one) => one.listening);
  await until(() => listening()?.length === 3);
  for (const satellite of satellites) await satellite.program.stop("SIGKILL");
  await until(
    () => listening().length === 1 && observer.changes("inrange/household/attributes").at(-1).includes("attic"),
  );

  const { code, stdout } = await doctor(home);
  expect(stdout).toMatch(/^FAIL +Scanner attic +down since 20.*waiting for it\. Repair it, retire it.*needed: false/m);
  expect(stdout).toMatch(/^warn +Scanner shed +down since 20.*not needed/m);
  expect(code).toBe(1);
});

test("with the gateway stopped, the scanner that was down is named from the data folder", async () => {
  const home = site((await mosquitto()).url);
  installFixture(home, "scanners-1.json", "scanners.json");
  expect((await doctor(home)).stdout).toMatch(/^warn +Scanner attic +was down since 2026-01-01.*retire it/m);
});

test("a running hub's problems are shown too", async () => {
  const { observer, home } = await running({ people: [{ name: "Alex", devices: ["kyes"] }] });
  await until(() => observer.last("inrange/bridge/problems")?.includes("people_mistake"));
  expect((await doctor(home)).stdout).toMatch(
    /^warn +Hub +The config has a mistake under people.*Did you mean keys\?/m,
  );
});
