import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { btHome, M, nthAddress } from "../helpers/adverts.js";
import { ask } from "../helpers/api.js";
import { dataFile } from "../helpers/disk.js";
import { World } from "../helpers/world.js";

const topicsOf = (id) => [`homeassistant/sensor/inrange_${id}-room/config`, `inrange/devices/${id}/room`];
const [CONFIG, STATE] = topicsOf("keys");

/** The moments at which Home Assistant would hold a state that is not among the options. */
function mismatches({ broker }, id = "keys") {
  const [configTopic, stateTopic] = topicsOf(id);
  let [options, state] = [[], "None"];
  return broker.messages.flatMap(({ topic, payload }) => {
    if (topic === configTopic) ({ options } = JSON.parse(payload));
    if (topic === stateTopic) state = payload;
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

test("that holds while messages queue for a slow broker, though the sensor is announced anew meanwhile", async () => {
  const devices = Array.from({ length: 30 }, (_, n) => ({ name: `tag${n}`, mac: nthAddress(n) }));
  const world = await World.start({ devices });
  const hearAll = async (advert) => {
    for (const { mac } of devices) await world.hear(mac, advert);
  };
  await world.pass(3, () => hearAll());
  const resume = world.broker.stall();
  await ask(world, "PATCH", "/api/scanners", { name: "hall", room: "Porch" });
  await world.pass(1, () => hearAll());
  await ask(world, "PATCH", "/api/scanners", { name: "hall", room: "Lobby" });
  await world.pass(2, () => hearAll({ data: btHome("0164") }));
  resume();
  await world.pass(3, () => hearAll());
  expect(devices.map(({ name }) => world.broker.retained.get(topicsOf(name)[1]))).toEqual(devices.map(() => "Lobby"));
  expect(devices.flatMap(({ name }) => mismatches(world, name))).toEqual([]);
});

test("and after a power cut, which has left a state.json from before the room was new", async () => {
  const world = await World.start();
  await world.stop();
  const older = readFileSync(dataFile(world, "state.json"));
  await world.start();
  await ask(world, "PATCH", "/api/scanners", { name: "hall", room: "Porch" });
  await world.pass(3, () => world.hear(M));
  await world.stop();
  writeFileSync(dataFile(world, "state.json"), older);
  await world.start();
  await world.pass(30);
  await world.pass(3, () => world.hear(M));
  expect([world.broker.retained.get(STATE), mismatches(world)]).toEqual(["Porch", []]);
});
