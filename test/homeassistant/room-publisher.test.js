import { expect, test } from "vitest";
import { OTHER } from "../helpers/adverts.js";
import { allWalks, Flat } from "../helpers/walks.js";
import { KEYS } from "../helpers/world.js";

const discovery = (id) => `homeassistant/binary_sensor/inrange-room_${id}/config`;
const states = (flat) => ["kitchen", "hall", "study"].map((id) => flat.occupancy(id));

async function walkedFlat(settings) {
  const flat = await Flat.open(settings);
  await flat.gateway.settings.editWalks(allWalks);
  await flat.stay("Hall", 15);
  return flat;
}

test("each room has an occupancy sensor that creates no area, and lists who is in it", async () => {
  const flat = await walkedFlat();
  expect(flat.broker.json(discovery("hall"))).toMatchObject({
    device_class: "occupancy",
    device: { name: "Hall" },
  });
  expect([...flat.broker.retained.values()].join()).not.toContain("suggested_area");
  expect(states(flat)).toEqual(["OFF", "ON", "OFF"]);
  expect(flat.broker.json("inrange/rooms/hall/attributes")).toEqual({ occupants: ["Keys"] });
  await flat.stay(undefined, 70);
  expect(states(flat)).toEqual(["OFF", "OFF", "OFF"]);
});

test("a room that a dead scanner would have to vouch for is unavailable, once that is more than an interruption", async () => {
  const flat = await walkedFlat();
  await flat.stay("Kitchen", 15);
  await flat.kill("Study");
  await flat.stay("Kitchen", 115);
  expect(states(flat)).toEqual(["ON", "OFF", "OFF"]);
  await flat.stay("Kitchen", 7);
  expect(states(flat)).toEqual(["ON", "unavailable", "unavailable"]);
  flat.down.clear();
  await flat.stay("Kitchen", 3);
  expect(states(flat)).toEqual(["ON", "OFF", "OFF"]);
});

test("no room is clear while a household device may be anywhere, and other devices do not count", async () => {
  const unheard = { name: "Watch", mac: OTHER };
  expect(states(await walkedFlat({ devices: [KEYS, unheard] }))).toEqual(["unavailable", "ON", "unavailable"]);
  expect(states(await walkedFlat({ devices: [{ ...KEYS, household: false }] }))).toEqual(["OFF", "OFF", "OFF"]);
});

test("a room that is gone leaves nothing on the broker", async () => {
  const flat = await walkedFlat();
  await flat.gateway.settings.editWalks(() => []);
  await flat.stay("Kitchen", 15);
  expect([...flat.broker.retained.keys()].filter((topic) => /room_hall|rooms\/hall/.test(topic))).toEqual([]);
});
