import { describe, expect, test } from "vitest";
import { SimulatedHouse } from "../../../bench/houses.js";
import { seededRandom } from "../../../bench/random.js";
import { RecordedWalks } from "../../../src/engine/rooms/recorded-walks.ts";
import { restoredFrom, stateSchema } from "../../../src/engine/saved-state.ts";
import { M } from "../../helpers/adverts.js";
import { fixtureJson } from "../../helpers/disk.js";
import { advertLines, living, merged, motionLine, Player } from "../../helpers/motion.js";
import { allWalks, Flat, PLACES, walkOf } from "../../helpers/walks.js";

/** Each second's lines for these mean signals, with noise. */
function heard(from, seconds, signals, noiseDb = 3) {
  const random = seededRandom(from + 1);
  return Array.from({ length: seconds }, (_none, n) =>
    Object.entries(signals).map(([scanner, rssi]) => ({
      t: from + n,
      address: M,
      scanner,
      rssi: Math.round(rssi + 2 * noiseDb * (random.next() + random.next() + random.next() - 1.5)),
    })),
  ).flat();
}

const WALKED = [
  ["by the nearest scanner", []],
  ["after a walk", allWalks()],
];

describe.each(WALKED)("%s,", (_how, walks) => {
  test.each([0.1, 0.5, 1.5])(
    "an arrival that a far scanner reports %f s early is home at once, in the near room only",
    (lag) => {
      const lines = advertLines([["Bedroom", 10]]).map((line) => ({
        ...line,
        t: line.t + (line.scanner === "Bedroom" ? lag : 0),
      }));
      const { changes } = new Player({}, { walks }).play(merged(lines));
      expect(changes.map(({ t, state, room }) => [t < 0.01, state, room])).toEqual([
        [true, "home", null],
        [false, "home", "Bedroom"],
      ]);
    },
  );

  test("a sleeper stays put when the bedroom's scanner dies, and is followed once they get up", async () => {
    const player = new Player({}, { walks }).play(heard(0, 60, { Kitchen: -90, Study: -66, Bedroom: -54 }));
    player.play(heard(60, 4 * 3600, { Kitchen: -90, Study: -66 }));
    expect(player.rooms()).toEqual([null, "Bedroom"]);
    player.play(heard(60 + 4 * 3600, 15, { Kitchen: -78, Study: -53 }));
    expect(player.rooms().at(-1)).toBe("Study");
  });

  test("a sleeper is in a room again soon after the dead scanner is retired", () => {
    const player = new Player({}, { walks }).play(heard(0, 60, { Kitchen: -90, Study: -66, Bedroom: -54 }));
    player.play(heard(60, 600, { Kitchen: -90, Study: -66 }));
    player.home.take({ kind: "retired", scanner: "Bedroom" });
    player.play(heard(660, 15, { Kitchen: -90, Study: -66 }));
    expect(player.home.report("keys").room).toBeOneOf(walks.length > 0 ? ["Bedroom", "Study"] : ["Study"]);
  });

  describe("with motion sensors,", () => {
    const asleep = () => {
      const player = new Player({}, { walks }).play(
        living([
          ["Kitchen", 60],
          ["Bedroom", 60],
        ]),
      );
      return player.play([motionLine(120, "Bedroom", false)]);
    };
    const drifted = (from, seconds) => heard(from, seconds, { Kitchen: -86, Study: -62, Bedroom: -72 }, 1);

    test("a sleeper's phone does not wander next door, where nothing has moved", () => {
      const [player, without] = [asleep().play(drifted(121, 3600)), new Player({}, { walks })];
      without.play(advertLines([["Bedroom", 120]])).play(drifted(121, 3600));
      expect([player.rooms(120), without.rooms(120)]).toEqual([[], ["Study"]]);
    });

    test("one that someone else's motion has let drift comes back without any", () => {
      const player = asleep().play(
        merged([motionLine(200, "Study", true), motionLine(230, "Study", false)], drifted(121, 300)),
      );
      player.play(advertLines([["Bedroom", 60]], { from: 421, moving: false }));
      expect(player.rooms(120)).toEqual(["Study", "Bedroom"]);
    });

    test("a sensor that misses someone holds them back for half a minute", () => {
      const player = asleep().play(
        advertLines(
          [
            ["Bedroom", 60],
            ["Kitchen", 60],
          ],
          { from: 121 },
        ),
      );
      expect(player.changes.at(-1)).toMatchObject({ room: "Kitchen", t: expect.toSatisfy((t) => t > 210 && t < 225) });
    });

    test("one that keeps missing them holds them back no more, until it has been on again", () => {
      const player = asleep();
      const isHeldBack = () => {
        const from = Math.ceil(player.time) + 1;
        player.play([
          ...living([["Bedroom", 60]], { from, rooms: ["Bedroom"] }),
          ...advertLines([["Kitchen", 60]], { from: from + 60 }),
        ]);
        return player.changes.at(-1).t - from - 60 >= 30;
      };
      expect(Array.from({ length: 4 }, isHeldBack)).toEqual([true, true, true, false]);
      player.play([motionLine(player.time + 1, "Kitchen", true), motionLine(player.time + 2, "Kitchen", false)]);
      expect(isHeldBack()).toBe(true);
    });

    test("a sleeper's phone stays put while Home Assistant restarts", () => {
      const all = (t, on) => Object.keys(PLACES).map((room) => motionLine(t, room, on));
      expect(
        asleep()
          .play(merged(drifted(121, 900), all(500, undefined), all(680, false)))
          .rooms(120),
      ).toEqual([]);
    });

    test("a sensor that is unavailable holds nobody back", () => {
      const lost = Object.keys(PLACES).map((room) => motionLine(121, room, undefined));
      expect(
        asleep()
          .play([...lost, ...drifted(121, 30)])
          .rooms(120),
      ).toEqual(["Study"]);
    });
  });
});

