import { expect, test } from "vitest";
import { BEACON_ID, KEY, KEY_ADDRESSES } from "../../helpers/adverts.js";
import { ask } from "../../helpers/api.js";
import { ScriptedHomeAssistant } from "../../helpers/home-assistant.js";
import { World } from "../../helpers/world.js";

const ENROLLED = `espresense/settings/irk:${KEY}/config`;
const known = async (world) => (await ask(world, "GET", "/api/known-devices")).json;

test.each([
  [{ id: "sam", name: "Sam's iPhone" }, "Sam's iPhone"],
  [{ id: "sam", name: "" }, "sam"],
  [{ id: `irk:${KEY}` }, "Phone"],
])(
  "a phone that is enrolled in ESPresense as %j is offered as %s, and its key is never shown",
  async (settings, name) => {
    const world = await World.create();
    await world.publish(ENROLLED, settings, true);
    await world.start({ devices: [] });
    const [phone] = await known(world);
    expect(phone).toEqual({ id: expect.any(String), name, source: "espresense" });
    const added = await ask(world, "POST", "/api/devices", { known: phone.id });
    await world.hear(KEY_ADDRESSES[0]);
    expect(world.states(added.json.id).at(-1)).toBe("home");
    const offers = await known(world);
    expect(offers[0].tracked.id).toBe(added.json.id);
    const own = world.broker.messages.filter(({ topic }) => topic !== ENROLLED);
    expect(JSON.stringify([offers, added.text, own, world.logs])).not.toContain(KEY);
    await world.publish(ENROLLED, "", true);
    expect(await known(world)).toEqual([]);
  },
);

test("a phone comes with its owner, who is added once and linked, unless another is chosen", async () => {
  const world = await World.start({ devices: [], people: [{ name: "Robin" }] });
  const core = new ScriptedHomeAssistant(world);
  const phones = [
    { id: "a", name: "iPhone", person: "alexandra" },
    { id: "b", name: "Pixel", person: "alexandra", ibeacon: BEACON_ID },
    { id: "c", name: "Tablet", person: "alexandra" },
    { id: "d", name: "Mistyped", ibeacon: "nonsense" },
  ];
  await core.tell({ people: [{ id: "alexandra", name: "Alex", editable: true, trackers: [] }], phones });
  expect((await known(world)).map(({ id }) => id)).toEqual(["a", "b", "c"]);
  for (const body of [{ known: "a" }, { known: "b" }, { known: "c", person: "robin" }])
    await ask(world, "POST", "/api/devices", body);
  const people = (await ask(world, "GET", "/api/people")).json;
  expect(people.map(({ id, devices }) => [id, devices])).toEqual([
    ["robin", ["tablet"]],
    ["alex", ["iphone", "pixel"]],
  ]);
  expect(new Set(core.links.map(String))).toEqual(new Set(["inrange-person_alex,alexandra"]));
  expect((await ask(world, "POST", "/api/devices", { known: "a" })).json.error).toMatch(/already tracked/);
  expect((await ask(world, "POST", "/api/devices", { known: "z" })).json.error).toMatch(/No known phone/);
});

test("a phone goes to its owner's namesake, unless that is someone else in Home Assistant", async () => {
  const world = await World.start({ devices: [], people: [{ name: "Alex" }, { name: "Robin" }] });
  const person = (id, name, ...trackers) => ({ id, name, editable: true, trackers });
  await new ScriptedHomeAssistant(world).tell({
    people: [person("father", "Alex", "inrange-person_alex"), person("son", "Alex"), person("mother", "robin")],
    phones: ["father", "son", "mother"].map((id) => ({ id, name: `Phone of ${id}`, person: id })),
  });
  for (const known of ["father", "son", "mother"]) await ask(world, "POST", "/api/devices", { known });
  expect((await ask(world, "GET", "/api/people")).json.map(({ name, devices }) => [name, devices])).toEqual([
    ["Alex", ["phone_of_father"]],
    ["Robin", ["phone_of_mother"]],
    ["Alex 2", ["phone_of_son"]],
  ]);
});
