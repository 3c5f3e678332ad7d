import { expect, test } from "vitest";
import { KEY, KEY_ADDRESSES } from "../../helpers/adverts.js";
import { ask } from "../../helpers/api.js";
import { World } from "../../helpers/world.js";

test.each([
  ["is one row, with its latest address, if it is tracked", [{ name: "Phone", irk: KEY }], [KEY_ADDRESSES[1]]],
  ["is a row for each address otherwise", [], KEY_ADDRESSES.slice(0, 2)],
])("a phone that has changed its address %s", async (_name, devices, shown) => {
  const world = await World.start({ devices });
  await world.hear(KEY_ADDRESSES[0], { rssi: -50 });
  await world.pass(5);
  await world.hear(KEY_ADDRESSES[1], { rssi: -70 });
  const { json } = await ask(world, "GET", "/api/nearby");
  expect(json.map(({ address }) => address).filter((address) => KEY_ADDRESSES.includes(address))).toEqual(shown);
});
