import { cpSync, readdirSync, rmSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { CATALOGUE } from "../../../src/gateway/storage/catalogue.ts";
import { SYSTEM_DISK } from "../../../src/io/storage/disk.ts";
import { dataFile, fixtureJson, installFixture, migrated, storedJson } from "../../helpers/disk.js";
import { KEYS, NODE, proxyOf, VILLA, Villa } from "../../helpers/villa.js";

const FIXTURES = new URL("../../fixtures/", import.meta.url);
/** What 1.1.0's API answered just before it stopped, and what it left on the broker. */
const OLD = fixtureJson("1.1.0/answers.json");
const RETAINED = fixtureJson("1.1.0/retained.json");
const oldFile = (name) => fixtureJson(`1.1.0/data/${name}.json`);

/** A copy in which each text that is a key of `names` has become its value. */
const withNames = (value, names) =>
  JSON.parse(JSON.stringify(value), (key, one) => (key !== "id" && typeof one === "string" && names[one]) || one);

/** 1.1.0 showed a node's room as it is spelled in its topics. The real name is the one label that an upgrade changes. */
const UPGRADED = withNames(OLD.answers, { b_ro: "Büro" });
// A timeout keeps its length, but is now learned from more days, and the household has one of its own.
for (const { timeout } of UPGRADED.devices) {
  const household = timeout.seconds < 235 && timeout.explanation.startsWith("Learned");
  timeout.explanation = timeout.explanation.replace("72 h", "8 days");
  if (household) timeout.explanation += " The house is called empty only after 3 min 55 s.";
}
for (const person of UPGRADED.people) Object.assign(person, { role: "resident", away_when: "all", left_behind: [] });
Object.assign(UPGRADED.rooms, { learning: [], has_lessons: false });
for (const room of UPGRADED.rooms.rooms)
  Object.assign(room, { known_by: room.walked_at ? "walk" : "scanner", motion_sensors: [] });
const NEW_NAMES = {
  "bedroom-proxy": "nightstand",
  "garage-proxy": "workbench",
  Kitchen: "Galley",
  Library: "Office",
  hall: "hub",
};
const RENAMED = withNames(UPGRADED, NEW_NAMES);
const RENAMED_CONFIG = { ...VILLA, node: { ...NODE, name: "hub" } };

/** Puts 1.1.0's data folder in place, five seconds after the `state` was saved and with no boot since. */
async function stoppedVilla(state, retained) {
  const villa = await Villa.create();
  villa.clock.epoch = state.saved_at + 5000;
  villa.disk = { ...SYSTEM_DISK, bootId: () => state.boot };
  cpSync(new URL("1.1.0/data", FIXTURES), dataFile(villa), { recursive: true });
  for (const [topic, payload] of Object.entries(retained)) await villa.broker.publish(topic, payload, true);
  return villa;
}

async function upgraded(retained = RETAINED) {
  const villa = await stoppedVilla(oldFile("state"), retained);
  await villa.start(VILLA);
  await villa.live(10);
  return villa;
}

async function restart(villa, settings) {
  await villa.stop();
  await villa.start(settings);
  await villa.live(10);
}

function renameProxies({ senders }) {
  for (const proxy of [senders.bedroom, senders.garage]) proxy.name = NEW_NAMES[proxy.name];
}

async function renamed() {
  const villa = await upgraded();
  renameProxies(villa);
  await villa.live(5);
  await villa.api("PATCH", "rooms/kitchen", { name: "Galley" });
  await villa.api("PATCH", "rooms/library", { name: "Office" });
  await villa.live(5);
  await restart(villa, RENAMED_CONFIG);
  return villa;
}

async function renamedAndRestarted() {
  const villa = await renamed();
  await restart(villa);
  return villa;
}

/** What Home Assistant knows each entity by, where it reads it, and what it calls it. */
function entitiesIn(retained) {
  const configs = [...retained].filter(([topic]) => topic.startsWith("homeassistant/"));
  return Object.fromEntries(
    configs.map(([topic, payload]) => {
      const { unique_id, default_entity_id, object_id, name, state_topic, device } = JSON.parse(payload);
      const ids = { unique_id, default_entity_id, object_id, state_topic, identifiers: device.identifiers };
      return [topic, { ...ids, name, device: device.name }];
    }),
  );
}

function reachIn({ devices }) {
  const { reach } = devices.find(({ id }) => id === "phone");
  return Object.fromEntries(reach.map(({ scanner, asked, answers }) => [scanner, { asked, answers }]));
}

const everyScanner = ({ devices }) => devices.flatMap(({ id, scanners }) => scanners.map((one) => ({ id, ...one })));

describe.each([
  ["as it is", upgraded, UPGRADED, {}],
  ["after two proxies, two rooms and the hub are renamed", renamed, RENAMED, NEW_NAMES],
  ["after those renames and another restart", renamedAndRestarted, RENAMED, NEW_NAMES],
])("the data folder of 1.1.0, %s,", (_when, open, answers, names) => {
  test("has the same people, devices, scanners, rooms and entities, and nobody arrives or leaves", async () => {
    const villa = await open();
    expect(await villa.answers()).toEqual(answers);
    expect(answers).toMatchObject({ problems: [], rooms: { advice: [] } });
    expect(villa.logged("warn", "error")).toEqual([]);

    const { broker } = villa;
    const before = entitiesIn(Object.entries(RETAINED));
    const isNew = ([topic]) => /\/(?:event|switch)\/|-residents_home\/|-battery_low\//.test(topic);
    expect(entitiesIn([...broker.retained].filter((one) => !isNew(one)))).toEqual(
      withNames(before, { b_ro: "Büro", ...names }),
    );
    expect(broker.messages.filter(({ topic }) => topic.endsWith("/presence"))).toEqual([]);
    expect(broker.messages.filter(({ topic, payload }) => topic in before && payload === "")).toEqual([]);
    const verdicts = Object.keys(RETAINED).filter((topic) =>
      /^inrange\/(devices|people|household).*\/state$/.test(topic),
    );
    expect(verdicts.map((topic) => broker.changes(topic))).toEqual(verdicts.map((topic) => [RETAINED[topic]]));
  });

  test("still spares a scanner that is down, and knows where probes reach the phone", async () => {
    const villa = await open();
    villa.down.add("bedroom");
    villa.spots[KEYS] = undefined;
    await villa.live(45);
    expect(villa.states()).toEqual(["home", "not_home"]);
    await villa.stop();

    const [before, after] = [oldFile("redundancy"), storedJson(villa, "redundancy.json")];
    const atLeast = (least) => expect.toSatisfy((value) => value >= least);
    expect(everyScanner(after)).toEqual(
      everyScanner(before).map((one) => ({
        ...one,
        observed_ms: atLeast(one.observed_ms),
        close_ms: atLeast(one.close_ms),
      })),
    );
    // The phone lies in the kitchen, where it is asked again at each start.
    const reach = reachIn(oldFile("state"));
    const more = { asked: atLeast(8), answers: [["hall", atLeast(8)]] };
    expect(Object.keys(reach)).toHaveLength(answers.scanners.length);
    expect(reachIn(storedJson(villa, "state.json"))).toEqual({ ...reach, "pi-kitchen": more });
  });

  test("has the journal that 1.1.0 wrote, and goes on with a scanner's story under its name", async () => {
    const villa = await open();
    const name = names["bedroom-proxy"] ?? "bedroom-proxy";
    expect(await villa.story(OLD.at)).toEqual(OLD.stories.all);
    expect(await villa.story(OLD.at, name)).toEqual(OLD.stories.proxy);
    const { key } = OLD.stories.all.find(({ departure }) => departure?.has_sightings);
    expect(JSON.stringify(await villa.api("GET", `activity/${key}/signal`))).toContain("pi-kitchen");

    villa.down.add("bedroom");
    await villa.live(15);
    const own = (await villa.story(villa.clock.wall(), name)).filter(({ id }) => id === "bedroom-proxy");
    expect([own[0].title, own.at(-1).title]).toEqual([
      `The scanner ${name} went down`,
      "The scanner bedroom-proxy went down",
    ]);
  });
});

test("the data folder of 1.1.0 is enough, on a broker that has lost all but the node's own messages", async () => {
  const own = Object.entries(RETAINED).filter(([topic]) => topic.startsWith("espresense/"));
  const villa = await upgraded(Object.fromEntries(own));
  expect(await villa.answers()).toEqual(UPGRADED);
});

test("without redundancy.json, nobody leaves while that scanner is down", async () => {
  const villa = await stoppedVilla(oldFile("state"), RETAINED);
  rmSync(dataFile(villa, "redundancy.json"));
  await villa.start(VILLA);
  await villa.live(10);
  villa.down.add("bedroom");
  villa.spots[KEYS] = undefined;
  await villa.live(45);
  expect(villa.states()).toEqual(["home"]);
});

test("a proxy that is put in the area Büro after the upgrade shares the node's room", async () => {
  const villa = await upgraded();
  villa.senders.buero = proxyOf(villa, 4, "desk-proxy", "Büro");
  await villa.live(5);
  await restart(villa);
  const { rooms } = await villa.api("GET", "rooms");
  expect(rooms.filter(({ name }) => name === "Büro")).toMatchObject([
    { id: "b_ro", scanners: ["espresense/b_ro", "desk-proxy"] },
  ]);
});

describe("the version after 1.1.0's", () => {
  const NAMES = ["state", "scanners", "adjustments", "rooms", "redundancy"];

  /** The files are from the same home after the renames. The broker is empty, so it makes up for nothing that is lost. */
  async function opened({ pagesHang = false, ...fixtures } = {}) {
    const villa = await stoppedVilla(fixtureJson("state-2.json"), {});
    for (const name of NAMES) installFixture(villa, fixtures[name] ?? `${name}-2.json`, `${name}.json`);
    installFixture(villa, "adjustments-2.json", "adjustments.spare.json");
    if (fixtures.evidence) installFixture(villa, fixtures.evidence, "evidence.json");
    renameProxies(villa);
    villa.controller.pagesHang = pagesHang;
    vi.spyOn(villa.disk, "replace");
    await villa.start(RENAMED_CONFIG);
    return villa;
  }

  /** Stops the hub, and returns a file as it has written it anew. */
  async function rewritten(villa, name) {
    await villa.stop();
    expect(villa.disk.replace.mock.calls.map(([path]) => path)).toContain(dataFile(villa, name));
    return storedJson(villa, name);
  }

  test("of every file gives the home as it was after the renames", async () => {
    const villa = await opened();
    await villa.live(10);
    expect(await villa.answers()).toEqual(RENAMED);
  });

  test("of scanners.json opens whole", async () => {
    const file = fixtureJson("scanners-2.json");
    const keys = file.scanners.flatMap(Object.keys);
    expect(keys).toEqual(expect.arrayContaining(["id", "former_names", "address", "placed", "room_name"]));
    expect(await rewritten(await opened(), "scanners.json")).toEqual({ ...file, version: 3 });
  });

  test("of state.json opens whole", async () => {
    // An answer to the first probe would change what is saved of the phone.
    const villa = await opened({ pagesHang: true });
    const { run, saved_at, devices, people, ...rest } = fixtureJson("state-2.json");
    const [alex, { state, since, ...zoe }] = people;
    expect(await rewritten(villa, "state.json")).toMatchObject({
      ...rest,
      version: 6,
      // Only the hub's radio is listening yet, and that does not hear Zoë's watch.
      people: [alex, zoe],
      saved_at: villa.clock.wall(),
      devices: devices.map(({ reason, silent_ms, ...device }) => migrated(device)),
    });
  });

  test("and version 3 of scanners.json opens whole, with each proxy's habits", async () => {
    const file = fixtureJson("scanners-3.json");
    expect(file.scanners.filter(({ habits }) => habits)).toHaveLength(2);
    expect(await rewritten(await opened({ scanners: "scanners-3.json" }), "scanners.json")).toEqual(file);
  });

  test("and the broker keeps those habits roughly, for a hub that loses the file", async () => {
    const villa = await opened({ scanners: "scanners-3.json" });
    const waits = ({ scanners }) => scanners.flatMap(({ habits }) => habits?.wait_ms ?? []);
    await villa.pass(10);
    await villa.stop();
    rmSync(dataFile(villa, "scanners.json"));
    await villa.start(RENAMED_CONFIG);
    await villa.pass(10);
    const before = waits(fixtureJson("scanners-3.json"));
    const shares = waits(await rewritten(villa, "scanners.json")).map((ms, n) => ms / before[n]);
    expect(shares.map((share) => share > 0.7 && share < 1.42)).toEqual([true, true]);
  });

  test("and version 3 of state.json opens whole, with the household's silences", async () => {
    const villa = await opened({ pagesHang: true, state: "state-3.json" });
    expect(villa.gateway.home.report("zoe_s_watch")).toMatchObject({ timeoutMs: 25_000, householdTimeoutMs: 400_000 });
    const habits = ({ devices }) => devices.map(({ habit }) => habit);
    expect(habits(await rewritten(villa, "state.json"))).toEqual(habits(fixtureJson("state-3.json")));
  });

  test.each([4, 5])(
    "and version %i of state.json opens whole, with what was left behind and withdrawn",
    async (version) => {
      const state = `state-${version}.json`;
      const { devices, people, residents, extensions } = fixtureJson(state);
      expect(await rewritten(await opened({ pagesHang: true, state }), "state.json")).toMatchObject({
        residents,
        devices: devices.map(({ id, last_moved }) => ({ id, ...(last_moved && { last_moved }) })),
        people: [{ left_behind: people[0].left_behind }, {}],
        extensions: { discovery: { withdrawn: extensions.discovery.withdrawn }, batteries: extensions.batteries ?? [] },
      });
    },
  );

  test("of redundancy.json opens whole", async () => {
    expect(await rewritten(await opened(), "redundancy.json")).toEqual(fixtureJson("redundancy-2.json"));
  });

  test("of adjustments.json opens whole", async () => {
    const villa = await opened();
    await villa.api("PATCH", "scanners", { name: "pi-kitchen", min_rssi: -70 });
    const file = fixtureJson("adjustments-2.json");
    const scanners = [...file.scanners, { id: "pi-kitchen", min_rssi: -70 }];
    expect(storedJson(villa, "adjustments.json")).toEqual({ ...file, scanners, version: 3 });
  });

  test("and version 3 of adjustments.json opens whole, with the limits of rooms", async () => {
    const villa = await opened({ adjustments: "adjustments-3.json" });
    await villa.api("PATCH", "scanners", { name: "pi-kitchen", min_rssi: -70 });
    const { scanners } = fixtureJson("adjustments-3.json");
    expect(scanners.flatMap(Object.keys)).toEqual(expect.arrayContaining(["room_min_rssi", "rooms"]));
    expect(storedJson(villa, "adjustments.json").scanners).toEqual([...scanners, { id: "pi-kitchen", min_rssi: -70 }]);
  });

  test("and version 6 of state.json opens whole, with what the doors have said", async () => {
    const villa = await opened({ pagesHang: true, state: "state-6.json", evidence: "evidence-1.json" });
    const stayed = ({ devices }) => devices.flatMap(({ id, stayed }) => (stayed ? id : []));
    expect(stayed(fixtureJson("state-6.json"))).toHaveLength(1);
    expect(stayed(await rewritten(villa, "state.json"))).toEqual(stayed(fixtureJson("state-6.json")));
  });

  test("of rooms.json opens whole", async () => {
    const villa = await opened();
    await villa.api("PATCH", "rooms/kitchen", { name: "Scullery" });
    const file = fixtureJson("rooms-2.json");
    expect(file.walks).toContainEqual(expect.objectContaining({ room: "Galley", room_id: "kitchen" }));
    expect(storedJson(villa, "rooms.json")).toEqual(withNames(file, { Galley: "Scullery" }));
  });
});

test.each(Object.entries(CATALOGUE))("%s has a fixture for each of its versions", (name, { kind, version }) => {
  for (let one = 1; one <= version; one++) {
    if (kind === "journal") expect(readdirSync(FIXTURES)).toContain(`${name}-${one}.jsonl`);
    else expect(fixtureJson(`${name}-${one}.json`).version).toBe(one);
  }
});
