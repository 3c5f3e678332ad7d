import { expect, test } from "vitest";
import { M, OTHER, PHONE } from "../../helpers/adverts.js";
import { CANCEL_INQUIRY, INQUIRY } from "../../helpers/controller.js";
import { withRules } from "../../helpers/rules.js";
import { KEYS } from "../../helpers/world.js";

const PAD = "AA:BB:CC:00:00:77";
const RULES = [{ when: ["appears", "lost"], address: "AA:BB:CC:00:00:7", say: "{status} {name}" }];
const ON = { scanners: { classic_discovery: true } };

/** Its controller hears no advert during an inquiry, which is the worst that a real one does. */
async function searching(settings, rules = RULES) {
  const world = await withRules(rules, settings);
  const { controller, clock } = world;
  controller.discoverable.set(PAD, 5);
  controller.phones.set(PAD, "Wireless Controller");
  controller.duringInquiry = (ms, finish) => clock.after(ms, finish);
  world.inquiries = () => controller.commands.filter((opcode) => opcode === INQUIRY).length;
  world.run = (seconds, eachSecond = () => {}) =>
    world.pass(seconds, async (second) => {
      // The controller answers in order, so all that came before has then been dealt with.
      await world.gateway.scanners[0].radio.ping();
      await world.hear(OTHER);
      await eachSecond(second);
    });
  return world;
}

test.each([
  ["unless it is asked for", {}, RULES],
  ["while no rule is about addresses", ON, [{ when: "arrives", say: "hello" }]],
])("nothing is searched for %s", async (_name, settings, rules) => {
  const world = await searching({ ...settings, devices: [] }, rules);
  await world.run(40);
  expect([world.inquiries(), await world.said()]).toEqual([0, []]);
});

test("a game controller appears once with its name, outlasts one miss, and is lost when it stays away", async () => {
  const world = await searching({ ...ON, devices: [] });
  await world.run(50);
  world.controller.discoverable.clear();
  await world.run(20);
  world.controller.discoverable.set(PAD, 5);
  await world.run(40);
  expect(await world.said()).toEqual(["NEW Wireless Controller"]);
  world.controller.discoverable.clear();
  await world.run(55);
  expect(await world.said()).toEqual(["NEW Wireless Controller", "DEL Wireless Controller"]);
});

test("a tag whose every advert could fall into a search stays home, and leaves on time", async () => {
  const world = await searching(ON);
  // This is the period of the searches, so without a guard the tag would never be heard again.
  await world.run(240, (second) => second % 15 === 3 && world.hear(M));
  await world.run(1, () => {});
  expect([world.states(), world.inquiries() > 5]).toEqual([["None", "home"], true]);
  const heardAt = world.gateway.home.devices.get("keys").presence.quietSince / 1000;
  await world.run(70);
  expect(world.departures()[0] - heardAt).toBeCloseTo(60, 0);
});

test("what is found is no sighting, and is not lost while the radio is needed for presence", async () => {
  const devices = [
    { ...KEYS, stale_timeout: "10m" },
    { name: "Pad", mac: PAD, stale_timeout: 20 },
  ];
  const world = await searching({ ...ON, devices });
  await world.run(420);
  const searches = world.inquiries();
  await world.run(100);
  expect([world.inquiries(), await world.said(), world.states("pad")]).toEqual([
    searches,
    [expect.stringMatching(/^NEW /)],
    ["None", "not_home"],
  ]);
});

test("a probe cuts a search short", async () => {
  const world = await searching({ ...ON, devices: [] });
  world.controller.phones.set(PHONE, "Pixel");
  await world.run(3);
  expect(world.controller.inquiring).toBeDefined();
  expect(await world.gateway.prober.probeAddress(PHONE)).toMatchObject({ outcome: "answer", tookMs: 0 });
  expect(world.controller.commands).toContain(CANCEL_INQUIRY);
});

test("an adapter without Classic Bluetooth is named once", async () => {
  const world = await searching({ ...ON, devices: [] });
  world.controller.refusals.set(INQUIRY, 1);
  await world.run(40);
  expect(world.logged("warn")).toEqual([expect.stringMatching(/not being looked for.*no Classic Bluetooth/)]);
});
