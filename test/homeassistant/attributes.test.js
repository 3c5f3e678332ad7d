import { expect, test } from "vitest";
import { M } from "../helpers/adverts.js";
import { World } from "../helpers/world.js";

/** What Home Assistant holds of a tracker after each message, once it has a state. */
function views({ broker }) {
  const held = {};
  return broker.messages.flatMap(({ topic, payload }) => {
    const [, leaf] = /^inrange\/devices\/keys\/(\w+)$/.exec(topic) ?? [];
    if (leaf) held[leaf] = leaf === "attributes" ? JSON.parse(payload) : payload;
    return leaf === "state" ? { ...held } : [];
  });
}

test("an unknown state comes with nothing that can be read as away, even over a stored not_home", async () => {
  const world = await World.start();
  await world.pass(5);
  await world.hear(M);
  await world.pass(70);
  await world.stop();
  await world.pass(600);
  await world.start();
  await world.pass(5);
  expect(views(world).map(({ state, attributes }) => [state, attributes.in_zones])).toEqual([
    ["None", undefined],
    ["home", ["zone.home"]],
    // The zone is left just after this.
    ["not_home", ["zone.home"]],
    ["None", undefined],
  ]);
  expect(world.broker.retained.get("inrange/devices/keys/room")).toBe("None");
});

test("someone at home is still in the home zone when a long outage of the radio ends", async () => {
  const world = await World.start({ mqtt: { attribute_interval: 10 } });
  await world.hear(M);
  world.controller.unplug();
  await world.pass(25);
  world.controller.plug();
  await world.pass(6);
  await world.hear(M);
  expect(world.availability().slice(-2)).toEqual(["offline", "online"]);
  const zones = world.broker.on("inrange/devices/keys/attributes").map(({ payload }) => JSON.parse(payload).in_zones);
  expect(zones.slice(zones.findIndex(Boolean))).not.toContain(undefined);
});
