import { describe, expect, test } from "vitest";
import { AMBIENT, KEY, KEY_ADDRESSES, M } from "../helpers/adverts.js";
import { bare, householdStates, withNodes } from "../helpers/nodes.js";
import { ScriptedSatellite } from "../helpers/satellite.js";
import { KEYS, World } from "../helpers/world.js";

const PHONE = { name: "Phone", irk: KEY };
const problemsOf = (world) => world.broker.json("inrange/bridge/problems");
const filterProblem = (detail) => [{ code: "node_filters", detail: expect.stringMatching(detail) }];

describe("an ESPresense node", () => {
  async function start(settings, devices = [KEYS]) {
    const world = await World.start(withNodes({ espresense: true }, { devices }));
    for (const [topic, payload] of Object.entries({ "rooms/study/status": "online", ...settings }))
      await world.publish(`espresense/${topic}`, payload, true);
    const count = (second) =>
      second % 15 === 0 &&
      world.publish("espresense/rooms/study/telemetry", { adverts: Math.round(3 * world.seconds) + 1 });
    return { world, count };
  }

  test.each([
    ["include", "iBeacon: tile:", /setting include leaves out Keys\. Empty that/],
    ["exclude", "c000", /setting exclude leaves out Keys\./],
    ["max_distance", "3.00", /setting max_distance of 3 m leaves out devices that are further off/],
  ])("whose %s is %s is named with that setting, until that is mended", async (key, value, detail) => {
    const { world, count } = await start({ [`rooms/study/${key}`]: value });
    await world.pass(20, count);
    expect(problemsOf(world)).toMatchObject(filterProblem(detail));
    expect(problemsOf(world)[0].title).toBe("The scanner espresense/study leaves devices out");
    await world.publish(`espresense/rooms/study/${key}`, key === "max_distance" ? "16.00" : "", true);
    await world.pass(20, count);
    expect(problemsOf(world)).toEqual([]);
  });

  test.each([
    ["its address", { "rooms/study/include": `tile: ${bare(M)}` }, KEYS],
    ["known:, and knows its address", { "rooms/study/include": "known:", "rooms/study/known_macs": bare(M) }, KEYS],
    ["its alias", { "rooms/study/include": "mine", [`settings/${bare(M)}/config`]: { id: "mine:keys" } }, KEYS],
    ["irk:, and knows its key", { "rooms/study/include": "irk:", "rooms/study/known_irks": KEY }, PHONE],
  ])("that includes %s is no problem", async (_what, settings, device) => {
    const { world, count } = await start(settings, [device]);
    await world.pass(20, count);
    expect(problemsOf(world)).toEqual([]);
  });

  test("that includes only keys, and lacks the phone's, is named without showing any key", async () => {
    const other = KEY.replace("00", "ff");
    const { world, count } = await start({ "rooms/study/include": `irk:${other}`, "rooms/study/known_irks": other }, [
      PHONE,
    ]);
    await world.pass(20, count);
    expect(problemsOf(world)).toMatchObject(filterProblem(/include leaves out Phone/));
    expect(JSON.stringify([world.logs, problemsOf(world)])).not.toContain(other);
  });

  test("is judged by the id under which a device is really reported", async () => {
    const { world, count } = await start({ "rooms/study/exclude": "tile:" });
    await world.publish(`espresense/devices/tile:${bare(M)}/hall`, { id: `tile:${bare(M)}`, mac: bare(M), rssi: -60 });
    await world.pass(20, count);
    expect(problemsOf(world)).toMatchObject(filterProblem(/exclude leaves out Keys/));
  });

  test("that leaves a member out holds the household only while no other scanner could hear it", async () => {
    const { world, count } = await start({ "rooms/study/include": "tile:" });
    await world.pass(150, count);
    expect(householdStates(world)).toEqual(["None"]);
    expect(world.broker.json("inrange/household/attributes").reason).toMatch(/settings of the scanners leave out Keys/);
    const hall = new ScriptedSatellite(world, "hall2");
    await world.pass(90, async (second) => [await count(second), await hall.report({ [AMBIENT]: -80 })]);
    expect([householdStates(world).at(-1), world.attributes().coverage]).toEqual(["not_home", "partial"]);
  });
});

describe("a gateway", () => {
  const USUAL = { scnct: 1, minrssi: -100, onlysensors: false, randommacs: true, enabled: true };
  async function start(name, messages) {
    const world = await World.start(withNodes({ openmqttgateway: true }, { devices: [KEYS, PHONE] }));
    await world.publish(`home/${name}/BTtoMQTT/D00000000099`, { id: AMBIENT, rssi: -80 });
    for (const [topic, payload] of Object.entries(messages)) await world.publish(`home/${name}/${topic}`, payload);
    await world.pass(11);
    return world;
  }

  test.each([
    [{ BTtoMQTT: { ...USUAL, minrssi: -70 } }, /minrssi of -70/],
    [{ BTtoMQTT: { ...USUAL, onlysensors: true } }, /onlysensors leaves out Keys and Phone/],
    [{ BTtoMQTT: { ...USUAL, randommacs: false } }, /randommacs leaves out Phone\./],
    [{ BTtoMQTT: { ...USUAL, enabled: false } }, /enabled leaves out Keys and Phone/],
    [{ "commands/MQTTtoBT/config": { "white-list": [M] } }, /white-list leaves out Phone\./],
    [{ "commands/MQTTtoBT/config": { "black-list": [M, 7] } }, /black-list leaves out Keys\./],
  ])("with OpenMQTTGateway's %j is named with that setting", async (messages, detail) => {
    expect(problemsOf(await start("OMG_hall", messages))).toMatchObject(filterProblem(detail));
  });

  test("whose lists are ignored is no problem", async () => {
    const messages = { BTtoMQTT: { ...USUAL, ignoreWBlist: true }, "commands/MQTTtoBT/config": { "black-list": [M] } };
    expect(problemsOf(await start("OMG_hall", messages))).toEqual([]);
  });

  test("that runs Theengs is doubted for a phone with only a key, until it has reported that", async () => {
    const world = await start("TheengsGateway", {});
    expect(problemsOf(world)).toMatchObject(filterProblem(/identities leaves out Phone\./));
    await world.publish("home/TheengsGateway/BTtoMQTT/4A0001B2C433", { id: KEY_ADDRESSES[0], rssi: -60 });
    await world.pass(11);
    expect(problemsOf(world)).toEqual([]);
  });
});
