import { expect, test } from "vitest";
import { missingIds } from "../../../src/extensions/rules/config.ts";
import { ask } from "../../helpers/api.js";
import { load, mistakes } from "../../helpers/config.js";
import { House } from "../../helpers/house.js";
import { ALEX, DEVICES, PHONE, WATCH } from "../../helpers/people.js";
import { withRules } from "../../helpers/rules.js";

const COMINGS = { person: "alex", when: ["arrives", "leaves"], say: "{name} {trigger}" };
const alexWith = (...devices) => ({ people: [{ name: "Alex", devices }] });

test("a person leaves with their last device and arrives with their first; device rules are as before", async () => {
  const world = await withRules([COMINGS, { when: "arrives", say: "{name} of {person}, {alex.state}" }], ALEX);
  await world.hear(PHONE);
  await world.pass(100, () => world.hear(WATCH));
  await world.pass(65);
  await world.hear(WATCH);
  await world.hear(PHONE);
  expect(await world.said()).toEqual([
    "Alex leaves",
    expect.stringMatching(/^Watch of Alex/),
    "Alex arrives",
    "Phone of Alex, home",
  ]);
});

test("a restart, an outage and a change of their devices fire nothing", async () => {
  const rules = [{ ...COMINGS, person: "any" }];
  const world = await withRules(rules, ALEX);
  await world.pass(70, () => world.hear(PHONE));
  await world.stop();
  await world.start();
  await world.reload(rules, alexWith("watch"));
  await world.pass(70, () => world.hear(PHONE));
  await world.reload(rules, alexWith("watch", "phone"));
  world.controller.muted = true;
  await world.pass(100);
  world.controller.muted = false;
  await world.pass(20, () => world.hear(PHONE));
  expect(await world.said()).toEqual([]);
});

test("a wait goes on through a restart, and ends when they come back", async () => {
  const world = await withRules([{ person: "alex", when: "leaves", for: 100, say: "{name} is gone" }], ALEX);
  await world.hear(PHONE);
  await world.pass(100);
  await world.hear(WATCH);
  await world.pass(100);
  await world.stop();
  await world.start();
  expect(await world.said()).toEqual([]);
  await world.pass(100);
  expect(await world.said()).toEqual(["Alex is gone"]);
});

const config = (rule) =>
  JSON.stringify({ devices: DEVICES, ...alexWith("phone"), rules: [{ ...rule, do: { log: "x" } }] });

test.each([
  [{ person: "alex" }, /person: goes only with "when: arrives, leaves, changes_room"/],
  [{ person: "alex", when: "arrives", device: "phone" }, /device: does not go with person/],
])("%j is refused", (rule, cure) => {
  expect(mistakes(config(rule))).toEqual([expect.stringMatching(cure)]);
});

test.each([
  [{ person: "alec", when: "arrives" }, /nobody has that id. Did you mean alex\?/],
  [{ device: "alex", when: "arrives" }, /Write "person: alex"/],
])("%j is named by check", (rule, cure) => {
  expect(missingIds(load(config(rule)).config)).toEqual([expect.stringMatching(cure)]);
});

test("a person changes room by walking, and not because their room is renamed", async () => {
  const rules = [
    { person: "alex", when: "changes_room", do: { publish: "said", payload: "{previous.room} to {room}" } },
  ];
  const house = await House.with(["attic"], { ...ALEX, rules });
  await ask(house, "PATCH", "/api/scanners", { name: "attic", room: "Loft" });
  await house.move(PHONE, "hall").live(40);
  expect(house.broker.changes("said")).toEqual(["Loft to Hall"]);
});