test("in a hub, only the near room is occupied and journalled, and no room becomes unavailable", async () => {
  const flat = await Flat.open();
  await flat.stay(undefined, 70);
  const from = flat.broker.messages.length;
  await flat.satellites.get("Kitchen").report({ [M]: -88 });
  await flat.pass(0.5);
  expect(flat.states().at(-1)).toBe("home");
  await flat.stay("Bedroom", 5);
  const told = flat.broker.messages.slice(from).filter(({ topic }) => /rooms\/\w+\/(state|availability)/.test(topic));
  expect(told.map(({ topic, payload }) => `${topic} ${payload}`)).toEqual(["inrange/rooms/bedroom/state ON"]);
  const { entries } = await flat.api("GET", "activity?id=keys&minor=true&limit=2");
  expect(entries.map(({ room }) => room)).toEqual(["Bedroom", undefined]);
});

test("in a hub, a sleeper stays put through the death of their scanner and a restart", async () => {
  const flat = await Flat.open();
  await flat.stay("Bedroom", 20, { moving: false });
  await flat.kill("Bedroom");
  await flat.stay("Bedroom", 200, { moving: false });
  await flat.stop();
  await flat.start();
  await flat.stay("Bedroom", 60, { moving: false });
  expect(flat.broker.changes("inrange/devices/keys/room").slice(-2)).toEqual(["Kitchen", "Bedroom"]);
});

