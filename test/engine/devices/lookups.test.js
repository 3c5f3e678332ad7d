import { expect, test } from "vitest";
import { KEY, nthAddress, privateAddress } from "../../helpers/adverts.js";
import { ask } from "../../helpers/api.js";
import { eventsSent, ScriptedHomeAssistant } from "../../helpers/home-assistant.js";
import { House, PRESENCE, TIMEOUT } from "../../helpers/house.js";

const ENTRY = "01JG0000000000000000000000";
const [FIRST, SECOND, THIRD] = [1, 2, 3].map((n) => privateAddress(KEY, n));

async function start(home_assistant = ENTRY, presence = PRESENCE) {
  const house = await House.create();
  const core = new ScriptedHomeAssistant(house);
  core.keys[ENTRY] = KEY;
  await house.start({ presence, devices: [{ name: "Phone", home_assistant }] });
  await house.addSatellite("attic");
  await core.tell();
  await house.move(FIRST, "hall").live(3);
  return { house, core };
}

const shown = (house) =>
  house.availability("phone").at(-1) === "online" ? house.states("phone").at(-1) : "unavailable";
const codes = (house) => house.gateway.problems.list().map(({ code }) => code);

test("the hub's radio and a satellite recognise each new address, and the phone leaves like any other", async () => {
  const { house } = await start();
  await house
    .move(FIRST)
    .move(SECOND, "attic")
    .move(nthAddress(1, 0x50), "hall")
    .live(3 * TIMEOUT);
  expect([house.states("phone"), house.attributes("phone").room]).toEqual([["None", "home"], "attic"]);
  await house.move(SECOND).live(TIMEOUT + 3);
  expect([shown(house), house.household.state]).toEqual(["not_home", "not_home"]);
});

test("while Home Assistant cannot be asked, it is home as long as its address lasts, and then unavailable", async () => {
  const { house, core } = await start();
  core.isConnected = false;
  await house.live(3 * TIMEOUT);
  expect([house.availability("phone").at(-1), codes(house)]).toEqual(["online", ["keys_unreachable"]]);
  await house
    .move(FIRST)
    .move(SECOND, "hall")
    .live(5 * TIMEOUT);
  expect([shown(house), house.household]).toMatchObject(["unavailable", { state: "None", reason: /cannot be asked/ }]);
  core.isConnected = true;
  await house.live(3);
  expect([shown(house), house.states("phone"), house.alarms(), eventsSent(house)]).toEqual([
    "home",
    ["None", "home"],
    [],
    [],
  ]);
});

test.each([1, 5, 10, 19])(
  "a phone that changes its address %i s after Home Assistant froze is never away",
  async (seconds) => {
    const { house, core } = await start();
    core.isConnected = false;
    await house.live(seconds);
    await house
      .move(FIRST)
      .move(SECOND, "attic")
      .live(3 * TIMEOUT);
    await house.move(SECOND).move(THIRD, "attic").live(3);
    core.isConnected = true;
    await house.live(TIMEOUT + 5);
    expect([house.states("phone"), house.alarms()]).toEqual([["None", "home"], []]);
  },
);

test("an empty house stays so through a short stall, and not through a long one", async () => {
  const { house, core } = await start();
  await house.move(FIRST).live(TIMEOUT + 5);
  for (const [seconds, state] of [
    [8, "not_home"],
    [30, "unavailable"],
  ]) {
    core.isConnected = false;
    await house.live(seconds);
    expect(shown(house)).toBe(state);
    core.isConnected = true;
    await house.live(3);
    expect([shown(house), house.household.state]).toEqual(["not_home", "not_home"]);
  }
  expect(eventsSent(house)).toEqual(["phone left", "household last_left"]);
});

test("a visit that is only resolved afterwards is no arrival", async () => {
  const { house, core } = await start();
  await house.move(FIRST).live(TIMEOUT + 5);
  core.isConnected = false;
  await house.move(SECOND, "hall").live(10);
  await house.move(SECOND).live(60);
  core.isConnected = true;
  await house.live(2 * TIMEOUT);
  expect([shown(house), house.states("phone")]).toEqual(["not_home", ["None", "home", "not_home"]]);
});

test("an entry that Home Assistant no longer has is a problem, until it is back", async () => {
  const { house, core } = await start();
  core.keys = {};
  await house
    .move(FIRST)
    .move(SECOND, "hall")
    .live(3 * TIMEOUT);
  expect([shown(house), codes(house), house.alarms()]).toEqual(["unavailable", ["key_missing"], []]);
  core.keys[ENTRY] = KEY;
  await house.live(4);
  expect([shown(house), codes(house)]).toEqual(["home", []]);
});

test("a key that was typed there by mistake reaches no topic, log line or page", async () => {
  const { house } = await start(KEY);
  await house.live(15);
  const { text } = await ask(house, "GET", "/api/devices/phone");
  expect(codes(house)).toEqual(["key_missing"]);
  expect(JSON.stringify([house.broker.messages, house.logs, text])).not.toContain(KEY);
});

test.each([
  ["espresense", { "espresense/rooms/study/include": "tile:", "espresense/rooms/study/status": "online" }],
  ["theengs", { "home/TheengsGateway/LWT": "online" }],
])("a node of %s that drops such a phone is named", async (kind, retained) => {
  const house = await House.create();
  for (const [topic, payload] of Object.entries(retained)) await house.publish(topic, payload, true);
  await house.start({ scanners: { [kind]: true }, devices: [{ name: "Phone", home_assistant: ENTRY }] });
  await house.publish("home/TheengsGateway/BTtoMQTT/E00000000001", { id: nthAddress(1), rssi: -70 });
  await house.live(3);
  expect(codes(house)).toContain("node_filters");
});

test.each([0, 40])("an address that stays unresolved from %i s into an outage teaches no timeout", async (seconds) => {
  const { house, core } = await start(ENTRY, {});
  const timeouts = () => {
    const { timeoutMs, householdTimeoutMs } = house.gateway.home.report("phone");
    return [timeoutMs, householdTimeoutMs];
  };
  await house.live(60);
  const before = Math.max(...timeouts());
  core.isConnected = false;
  await house.live(seconds);
  await house
    .move(FIRST)
    .move(SECOND, "attic")
    .live(before / 1000 - 15);
  core.isConnected = true;
  await house.live(200);
  expect(Math.max(...timeouts())).toBeLessThanOrEqual(before);
});
