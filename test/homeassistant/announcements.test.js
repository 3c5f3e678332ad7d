import { expect, test } from "vitest";
import { OTHER } from "../helpers/adverts.js";
import { KEYS, World } from "../helpers/world.js";

const BAG = "homeassistant/device_tracker/inrange_bag/config";
const WITH_BAG = { devices: [KEYS, { name: "Bag", mac: OTHER }] };

test("an entity that was withdrawn, even by a later run, comes back without the id that would undo a rename", async () => {
  const world = await World.start(WITH_BAG);
  expect(world.broker.json(BAG).default_entity_id).toBe("device_tracker.bag");
  for (const settings of [{}, WITH_BAG]) {
    await world.stop();
    await world.start(settings);
    await world.pass(10);
  }
  expect(world.broker.changes(BAG)).toContain("");
  expect(world.broker.json(BAG)).not.toHaveProperty("default_entity_id");
  expect(world.broker.json(BAG.replace("bag", "keys")).default_entity_id).toBe("device_tracker.keys");
});

test.each([
  ["https://example.org/inrange/", "https://example.org/inrange/#/device/bag"],
  ["homeassistant://app/local_inrange", "homeassistant://app/local_inrange"],
])("with http.url %s, a device links to %s", async (url, link) => {
  const world = await World.start({ ...WITH_BAG, http: { port: 0, url } });
  expect(world.broker.json(BAG).device.configuration_url).toBe(link);
});

test("a link with a login in it is refused, without being repeated", async () => {
  const world = await World.create();
  expect(() => world.config({ http: { url: "http://me:hunter2@pi" } })).toThrow(
    /^(?!.*hunter2).*http\.url.*without a login/s,
  );
});
