import { expect, test } from "vitest";
import { M } from "../helpers/adverts.js";
import { ask } from "../helpers/api.js";
import { World } from "../helpers/world.js";

const [CONFIG, STATE] = ["homeassistant/sensor/inrange_keys-room/config", "inrange/devices/keys/room"];

/** The moments at which Home Assistant would hold a state that is not among the options. */
function mismatches({ broker }) {
  let [options, state] = [[], "None"];
  return broker.messages.flatMap(({ topic, payload }) => {
    if (topic === CONFIG) ({ options } = JSON.parse(payload));
    if (topic === STATE) state = payload;
    return state === "None" || options.includes(state) ? [] : `${state} is not in ${options}`;
  });
}

test("a room is an option before it is the state, and until it no longer is, over a restart too", async () => {
  const world = await World.start();
  await world.hear(M);
  await ask(world, "PATCH", "/api/scanners", { name: "hall", room: "Porch" });
  await world.pass(3, () => world.hear(M));
  expect(world.broker.json(CONFIG)).toMatchObject({ device_class: "enum", options: ["Porch", "not_home"] });
  await world.stop();
  await world.start({ scanners: { adjust: [{ name: "hall", room: "Lobby" }] } });
  await world.pass(4, () => world.hear(M));
  expect(world.broker.changes(STATE)).toEqual(["None", "Hall", "Porch", "Lobby"]);
  expect([world.broker.json(CONFIG).options, mismatches(world)]).toEqual([["Lobby", "not_home"], []]);
});
