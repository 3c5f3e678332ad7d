import { describe, expect, test } from "vitest";
import { M } from "../../helpers/adverts.js";
import { eventsSent, ScriptedHomeAssistant } from "../../helpers/home-assistant.js";
import { House, TIMEOUT } from "../../helpers/house.js";

const leave = (house) => house.move(M).live(TIMEOUT + 5);
const arrive = (house) => house.move(M, "hall").live(3);
const status = (house, payload) => house.publish("homeassistant/status", payload);
const ofKeys = (events) => events.filter((event) => event.startsWith("keys"));

describe("without the integration", () => {
  test("nothing is sent between Home Assistant's will and its birth, and then only what differs", async () => {
    const house = await House.with([]);
    await status(house, "offline");
    for (const go of [leave, arrive, leave]) await go(house);
    expect(eventsSent(house)).toEqual([]);
    await status(house, "online");
    await house.live(2);
    expect(ofKeys(eventsSent(house))).toEqual(["keys left"]);

    await status(house, "offline");
    for (const go of [arrive, leave]) await go(house);
    await status(house, "online");
    await house.live(2);
    expect(ofKeys(eventsSent(house))).toEqual(["keys left"]);
  });

  test("a departure that had to wait is not told while someone may be back unheard", async () => {
    const house = await House.with(["attic"]);
    await status(house, "offline");
    await leave(house);
    await house.satellite("attic").kill();
    await house.move(M, "attic").live(200);
    await status(house, "online");
    await house.live(5);
    await house.satellite("attic").start();
    await house.live(5);
    expect(eventsSent(house).filter((event) => event.startsWith("household"))).toEqual([]);
  });

  test("a hub that restarts meanwhile still waits for it, and still tells", async () => {
    const house = await House.with([]);
    await status(house, "offline");
    await leave(house);
    await house.stop();
    await house.start();
    await house.live(60);
    expect(eventsSent(house)).toEqual([]);
    await status(house, "online");
    await house.live(2);
    expect(ofKeys(eventsSent(house))).toEqual(["keys left"]);
  });

  test("a will with no birth after it holds events for ten minutes, and not for ever", async () => {
    const house = await House.with([]);
    await status(house, "offline");
    await leave(house);
    await house.pass(570);
    expect(eventsSent(house)).toEqual([]);
    await house.pass(10);
    expect(ofKeys(eventsSent(house))).toEqual(["keys left"]);
  });

  test("after the broker's outage, Home Assistant gets the time to connect again", async () => {
    const house = await House.with([]);
    await house.stopBroker();
    await leave(house);
    await house.startBroker();
    await house.live(15);
    expect([house.states().at(-1), eventsSent(house)]).toEqual(["not_home", []]);
    await house.live(15);
    expect(ofKeys(eventsSent(house))).toEqual(["keys left"]);
  });
});

describe("with the integration", () => {
  async function start() {
    const house = await House.with([]);
    const core = new ScriptedHomeAssistant(house);
    await core.tell();
    return { house, core };
  }

  test.each([
    ["a departure", [leave], ["keys left"]],
    ["a trip", [leave, arrive], []],
    ["a trip and a departure", [leave, arrive, leave], ["keys left"]],
  ])("after %s while Home Assistant was cut off unnoticed, what differs is told", async (_what, trips, fired) => {
    const { house, core } = await start();
    core.isConnected = false;
    for (const go of trips) await go(house);
    await house.live(10);
    core.isConnected = true;
    await core.tell();
    await house.live(5);
    expect(ofKeys(core.fired)).toEqual(fired);
  });

  test("an event that was lost in a short stall is sent again, with no word from Home Assistant", async () => {
    const { house, core } = await start();
    core.isConnected = false;
    await leave(house);
    core.isConnected = true;
    await house.live(30);
    expect(ofKeys(core.fired)).toEqual(["keys left"]);
  });

  test.each([
    ["is still sent after a restart of the hub", () => {}, ["keys left", "household last_left"]],
    ["is not, if they came back while the hub was off", (house) => house.move(M, "hall"), []],
  ])("an event that was lost %s", async (_what, meanwhile, fired) => {
    const { house, core } = await start();
    core.isConnected = false;
    await leave(house);
    await house.stop();
    await house.pass(600);
    meanwhile(house);
    core.isConnected = true;
    await house.start();
    await house.pass(5);
    await house.live(TIMEOUT + 10);
    expect(core.fired).toEqual(fired);
  });

  test("an event that did arrive is not repeated, though its confirmation was lost", async () => {
    const { house, core } = await start();
    const { push } = core.fired;
    core.fired.push = (event) => {
      core.isConnected = false;
      return push.call(core.fired, event);
    };
    await leave(house);
    await house.live(10);
    core.fired.push = push;
    core.isConnected = true;
    await core.tell();
    await house.live(5);
    expect([...core.fired]).toEqual(["keys left", "household last_left"]);
  });

  test.each([
    ["is not repeated", [], ["keys left"]],
    ["is followed by the arrival that it missed", [arrive], ["keys left", "keys arrived"]],
  ])("an event that fired just before Home Assistant crashed %s", async (_what, trips, fired) => {
    const { house, core } = await start();
    core.onEvent = () => core.crash();
    await leave(house);
    for (const go of trips) await go(house);
    Object.assign(core, { onEvent: () => {}, isConnected: true });
    await core.tell();
    await house.live(10);
    expect(ofKeys(core.fired)).toEqual(fired);
  });

  test("nothing is sent while its automations are not running", async () => {
    const { house, core } = await start();
    await core.tell({ ready: false });
    await leave(house);
    expect(core.fired).toEqual([]);
    await core.tell({ ready: true });
    await house.live(2);
    expect(ofKeys(core.fired)).toEqual(["keys left"]);
  });
});

test("an event from before the integration is not repeated, though its entity is unavailable at first", async () => {
  const house = await House.with([]);
  const core = new ScriptedHomeAssistant(house);
  await leave(house);
  await house.live(60);
  core.areEntitiesAvailable = false;
  await core.tell();
  await house.pass(0.5);
  core.areEntitiesAvailable = true;
  await house.live(20);
  expect(ofKeys(core.fired)).toEqual(["keys left"]);
});
