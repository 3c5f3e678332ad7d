import { existsSync, readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { M, nthAddress, OTHER } from "../../helpers/adverts.js";
import { ask, ids } from "../../helpers/api.js";
import { dataFile, faultyDisk } from "../../helpers/disk.js";
import { ALEX, DEVICES, ofPerson } from "../../helpers/people.js";
import { NamedProxy } from "../../helpers/satellite.js";
import { walkOf } from "../../helpers/walks.js";
import { World } from "../../helpers/world.js";

const ENTERED = ["devices", "people", "adjustments"]
  .flatMap((name) => [`${name}.json`, `${name}.spare.json`])
  .concat("rooms.json");

/** All that an edit could leave behind. */
const traces = (world) => ({
  files: ENTERED.map((name) => existsSync(dataFile(world, name)) && readFileSync(dataFile(world, name), "utf8")),
  messages: world.broker.messages.filter(({ topic }) => !topic.startsWith("test/")).length,
  settings: world.gateway.home.settings,
});

/** Makes the disk refuse to write one file. */
function failAt(world, name) {
  const { replace } = faultyDisk();
  world.disk.replace = (path, text) =>
    path.endsWith(name) ? Promise.reject(new Error("it is broken")) : replace(path, text);
}

test.each([
  [
    "from the config",
    (world) =>
      world.gateway.reload(world.config({ devices: [DEVICES[0]], people: [{ name: "Alex", devices: ["phone"] }] })),
    ALEX,
  ],
  [
    "from the page",
    (world) => ask(world, "DELETE", "/api/devices/watch"),
    { devices: [DEVICES[0]], people: [{ name: "Alex", devices: ["phone"] }] },
  ],
])(
  "someone who is away stays so, without a word, when a device %s is taken from them",
  async (_name, remove, settings) => {
    const world = await World.start(settings);
    if (settings !== ALEX) await ask(world, "POST", "/api/devices", { ...DEVICES[1], person: "alex" });
    await world.pass(70);
    const said = () =>
      ["people/alex/state", "people/alex/availability"].map((leaf) => world.broker.on(`inrange/${leaf}`).length);
    const before = said();
    await remove(world);
    await world.pass(70);
    expect([ids(world), ofPerson(world, "state").at(-1), said()]).toEqual([["phone"], "not_home", before]);
    expect(world.broker.changes("inrange/household/state")).toEqual(["None", "not_home"]);
  },
);

describe("a device with its owner is one edit, which leaves no trace if", () => {
  const damage = (world) =>
    ["people.json", "people.spare.json"].map((name) => writeFileSync(dataFile(world, name), "{"));
  test.each([
    ["its address is mistyped", { mac: "nonsense", new_person: "Sam" }, () => {}],
    ["the people cannot be read, for a new owner", { mac: OTHER, new_person: "Sam" }, damage],
    ["the people cannot be read, for an owner from the config", { mac: OTHER, person: "alex" }, damage],
    ["the people cannot be written", { mac: OTHER, new_person: "Sam" }, (world) => failAt(world, "people.json")],
  ])("%s", async (_name, fields, prepare) => {
    const world = await World.create();
    world.disk = faultyDisk();
    await world.start({ people: [{ name: "Alex", devices: ["keys"] }] });
    await world.stop();
    prepare(world);
    await world.start();
    await world.pass(5);
    const before = traces(world);
    expect((await ask(world, "POST", "/api/devices", { name: "Bag", ...fields })).status).toBeGreaterThanOrEqual(400);
    expect(traces(world)).toEqual(before);
  });
});

describe("any sequence of edits, reloads and renames", () => {
  // The first two are at home throughout, and the others are out.
  const TAGS = [M, ...[1, 2, 3].map((n) => nthAddress(n))];
  const tag = fc.nat(TAGS.length - 1);
  const person = fc.constantFrom("Alex", "Sam", "Kim");
  const word = fc.constantFrom("Den", "Loft", "Büro", "Buro", "");
  const request = (method, path, body) =>
    fc.record({ method: fc.constant(method), path, body: body ?? fc.constant(undefined) });
  const device = tag.map((n) => `devices/tag_${n}`);
  const someone = person.map((name) => `people/${name.toLowerCase()}`);
  const owner = fc.oneof(
    fc.record({ new_person: person }),
    fc.record({ person: fc.option(person.map((name) => name.toLowerCase())) }),
  );
  const tagList = fc.uniqueArray(tag, { maxLength: 3 });
  const step = fc.oneof(
    request(
      "POST",
      fc.constant("devices"),
      fc.tuple(tag, owner, fc.nat(4)).map(([n, to, typo]) => ({ name: `Tag ${n}`, mac: typo ? TAGS[n] : "C0", ...to })),
    ),
    request(
      "PATCH",
      device,
      fc.oneof(
        owner,
        fc.record({ name: word, household: fc.boolean(), stale_timeout: fc.constantFrom(45, 90, "soon") }),
      ),
    ),
    request("DELETE", device),
    request(
      "POST",
      fc.constant("people"),
      fc.record({ name: person, devices: tagList.map((list) => list.map((n) => `tag_${n}`)) }),
    ),
    request("PATCH", someone, fc.record({ name: person, devices: tagList.map((list) => list.map((n) => `tag_${n}`)) })),
    request("DELETE", someone),
    request(
      "PATCH",
      fc.constant("scanners"),
      fc.record({
        name: fc.constantFrom("a", "b", "c"),
        room: word,
        needed: fc.boolean(),
        rssi_offset: fc.constantFrom(0, -3, "loud"),
      }),
    ),
    request("PATCH", fc.constantFrom("rooms/kitchen", "rooms/study", "rooms/attic"), fc.record({ name: word })),
    fc.record({ tags: tagList, owned: tagList, adjust: fc.option(word) }),
    fc.record({ proxy: fc.nat(1), name: fc.constantFrom("a", "b", "c") }),
    fc.record({ broken: fc.constantFrom("people.json", "devices.json", "nothing") }),
  );
  const rules = [
    {
      when: ["arrives", "leaves", "someone_home", "nobody_home"],
      do: { publish: "said", payload: "{name} {trigger}" },
    },
    { person: "any", when: ["arrives", "leaves"], do: { publish: "said", payload: "{name} {trigger}" } },
  ];
  const configOf = ({ tags, owned, adjust }) => ({
    bluetooth: { driver: "none", port: undefined },
    devices: tags.map((n) => ({ name: `Tag ${n}`, mac: TAGS[n] })),
    people: [{ name: "Alex", devices: owned.filter((n) => tags.includes(n)).map((n) => `tag_${n}`) }],
    scanners: { adjust: adjust ? [{ name: "b", room: adjust }] : [] },
    presence: { stale_timeout: 45 },
    rules,
  });

  async function play(steps) {
    const world = await World.create();
    world.disk = faultyDisk();
    await world.start(configOf({ tags: [0, 2], owned: [2] }));
    const proxies = [new NamedProxy(world, 1, "a", "Kitchen"), new NamedProxy(world, 2, "b", "Study")];
    const live = async (seconds) => {
      await proxies[0].report({ [TAGS[0]]: -55, [TAGS[1]]: -55 });
      await proxies[1].report({ [TAGS[0]]: -80, [TAGS[1]]: -80 });
      await world.pass(seconds);
    };
    const scanners = ["a", "b"].map((name, index) => ({ name, room: proxies[index].area }));
    await world.gateway.settings.editWalks(() =>
      ["Kitchen", "Study"].map((room) => ({
        ...walkOf(room, { scanners: ["Kitchen", "Study"], seconds: 20 }),
        scanners,
      })),
    );
    for (const n of [1, 3])
      await ask(world, "POST", "/api/devices", { name: `Tag ${n}`, mac: TAGS[n], new_person: n === 1 ? "Sam" : "Kim" });
    for (let passed = 0; passed < 48; passed += 2) await live(2);
    expect([0, 1, 2, 3].map((n) => world.states(`tag_${n}`).at(-1))).toEqual(["home", "home", "not_home", "not_home"]);

    let refused = 0;
    for (const { method, path, body, tags, proxy, name, broken, ...rest } of steps) {
      const before = traces(world);
      if (tags) await world.gateway.reload(world.config(configOf({ tags, ...rest })));
      else if (broken) failAt(world, broken);
      else if (name) proxies[proxy].name = proxies[1 - proxy].name === name ? proxies[proxy].name : name;
      else if ((await ask(world, method, `/api/${path}`, body)).status >= 400) {
        expect(traces(world)).toEqual(before);
        refused++;
      }
      await live(1);
    }
    const trackers = new Set(
      world.broker.messages.map(({ topic }) => topic).filter((topic) => /(devices|people)\/.*\/state/.test(topic)),
    );
    const stories = [...trackers].map((topic) => `${topic} ${world.broker.changes(topic).join(" ")}`);
    expect(stories.filter((story) => / home not_home| not_home home/.test(story))).toEqual([]);
    expect([world.broker.changes("said"), world.broker.changes("inrange/household/state")]).toEqual([
      [],
      expect.not.arrayContaining(["not_home"]),
    ]);
    await world.stop();
    return refused;
  }

  test("makes nobody arrive or leave, and a refused edit leaves no trace", { timeout: 1_800_000 }, async () => {
    const numRuns = Number(process.env.EDIT_RUNS ?? 8);
    let refused = 0;
    const property = fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 40, size: "max" }), async (steps) => {
      refused += await play(steps);
    });
    await fc.assert(property, { seed: 20261225, numRuns, endOnFailure: true });
    expect(refused).toBeGreaterThan(numRuns);
  });
});