describe("room_min_rssi", () => {
  const limited = (walks) => new Player({ scanners: { adjust: [{ name: "Bedroom", room_min_rssi: -70 }] } }, { walks });

  test("keeps a weak signal at home and in no room, without flapping at the limit", () => {
    const player = limited().play(
      merged(heard(0, 60, { Bedroom: -93 }), heard(60, 60, { Bedroom: -60 }), heard(120, 900, { Bedroom: -70 }, 1.5)),
    );
    expect(player.rooms()).toEqual([null, "Bedroom"]);
    expect(player.play(heard(1020, 30, { Bedroom: -93 })).changes.at(-1)).toMatchObject({ state: "home", room: null });
    expect(player.home.roomReports()).toMatchObject([{ name: "Bedroom", occupied: false }]);
  });

  test("takes nobody out of the room whose scanner is the last to report after a restart", async () => {
    const flat = await Flat.open({ scanners: { adjust: [{ name: "Study", room_min_rssi: -70 }] } });
    await flat.stay("Study", 30, { moving: false });
    const shown = flat.broker.changes("inrange/devices/keys/room");
    await flat.stop();
    await flat.start();
    flat.down.add("Study");
    await flat.stay("Study", 5, { moving: false });
    flat.down.clear();
    await flat.stay("Study", 10, { moving: false });
    expect(flat.broker.changes("inrange/devices/keys/room")).toEqual(shown);
  });

  test.each(WALKED)("keeps a car out of the bedroom %s", (_how, walks) => {
    expect(
      limited(walks)
        .play(heard(0, 120, { Study: -92, Bedroom: -80 }))
        .rooms(),
    ).not.toContain("Bedroom");
  });
});

test("a scanner with rooms: false keeps a device home, and names no room", () => {
  const player = new Player({ scanners: { adjust: [{ name: "Garden", rooms: false }] } });
  player.play(merged(heard(0, 60, { Garden: -50, Kitchen: -80 }), heard(60, 600, { Garden: -70 })));
  expect([player.rooms(), player.home.report("keys").state]).toEqual([[null, "Kitchen", null], "home"]);
  expect([player.home.roomNames(), player.home.roomReports().map(({ name }) => name)]).toEqual([
    ["Kitchen"],
    ["Kitchen"],
  ]);
});

test("a room that is the only one walked swallows none of the scanners' rooms", () => {
  const tour = ["Kitchen", "Hall", "Study", "Bedroom", "Hall"];
  const player = new Player({}, { walks: [walkOf("Hall")] });
  const shown = tour.map(
    (room, n) => player.play(advertLines([[room, 30]], { from: 30 * n, moving: false })).home.report("keys").room,
  );
  expect([shown, player.home.roomNames().sort()]).toEqual([tour, Object.keys(PLACES).sort()]);
});

describe("after a walk of a simulated house,", () => {
  const withAddress = (lines) => lines.map((line) => ({ ...line, address: M }));
  const carry = (house) => Object.assign(house.scanners[0], { at: house.placeIn(house.rooms[5]) });

  function lived(seed, change) {
    const house = new SimulatedHouse(seed);
    const walker = new Player();
    const recording = new RecordedWalks(walker.home, [], "walk");
    walker.play(withAddress(house.walk()));
    change(house);
    const walks = recording.walks(0);
    const { home } = new Player({}, { walks }).play(withAddress(house.life(3600, { every: 1 }, 150)));
    return { house, walks, home };
  }
  const adviceAfter = (seed, change) => lived(seed, change).home.roomsSummary().advice;

  test("a scanner that has been named is still named after a restart, until the rooms are walked again", () => {
    const { house, walks, home } = lived(1, carry);
    const saved = stateSchema.parse(
      JSON.parse(JSON.stringify({ ...fixtureJson("state-6.json"), ...home.savedState() })),
    );
    const state = restoredFrom(saved, { wall: saved.saved_at }, { idIn: (_node, id) => id });
    const lines = withAddress(house.life(10, { every: 1 }, 150));
    const adviceWith = (own) => new Player({}, { walks: own, state }).play(lines).home.roomsSummary().advice;
    expect(adviceWith(walks)).toEqual([expect.stringMatching(/^The scanner room1 no longer hears/)]);
    expect(adviceWith(walks.map((walk) => ({ ...walk, at: walk.at + 1 })))).toEqual([]);
  });

  test.each([1, 2, 3, 4])("a scanner that is carried to the other end is named within an hour (seed %i)", (seed) => {
    expect(adviceAfter(seed, carry)).toEqual([expect.stringMatching(/^The scanner room1 no longer hears/)]);
  });

  test.each([1, 2, 3, 4])("moved furniture blames no scanner (seed %i)", (seed) => {
    expect(adviceAfter(seed, (house) => house.drift(2))).toEqual([]);
  });
});
