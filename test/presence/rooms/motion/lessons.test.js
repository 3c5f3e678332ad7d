import { expect, test } from "vitest";
import { OTHER } from "../../../helpers/adverts.js";
import { advertLines, living, merged, motionLines, Player, sensorOf, stays } from "../../../helpers/motion.js";
import { allWalks, PLACES } from "../../../helpers/walks.js";

const ALL = Object.keys(PLACES).sort();
const LIFE = stays(60);
const TOUR = ["Kitchen", "Hall", "Study", "Hall", "Bedroom"];

/** The room that is shown at the end of a stay in each room of a tour. */
function toured(player, options) {
  return TOUR.map((room) => {
    const from = Math.ceil(player.time) + 1;
    player.play(living([[room, 40]], { ...options, from }));
    return player.home.report("keys").room;
  });
}

test("a room with no scanner is learned from an hour of living, and until then goes by the nearest scanner", () => {
  const player = new Player();
  expect(toured(player)).not.toContain("Hall");
  player.play(living(LIFE, { from: 300 }));
  expect([player.learned, toured(player)]).toEqual([ALL, TOUR]);
});

test("someone else who moves about, and carries nothing, does not mislead it", () => {
  const [own, other] = [LIFE, stays(60, 2)].map((visits) => motionLines(visits));
  const states = new Map();
  const together = merged(
    own,
    other.map((line) => ({ ...line, isOther: true })),
  ).map(({ isOther, ...line }) => {
    states.set(`${line.room} ${isOther}`, line.on);
    return { ...line, on: Boolean(states.get(`${line.room} true`) || states.get(`${line.room} undefined`)) };
  });
  expect(toured(new Player().play(merged(together, advertLines(LIFE))))).toEqual(TOUR);
});

test.each([45, 120, 600])(
  "it is learned where every stay lasts %i s, so that no span shows the sensors' hold",
  (seconds) => {
    const player = new Player().play(living(LIFE.map(([room]) => [room, seconds])));
    expect([player.learned, toured(player)]).toEqual([ALL, TOUR]);
  },
);

test("rooms with no sensor keep their scanners", () => {
  const rooms = ["Hall"];
  const player = new Player().play(living(LIFE, { rooms }));
  expect([player.learned, toured(player, { rooms })]).toEqual([rooms, TOUR]);
});

test.each([2, 3, 4, 5, 6])("nothing is learned from motion that is not the carrier's (seed %i)", (seed) => {
  expect(new Player().play(merged(motionLines(stays(60, seed)), advertLines(LIFE))).learned).toEqual([]);
});

test("a phone that lies still while people move gives no samples", () => {
  const player = new Player().play(merged(motionLines(LIFE), advertLines([["Study", 3400]], { moving: false })));
  expect([player.home.savedMotion().samples, player.rooms()]).toEqual([[], [null, "Study"]]);
});

test.each([
  ["motion is switched off", { evidence: { motion: false } }],
  ["only a pet carries a device", { people: [{ name: "Cat", role: "pet", devices: ["keys"] }] }],
])("nothing is learned if %s", (_why, settings) => {
  expect(new Player(settings).play(living(LIFE)).home.savedMotion().samples).toEqual([]);
});

test("a sensor that is ignored teaches nothing", () => {
  const player = new Player({ evidence: { ignore: [sensorOf("Hall")] } }).play(living(LIFE));
  expect(player.learned).toEqual(ALL.filter((room) => room !== "Hall"));
});

test("what one device has taught serves another that is 10 dB weaker", () => {
  const devices = [
    { name: "Watch", mac: OTHER },
    { name: "Keys", mac: "C0:00:00:00:00:01" },
  ];
  const player = new Player({ devices }).play(living(LIFE, { address: OTHER }));
  expect(toured(player, { db: -10 })).toEqual(TOUR);
});

test("a walk outranks motion, and motion adds the rooms that were not walked", () => {
  const walks = allWalks().filter(({ room }) => room !== "Hall");
  const player = new Player({}, { walks }).play(living(LIFE));
  const known = player.home.roomsSummary().rooms.map(({ name, known_by }) => [name, known_by]);
  expect(Object.fromEntries(known)).toEqual({ Kitchen: "walk", Study: "walk", Bedroom: "walk", Hall: "motion" });
  expect(toured(player)).toEqual(TOUR);
});

test("it follows a scanner that is carried elsewhere, in bounded memory", () => {
  const player = new Player().play(living(LIFE));
  const adjust = (rssi, scanner, room) => (scanner === "Study" ? -52 - 12 * Math.abs(PLACES[room] - 1) : rssi);
  player.play(living(stays(300, 7), { from: Math.ceil(player.time) + 1, adjust }));
  expect(toured(player, { adjust })).toEqual(TOUR);
  expect(player.home.savedMotion().samples.length).toBeLessThan(1800);
});
