import { expect, test } from "vitest";
import { AMBIENT } from "../../helpers/adverts.js";
import { ask } from "../../helpers/api.js";
import { inrange, jsonLines } from "../../helpers/cli.js";
import { House, TIMEOUT } from "../../helpers/house.js";
import { ALEX, PHONE, story, titles } from "../../helpers/people.js";
import { World } from "../../helpers/world.js";

test("a departure is told after a restart: who was last heard, where, how strongly, who listened and what ran out", async () => {
  const house = await House.with(["attic"], ALEX);
  await house.live(30);
  await house.move(PHONE).live(TIMEOUT + 5);
  await house.stop();
  await house.start();
  const entries = await story(house);
  expect(entries.map(({ title }) => title.replace(/ [\d.]+ /, " "))).toEqual([
    "inrange started",
    "Phone is home",
    "Alex is home",
    "Someone is home",
    "Watch is away",
    "Phone left",
    "Alex left",
    "Nobody is home",
    "inrange was stopped",
    "inrange started",
  ]);
  expect(entries[7].details.join(" ")).toMatch(
    /^The last to go was Phone. It was last heard 2\d s earlier, by the scanner attic, at -60 dBm \(strong\). The scanners hall and attic were listening. Its timeout of 20 s ran out. Fixed/,
  );
});

test("a departure's sightings can be plotted and replayed after a restart", async () => {
  const world = await World.start();
  await world.pass(900, (second) => second % 2 === 0 && world.hear(PHONE, { rssi: -50 - Math.floor(second / 30) }));
  await world.pass(65);
  await world.stop();
  await world.start();
  const { key, departure, at } = (await story(world)).find((entry) => entry.departure);
  const { times, scanners } = (await ask(world, "GET", `/api/activity/${key}/signal`)).json;
  expect([departure.has_sightings, scanners[0].rssi.filter(Boolean).at(-1), at - times[0]]).toEqual([
    true,
    -79,
    expect.closeTo(665_000, -4.5),
  ]);
  const { text } = await ask(world, "GET", `/api/activity/${key}/recording`);
  const replayed = await inrange(["replay", "-", "--json"], { cwd: world.folder, input: text }).exited;
  expect(jsonLines(replayed.stdout).at(-1)).toMatchObject({ state: "not_home", t: expect.closeTo(at / 1000, -0.5) });
});

test("outages are kept: a scanner, the broker, and what they did to everyone", async () => {
  const house = await House.with(["attic"], ALEX);
  await house.live(TIMEOUT + 5);
  await house.satellite("attic").kill();
  await house.live(TIMEOUT + 5);
  await house.request("scanner/retire", { name: "attic" });
  await house.stopBroker();
  await house.live(3);
  await house.startBroker(true);
  await house.live(10);
  expect(await titles(house)).toEqual(
    expect.arrayContaining([
      "The scanner attic went down",
      "Phone became unavailable",
      "Alex became unavailable",
      "It is not known whether anyone is home",
      "The scanner attic was retired",
      "The broker was lost",
      "The broker is connected",
    ]),
  );
});

test("changes of room are kept, and shown on request", async () => {
  const house = await House.with(["attic"], ALEX);
  await house.live(30);
  await house.move(PHONE, "hall").live(40);
  expect(await titles(house, "id=alex")).not.toContain("Alex moved to Hall");
  expect(await titles(house, "id=alex&minor=true")).toContain("Alex moved to Hall");
  expect((await ask(house, "GET", "/api/people/alex")).json.changes.map(({ room }) => room).slice(-2)).toEqual([
    "attic",
    "Hall",
  ]);
});

test("pages of activity join up, even among entries of one moment, and `until` ends it", async () => {
  const world = await World.start(ALEX);
  for (let round = 0; round < 3; round++) {
    await world.hear(PHONE);
    await world.pass(70);
  }
  const all = (await ask(world, "GET", "/api/activity")).json.entries;
  const paged = [];
  for (let more = true; more; ) {
    const { json } = await ask(
      world,
      "GET",
      `/api/activity?limit=2${paged.length > 0 ? `&before=${paged.at(-1).key}` : ""}`,
    );
    paged.push(...json.entries);
    more = json.more;
  }
  expect([all.length > 15, paged.map(({ key }) => key)]).toEqual([true, all.map(({ key }) => key)]);
  expect((await story(world, `until=${all[5].at}`)).at(-1).at).toBe(all[5].at);
  expect((await ask(world, "GET", "/api/activity?limit=lots")).json.error).toMatch(/^limit: /);
  expect((await ask(world, "GET", "/api/activity/..%2Fstate/signal")).status).toBe(404);
});

test("a device that is removed is said to be, and a new one with its id does not inherit its day", async () => {
  const world = await World.start({ devices: [] });
  await ask(world, "POST", "/api/devices", { name: "Bag", mac: PHONE });
  await world.hear(PHONE);
  await world.pass(5);
  await ask(world, "DELETE", "/api/devices/bag");
  const { json } = await ask(world, "POST", "/api/devices", { name: "Bag", mac: AMBIENT });
  expect([await titles(world, "id=bag"), json.changes.map(({ state }) => state)]).toEqual([
    expect.arrayContaining(["Bag was removed"]),
    ["unknown"],
  ]);
});

test("someone who is gone after a long stop still has their last sighting in the story", async () => {
  const world = await World.start(ALEX);
  await world.hear(PHONE, { rssi: -72 });
  await world.stop();
  await world.pass(600);
  await world.start();
  await world.pass(65);
  expect((await story(world)).at(-1)).toMatchObject({
    title: "Nobody is home",
    details: expect.arrayContaining([
      expect.stringMatching(/last heard 11 min.* in Hall, by the scanner hall, at -72 dBm/),
      expect.stringContaining("restarted since"),
    ]),
  });
});
