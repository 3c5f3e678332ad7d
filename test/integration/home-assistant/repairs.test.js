import { appendFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { AMBIENT, btHome, M, nthAddress, OTHER } from "../../helpers/adverts.js";
import { fixtureJson } from "../../helpers/disk.js";
import { Mosquitto } from "../../helpers/mosquitto.js";
import { Site } from "../../helpers/site.js";
import { until } from "../../helpers/wait.js";
import { V1_1 } from "../release.js";
import { FRONTEND, openFrontend } from "./frontend.js";
import { ProxyCore } from "./proxy-core.js";
import { recordedRows } from "./recorder.js";
import { VirtualProxy } from "./virtual-proxy.js";

// Repairs take minutes to appear, so several hubs share that wait: `inrange` loses a proxy, `shed` stops, and `now` and
// `then` have a still house, the second of them on 1.1.0. The tests look in turn at what became of each.

const LONG = { timeout: 480_000 };
const MARKUP = "Bag ![x](http://example.invalid) <b>";

const folder = mkdtempSync(join(tmpdir(), "inrange-ha-"));
const [hall, kitchen, attic] = ["hall", "kitchen", "attic"].map((room, n) => new VirtualProxy(`${room}-proxy`, n + 1));
const sites = {};
let broker;
let core;
let frontend;
let diedAt;
let stillFrom;

const issues = async () =>
  (await core.command("repairs/list_issues")).issues.filter(({ domain }) => domain === "inrange");
const issue = async (id) => (await issues()).find(({ issue_id }) => issue_id === id);
const appears = (id) => until(() => issue(id), { ...LONG, interval: 500 });
const clears = (id) => core.wait(async () => !(await issue(id)));

function site(name, settings) {
  const mqtt = { base_topic: name, satellite_topic: `${name}/satellites` };
  // Home Assistant would make one device of two with the same address.
  const mac = nthAddress(Object.keys(sites).length);
  const [devices, people] = [[{ name: `${name} keys`, mac }], [{ name: `${name} Sam`, devices: [`${name}_keys`] }]];
  const own = { scanners: { home_assistant: false }, presence: {} };
  sites[name] = new Site(join(folder, name), broker.url, { mqtt, devices, people, ...own, ...settings });
  sites[name].inRange.set(AMBIENT, {}).set(mac, {});
  return sites[name];
}

beforeAll(async () => {
  broker = await new Mosquitto(folder).start();
  core = new ProxyCore(join(folder, "core"), { ...FRONTEND, person: {} });
  mkdirSync(join(core.folder, ".storage"));
  writeFileSync(join(core.folder, ".storage/inrange"), JSON.stringify(fixtureJson("integration-storage-1.json")));
  writeFileSync(join(core.folder, "automations.yaml"), "[]");
  appendFileSync(join(core.folder, "configuration.yaml"), "automation: !include automations.yaml\n");
  await Promise.all([core.start(), ...[hall, kitchen, attic].map((proxy) => proxy.start())]);
  await core.connect(broker.port);
  for (const [proxy, area] of [
    [hall, "Hall"],
    [kitchen, "Kitchen"],
    [attic, "Attic"],
  ]) {
    await core.adopt(proxy, area);
    proxy.inRange.set(AMBIENT, {});
  }
  const { floor_id } = await core.command("config/floor_registry/create", { name: "Ground floor" });
  await core.command("config/area_registry/update", { area_id: "hall", floor_id });
  await core.addIntegration();
  hall.inRange.set(M, {}).set(OTHER, { data: btHome("0105") });
  const devices = [
    { name: "Keys", mac: M },
    { name: MARKUP, id: "bag", mac: OTHER },
  ];
  const people = [{ name: "Alex", devices: ["keys"] }];
  site("inrange", { bluetooth: { driver: "none", port: undefined }, scanners: {}, devices, people }).start();
  for (const name of ["shed", "now"]) site(name).start();
  if (V1_1.exists) V1_1.start(site("then"));
  await core.becomes("binary_sensor.inrange_attic_occupancy", "off");
  for (const name of Object.keys(sites).slice(1))
    await core.becomes(`sensor.${name}_sam_room`, name === "then" ? "hall" : "Hall");
  await sites.shed.program.stop("SIGKILL");
  // This is all that a hub of 1.1.0 leaves for the integration to see.
  await broker.publish("gone/bridge/proxies", JSON.stringify({ version: 1, topic: "gone/satellites" }), true);
  attic.kill();
  kitchen.kill();
  diedAt = performance.now();
});

afterEach(() => expect(core.complaints()).toEqual([]));

afterAll(async () => {
  await Promise.all([frontend?.close(), ...Object.values(sites).map((one) => one.close()), core?.stop()]);
  await broker?.stop();
  hall.kill();
  kitchen.kill();
  rmSync(folder, { recursive: true, force: true });
});

test("a problem is a Repair with its cure, and a passing interruption is none", async () => {
  const { translation_placeholders: words, severity } = await appears("inrange/battery_low/bag");
  expect([severity, words.title]).toEqual(["warning", `${MARKUP} has a low battery`]);
  expect(words.detail).toMatch(/is at 5%\. Replace or charge it/);
  await core.wait(
    async () => (await core.entity("binary_sensor.inrange_scanner_problem")).attributes.scanners.length === 2,
  );
  await kitchen.start();
  await core.wait(
    async () =>
      String((await core.entity("binary_sensor.inrange_scanner_problem")).attributes.scanners) === "attic-proxy",
  );
  expect((await issues()).map(({ issue_id }) => issue_id)).toEqual(["inrange/battery_low/bag"]);
  stillFrom = Date.now() + 10_000;
});

test("version 1 of what the integration stores, and of a hub's manifest, is read, and bad messages harm nothing", async () => {
  expect((await core.entity("person.owner")).attributes.device_trackers).toEqual(["device_tracker.alex"]);
  const manifest = fixtureJson("integration-manifest-1.json");
  await broker.publish("barn/bridge/state", "online");
  const odd = [null, 7, "x", [null], { code: [] }, [{ code: {}, retire: 7, unique_id: "inrange", default: "?" }]];
  for (const value of odd) {
    await broker.publish("barn/bridge/integration", JSON.stringify({ ...manifest, page: value, repairs: value }));
    for (const ask of ["resolve", "last_event", "entity_ids", "link", value]) {
      const fields = { id: value, addresses: value, unique_id: value, entities: value, person: value };
      await broker.publish("barn/home_assistant/request", JSON.stringify({ version: 1, ask, ...fields }));
    }
  }
  await broker.publish("barn/bridge/integration", JSON.stringify(manifest));
  expect(await appears("barn/scanner_down/loft")).toMatchObject({ is_fixable: true, learn_more_url: manifest.page });
  await broker.publish("barn/bridge/integration", "");
  await core.wait(async () => !(await issue("barn/scanner_down/loft")));
  expect(core.program.output).not.toContain("custom_components/inrange/");
});

test(
  "in Home Assistant's own frontend, a device has a link to the page, and the editor lists rooms and events",
  LONG,
  async () => {
    frontend = await openFrontend(core);
    const { page, visit, sees, picture } = frontend;
    await visit("/config/integrations/integration/inrange");
    await sees("inrange hub");
    await picture("integration");

    for (const [name, entity] of [
      ["hub", "binary_sensor.inrange_anyone_home"],
      ["person", "device_tracker.alex"],
    ]) {
      await visit(`/config/devices/device/${await core.template(`{{ device_id('${entity}') }}`)}`);
      await page
        .locator(`[href^="${await sites.inrange.http()}/"]`)
        .first()
        .waitFor();
      await sees(name === "hub" ? "Guest mode" : "Ground floor");
      await picture(name);
    }

    const triggers = [
      { trigger: "state", entity_id: ["sensor.alex_room"], to: ["Hall"] },
      { trigger: "event.received", target: { entity_id: "event.alex_presence" }, options: { event_type: ["arrived"] } },
    ];
    await core.request("/api/config/automation/config/trial", { alias: "Trial", triggers, actions: [] });
    await visit("/config/automation/edit/trial");
    await page.locator("ha-automation-trigger-row").first().click();
    await page.locator("ha-entity-state-picker").last().click();
    await sees("Kitchen");
    await picture("editor-rooms");
    await page.reload();
    await page.locator("ha-automation-trigger-row").last().click();
    await sees("arrived");
    await picture("editor-events");
    await visit("/config/repairs");
  },
);

test("a hub that has stopped is a Repair, which clears when it is back", LONG, async () => {
  await appears("shed/hub_stopped");
  await frontend.sees("The inrange hub has stopped");
  await frontend.picture("repairs");
  await frontend.page.getByText("has a low battery").click({ force: true });
  await frontend.sees("Replace or charge it soon");
  await frontend.picture("repair-battery");
  await frontend.visit("/config/repairs");
  sites.shed.start();
  await clears("shed/hub_stopped");
});

test("a Repair that was ignored stays so through a restart of its hub, and clears itself", LONG, async () => {
  await core.command("repairs/ignore_issue", { domain: "inrange", issue_id: "inrange/battery_low/bag", ignore: true });
  await appears("inrange/scanner_down/attic-proxy");
  expect(performance.now() - diedAt).toBeGreaterThan(175_000);
  await sites.inrange.program.stop();
  await core.becomes("device_tracker.bag", "unavailable");
  sites.inrange.start();
  await until(async () => (await sites.inrange.api("GET", "problems")).length === 2, { interval: 500 });
  await core.becomes("device_tracker.bag", "home");
  expect((await issue("inrange/battery_low/bag")).ignored).toBe(true);
  hall.inRange.set(OTHER, { data: btHome("0164") });
  await clears("inrange/battery_low/bag");
});

test("a scanner that has been down for three minutes is a Repair, which can retire it", LONG, async () => {
  const { page, sees, picture } = frontend;
  await page.getByText("The scanner attic-proxy is down").click({ force: true });
  await sees(/Check its power and its Wi-Fi/);
  await picture("repair-scanner");
  await page.getByRole("button", { name: "Retire it" }).click();
  await until(async () => (await sites.inrange.api("GET", "scanners")).length === 2, { interval: 200 });
  await core.becomes("binary_sensor.inrange_scanner_problem", "off");
  await clears("inrange/scanner_down/attic-proxy");
});

test("a hub that is gone for good can be forgotten", LONG, async () => {
  await appears("gone/hub_stopped");
  const flow = await core.request("/api/repairs/issues/fix", { handler: "inrange", issue_id: "gone/hub_stopped" });
  expect((await core.request(`/api/repairs/issues/fix/${flow.flow_id}`, {})).type).toBe("create_entry");
  await until(async () => !(await broker.retained()).has("gone/bridge/proxies"));
  expect(await issues()).toEqual([]);
});

test.skipIf(!V1_1.exists)("a still house writes no more rows to the recorder than with 1.1.0", () => {
  // Both write once a minute, so whole minutes are counted.
  const to = stillFrom + 120_000;
  const rows = recordedRows(core).filter(({ at }) => at >= stillFrom && at < to);
  const [now, then] = ["now", "then"].map((hub) => rows.filter(({ entity }) => entity.includes(`.${hub}_`)));
  expect(Date.now()).toBeGreaterThan(to);
  expect(then.length).toBeGreaterThan(0);
  expect(now.length, JSON.stringify(now)).toBeLessThanOrEqual(then.length);
});
