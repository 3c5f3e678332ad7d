import { expect, test } from "vitest";
import { BEACON_ID, IBEACON, KEY, KEY_ADDRESSES, M, OTHER } from "../../helpers/adverts.js";
import { ask, BAG, ids } from "../../helpers/api.js";
import { World } from "../../helpers/world.js";

test("one from Nearby gets its best identity, and is announced and home without another advert", async () => {
  const world = await World.start();
  await world.pass(5);
  await world.hear(KEY_ADDRESSES[0], { data: IBEACON });
  const { status, json } = await ask(world, "POST", "/api/devices", { nearby: KEY_ADDRESSES[0] });
  expect([status, json.identities]).toEqual([201, [{ kind: "ibeacon", id: BEACON_ID }]]);
  expect([
    world.states("ibeacon").at(-1),
    world.broker.retained.has("homeassistant/device_tracker/inrange_ibeacon/config"),
  ]).toEqual(["home", true]);
});

test.each([
  [{ name: "Again", mac: M }, /already tracked, as "Keys"/],
  [{ id: "keys", mac: OTHER }, /id keys is taken/],
  [{ name: "Nothing" }, /nothing to be recognised by/],
  [{ name: "Short", irk: KEY.slice(1) }, /^irk: has 31 hex digits; an IRK has 32. Copy the whole key again.$/],
  [{ ...BAG, state_topic: "alarm/set" }, /Only these can be set here/],
  [{ ...BAG, rules: [{ do: { run: "x" } }] }, /rules is not known/],
  [{ nearby: KEY_ADDRESSES[0] }, /which rotate.*its key/],
  [{ nearby: OTHER }, /no longer heard/],
])("%j is refused", async (body, message) => {
  const world = await World.start();
  await world.hear(KEY_ADDRESSES[0]);
  const { status, json } = await ask(world, "POST", "/api/devices", body);
  expect([status, json.error, ids(world)]).toEqual([400, expect.stringMatching(message), ["keys"]]);
});
