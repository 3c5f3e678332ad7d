import { cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { batchSchema } from "../../../src/scanners/satellites/protocol.ts";
import { AMBIENT, btHome, field, IBEACON, M, named, nthAddress, OTHER } from "../../helpers/adverts.js";
import { Mosquitto } from "../../helpers/mosquitto.js";
import { TcpProxy } from "../../helpers/tcp-proxy.js";
import { until } from "../../helpers/wait.js";
import { ROOT, topicOf, watchBatches } from "./batches.js";
import { ProxyCore } from "./proxy-core.js";
import { VirtualProxy } from "./virtual-proxy.js";

// What the integration puts on the broker. One story, told in order, in which the test plays the hub's part.

const ANNOUNCEMENT = `${ROOT}/home-assistant/integration`;
/** Home Assistant takes Apple's Handoff for noise, and tells no integration of it. */
const HANDOFF = field(0xff, "4c000c0e00112233445566778899aabbccdd");

const folder = mkdtempSync(join(tmpdir(), "inrange-ha-"));
const kitchen = new VirtualProxy("kitchen-proxy", 1);
const old = new VirtualProxy("old-proxy", 2, { parsed: true });
const study = new VirtualProxy("study-proxy", 3, { connectMs: 3000 });
const proxies = [kitchen, old, study];
let broker;
let link;
let observer;
let core;

const { batches, heard, payloads, next, drained, fallsSilent } = watchBatches(
  () => observer.messages,
  () => core.program.output,
);
const ask = (base, topic, version = 1) =>
  broker.publish(`${base}/bridge/proxies`, JSON.stringify({ version, topic }), true);
const setState = (base, state) => broker.publish(`${base}/bridge/state`, state, true);
const otherHears = ({ name, address }, adverts) => core.request("/api/events/hear", { name, source: address, adverts });

beforeAll(async () => {
  broker = await new Mosquitto(folder).start();
  link = await new TcpProxy().start(broker.port);
  observer = await broker.observe();
  core = new ProxyCore(join(folder, "core"), { diagnostics: {}, other_scanners: {} });
  cpSync(new URL("other_scanners", import.meta.url), join(core.folder, "custom_components/other_scanners"), {
    recursive: true,
  });
  await Promise.all([core.start(), ...proxies.map((proxy) => proxy.start())]);
  await core.adopt(kitchen, "Kitchen");
  await core.adopt(old);
  kitchen.inRange.set(AMBIENT, {});
});

afterAll(async () => {
  await Promise.all([core?.stop(), broker?.stop()]);
  for (const proxy of proxies) proxy.kill();
  link?.stop();
  rmSync(folder, { recursive: true, force: true });
});

test("adding it without MQTT says what to do", async () => {
  expect(await core.explanation(await core.addIntegration())).toMatch(/Add or enable MQTT under Settings/);
});

test("adding it asks no questions, and works only once", async () => {
  await core.connect(Number(new URL(link.url).port));
  expect(await core.addIntegration()).toMatchObject({ type: "create_entry", result: { state: "loaded" } });
  expect(await core.addIntegration()).toMatchObject({ type: "abort", reason: "single_instance_allowed" });
});

test("it sends nothing for a hub that is offline, another program, or a request that it cannot follow", async () => {
  await ask("inrange", ROOT);
  await setState("inrange", "offline");
  await setState("zigbee2mqtt", "online");
  const bad = [["a/#"], ["a/+/b"], ["a\u0000"], ["$SYS/a"], [""], ["a".repeat(70_000)], [7], ["later", 2]];
  for (const [n, [topic, version]] of bad.entries()) await ask(`bad${n}`, topic, version);
  await broker.publish(`bad${bad.length}/bridge/proxies`, "[".repeat(5000), true);
  for (let n = 0; n <= bad.length; n++) await setState(`bad${n}`, "online");
  await core.program.prints(/Ignoring the message on 'bad\d\/bridge\/proxies'/);
  kitchen.hear(OTHER, { data: IBEACON });
  await fallsSilent();
  expect(observer.messages.filter(({ topic }) => /\/(adverts|integration)$/.test(topic))).toEqual([]);
});

test("once a hub is online each proxy reports under its name, with its area as its room", async () => {
  await setState("inrange", "online");
  const batch = await next(kitchen, ({ adverts }) => adverts.length);
  expect(batch).toMatchObject({ name: "kitchen-proxy", room: "Kitchen", proxy: "esphome", address: kitchen.address });
  expect(batchSchema.parse(batch).adverts).toEqual([[AMBIENT, "random", -60, expect.any(Number), "020106"]]);
  expect(batch.proven).toBe(batch.adverts[0][3]);
  await observer.sees(ANNOUNCEMENT, '{"version":1,"scanners":2}');
  expect(heard(kitchen, OTHER)).toEqual([]);
});

test("a proxy that has heard nothing reports too, and proves nothing", async () => {
  const batch = await next(old);
  expect(batch).toMatchObject({ room: "old-proxy", adverts: [] });
  expect([batch.proven, batch.fault]).toEqual([undefined, undefined]);
});

test("a proxy that is added later is announced, and its room follows its area", async () => {
  await core.adopt(study, "Study");
  await observer.sees(ANNOUNCEMENT, '{"version":1,"scanners":3}');
  await next(study, ({ room }) => room === "Study");
  const area_id = await core.move(study, "Attic");
  await next(study, ({ room }) => room === "Attic");
  await core.command("config/area_registry/update", { area_id, name: "Büro" });
  await next(study, ({ room }) => room === "Büro");
});

test("several payloads at once all get through, once each, from a new address and from a weaker proxy", async () => {
  const sent = [IBEACON, btHome("00013a01"), btHome("00023a00"), HANDOFF];
  for (const rounds of [1, 2]) {
    for (const data of sent) {
      kitchen.hear(M, { data, rssi: -50 });
      study.hear(M, { data, rssi: -90, type: "public" });
    }
    await Promise.all([drained(kitchen), drained(study)]);
    for (const proxy of [kitchen, study]) expect(payloads(proxy, M)).toEqual(Array(rounds).fill(sent).flat());
  }
  expect(heard(study, M)[0].slice(1, 3)).toEqual(["public", -90]);
});

test("an Apple advert that Home Assistant keeps from integrations gets through, also after another", async () => {
  const [phone, nearby] = [nthAddress(1), field(0xff, "4c001005031c7a2f41")];
  for (const together of [[HANDOFF], [HANDOFF], [nearby, HANDOFF]]) {
    for (const data of together) kitchen.hear(phone, { data });
    await drained(kitchen);
  }
  expect(payloads(kitchen, phone)).toEqual([HANDOFF, HANDOFF, nearby, HANDOFF]);
});

test("repeats within a batch are sent once, with their mean signal", async () => {
  for (const rssi of [-60, -127, -65]) study.hear(nthAddress(2), { rssi, data: IBEACON });
  await drained(study);
  expect(heard(study, nthAddress(2)).map((advert) => advert[2])).toEqual([-62.5]);
});

test("an advert is put together again when a proxy passes on only its fields", async () => {
  const uuids = ["00112233-4455-6677-8899-aabbccddeeff"];
  old.hear(M, { name: "Tag", uuids, services: { "0xFCD2": "400164" }, companies: { "0x0059": "aa" } });
  old.hear(OTHER, { uuids: ["0x180F"] });
  await until(() => heard(old, OTHER).length);
  const long = field(0x07, "ffeeddccbbaa99887766554433221100");
  expect(payloads(old, M)).toEqual([field(0xff, "5900aa") + btHome("0164") + long + named("Tag")]);
  expect(payloads(old, OTHER)).toEqual([field(0x03, "0f18")]);
});

test("a failed scan is reported until it runs again", async () => {
  kitchen.report("failed");
  await next(kitchen, ({ fault }) => fault === "failed");
  kitchen.report("running");
  await next(kitchen, ({ fault }) => !fault);
});

test("a Home Assistant that stood still owns up to the gap", async () => {
  core.program.signal("SIGSTOP");
  await sleep(3000);
  const first = next(kitchen);
  core.program.signal("SIGCONT");
  expect((await first).gap).toBe(true);
  expect(batches(kitchen).map(({ seq }) => seq)).toEqual(batches(kitchen).map((_, index) => index));
});

test("a proxy that reconnects starts a new run, without what it heard before", async () => {
  const { run } = await next(study);
  study.kill();
  await next(study, ({ fault }) => fault === "disconnected");
  observer.messages.length = 0;
  await study.start();
  expect(await next(study, (batch) => batch.run !== run)).toMatchObject({ seq: 0, room: "Büro" });
  await drained(study);
  expect(heard(study, M)).toEqual([]);
});

test("it says while Home Assistant uses a proxy to connect to a device", async () => {
  const lock = nthAddress(9);
  await Promise.all([next(study, ({ adverts }) => adverts.length), study.hear(lock)]);
  expect(batches(study).filter(({ connecting }) => connecting)).toEqual([]);
  const [batch] = await Promise.all([
    next(study, ({ connecting }) => connecting),
    core.request("/api/events/connect", { address: lock }),
  ]);
  expect(batchSchema.parse(batch).connecting).toBe(true);
  await next(study, ({ connecting }) => !connecting);
});

test("a proxy that is deleted is no longer reported", async () => {
  await core.remove(study.entryId);
  await observer.sees(ANNOUNCEMENT, '{"version":1,"scanners":2}');
  await fallsSilent(RegExp(topicOf(study)));
});

test("a second hub gets the batches on its own topic, until it no longer asks", async () => {
  await setState("a/b/c/d", "online");
  await ask("a/b/c/d", "annex");
  await Promise.all([next(kitchen, undefined, "annex"), next(kitchen)]);
  await broker.publish("a/b/c/d/bridge/proxies", "", true);
  await fallsSilent(/^annex/);
});

test("what is heard while the broker is out of reach is not sent later", async () => {
  const { run } = await next(kitchen);
  link.cut();
  await core.program.prints(/MQTT server|reset by peer|connection (was )?lost/i);
  kitchen.hear(nthAddress(3));
  await fallsSilent();
  link.restore();
  await next(kitchen, (batch) => batch.run !== run);
  await drained(kitchen);
  expect(heard(kitchen, nthAddress(3))).toEqual([]);
});

test("it asks for a repair while MQTT is disabled, and then starts by itself", async () => {
  await core.enable("mqtt", false);
  await core.wait(async () => (await core.repairs()).includes("mqtt_missing"));
  expect((await core.entry("inrange")).reason).toMatch(/Add or enable MQTT/);
  await core.enable("mqtt", true);
  await next(kitchen);
  expect(await core.repairs()).toEqual([]);
});

test("adverts that Home Assistant restores from disk are not sent", async () => {
  kitchen.hear(nthAddress(4), { data: IBEACON });
  await drained(kitchen);
  await core.stop();
  expect(readFileSync(join(core.folder, ".storage/bluetooth.remote_scanners"), "utf8")).toContain(nthAddress(4));
  expect(batches(kitchen).at(-1).fault).toBeUndefined();
  observer.messages.length = 0;
  await core.start();
  await next(kitchen, ({ adverts }) => adverts.length);
  await drained(kitchen);
  expect(heard(kitchen, nthAddress(4))).toEqual([]);
});

test("Home Assistant's own adapter is a scanner too, and its unchanged adverts get through", async () => {
  const adapter = { name: "hci0", address: "02:00:5E:00:10:00" };
  for (const data of ["01", "01", "02"]) {
    await Promise.all([next(adapter, ({ adverts }) => adverts.length), otherHears(adapter, [[M, data]])]);
  }
  expect(payloads(adapter, M)).toEqual(
    ["01", "01", "02"].map((data) => field(0xff, `ffff${data}`) + field(0x0a, "04")),
  );
  expect(batches(adapter)[0]).toMatchObject({ name: "home-assistant-hci0", proxy: "adapter" });
});

test("a scanner with another's name gets its address added", async () => {
  const namesake = { name: kitchen.name, address: "02:00:5E:00:11:00" };
  const [batch] = await Promise.all([next(namesake), otherHears(namesake, [[nthAddress(5), IBEACON]])]);
  expect(batch).toMatchObject({ name: "kitchen-proxy (02:00:5E:00:11:00)", proxy: "other" });
  expect(batch.adverts).toEqual([[nthAddress(5), null, -70, expect.any(Number), IBEACON]]);
  expect((await next(kitchen)).name).toBe("kitchen-proxy");
});

test("a flood is cut to a batch of 300 kB, which owns up to the gap", async () => {
  const flooded = { name: "station", address: "02:00:5E:00:12:00" };
  const adverts = Array.from({ length: 4000 }, (_, n) => [OTHER, field(0xff, `ffff${String(n).padStart(50, "0")}`)]);
  const [batch] = await Promise.all([next(flooded), otherHears(flooded, adverts)]);
  expect(batch.gap).toBe(true);
  expect(JSON.stringify(batch).length).toSatisfy((length) => length > 200_000 && length < 300_000);
});

test("its diagnostics name the hubs and the scanners", async () => {
  const { data } = await core.request(`/api/diagnostics/config_entry/${(await core.entry("inrange")).entry_id}`);
  expect(data.hubs_online).toEqual({ inrange: ROOT });
  expect(data.scanners).toContainEqual(expect.objectContaining({ name: "kitchen-proxy", room: "Kitchen" }));
});

test("it stops when the hub goes offline, and when it is removed, and has logged no error", async () => {
  await setState("inrange", "offline");
  await fallsSilent();
  await setState("inrange", "online");
  await next(kitchen);
  expect(await core.remove((await core.entry("inrange")).entry_id)).toEqual({ require_restart: false });
  await fallsSilent();
  expect(core.complaints().filter((line) => !/Ignoring the message on/.test(line))).toEqual([]);
  expect(core.log + core.program.output).not.toMatch(/custom_components\/inrange\/\w+\.py/);
});
