import { describe, expect, test } from "vitest";
import { nthAddress } from "../../helpers/adverts.js";
import { ask } from "../../helpers/api.js";
import { eventsSent } from "../../helpers/home-assistant.js";
import { House, PRESENCE, TIMEOUT } from "../../helpers/house.js";
import { ALEX, DEVICES, ofPerson, PHONE, WATCH } from "../../helpers/people.js";

const CARRIED = { ...ALEX, people: [{ ...ALEX.people[0], away_when: "carried" }] };
const DECIDED = 65 + TIMEOUT;

const ofAlex = (house) => eventsSent(house).filter((event) => !/^(?:phone|watch)/.test(event));
const occupied = (house) => house.broker.changes("inrange/rooms/hall/state").at(-1);

/** The watch lies in the hall, and the phone has been carried from there to the attic. */
async function atHome(settings = ALEX) {
  const house = await House.with(["attic"], settings);
  await house.move(PHONE, "hall").move(WATCH, "hall").live(40);
  await house.move(PHONE, "attic").live(40);
  expect(ofPerson(house, "room").at(-1)).toBe("attic");
  return house;
}

async function restart(house, seconds, settings) {
  await house.stop();
  await house.pass(seconds);
  await house.start(settings && { presence: PRESENCE, ...settings });
  await house.live(3 * TIMEOUT);
}

test("it is told once, they stay home in no room, and the room of what lies there stays clear", async () => {
  const house = await atHome();
  const from = house.broker.messages.length;
  await house.move(PHONE).live(DECIDED);
  await restart(house, 3600);
  expect(ofAlex(house)).toEqual(["alex left_behind"]);
  expect(JSON.parse(house.broker.on("inrange/people/alex/events/presence")[0].payload)).toMatchObject({
    devices: ["watch"],
    what: "Watch",
    room: "Hall",
  });
  expect(
    house.broker.messages
      .slice(from)
      .filter(({ topic, payload }) => /hall\/state|alex\/room/.test(topic) && /ON|Hall/.test(payload)),
  ).toEqual([]);
  expect([ofPerson(house, "state").at(-1), occupied(house), house.alarms()]).toEqual(["home", "OFF", []]);
  expect((await ask(house, "GET", "/api/people/alex")).json).toMatchObject({
    left_behind: ["watch"],
    reason: "Watch was left behind",
  });

  await house.move(PHONE, "attic").live(5);
  expect([ofPerson(house, "room").at(-1), ofAlex(house)]).toEqual(["attic", ["alex left_behind"]]);
});

test("two devices that leave together leave nothing behind, though one takes far longer to time out", async () => {
  const house = await atHome({ ...ALEX, devices: [DEVICES[0], { ...DEVICES[1], stale_timeout: 200 }] });
  await house.move(PHONE).live(15);
  await house.move(WATCH).live(220);
  expect(ofAlex(house)).toEqual(["alex left", "household last_left"]);
  expect(ofPerson(house, "room").slice(-2)).toEqual(["attic", "not_home"]);
});

test("nor do two that come back together before the slower has timed out, though that one is heard first", async () => {
  const house = await atHome({ ...CARRIED, devices: [DEVICES[0], { ...DEVICES[1], stale_timeout: 200 }] });
  await house.move(PHONE).move(WATCH).live(150);
  await house.move(WATCH, "hall").live(8);
  await house.move(PHONE, "hall").live(DECIDED);
  expect([ofAlex(house), house.alarms()]).toEqual([[], []]);
});

test("a device that they are given after they have left was not left behind", async () => {
  const house = await atHome({ ...ALEX, people: [{ name: "Alex", devices: ["phone"] }] });
  await house.move(PHONE).live(DECIDED);
  await house.gateway.reload(house.config({ presence: PRESENCE, ...ALEX }));
  await house.live(DECIDED);
  expect(ofAlex(house)).toEqual(["alex left"]);
});

test("what does not count as being home is still named", async () => {
  const house = await atHome({ ...ALEX, devices: [DEVICES[0], { ...DEVICES[1], household: false }] });
  await house.move(PHONE).live(DECIDED);
  expect(ofAlex(house)).toEqual(["alex left", "household last_left", "alex left_behind"]);
});

describe("with away_when: carried", () => {
  test("they and the household leave, stay so through restarts, and arrive with what they took", async () => {
    const house = await atHome(CARRIED);
    await house.move(PHONE).live(DECIDED);
    for (const seconds of [2, 3600]) await restart(house, seconds);
    expect([ofPerson(house, "state").at(-1), house.household.state]).toEqual(["not_home", "not_home"]);
    await house.move(PHONE, "hall").live(3);
    expect(ofAlex(house).sort()).toEqual([
      "alex arrived",
      "alex left",
      "alex left_behind",
      "household first_arrived",
      "household last_left",
    ]);
  });

  test("someone is home again when what was left is picked up", async () => {
    const house = await atHome(CARRIED);
    await house.move(PHONE).live(DECIDED);
    await house.move(WATCH, "attic").live(40);
    expect([ofPerson(house, "room").at(-1), house.household.state]).toEqual(["attic", "home"]);
  });

  test.each([
    ["lay still, while the other was carried", WATCH, () => {}],
    [
      "was carried to the same room together with the other",
      PHONE,
      (house) =>
        house
          .move(PHONE, "hall")
          .live(60)
          .then(() => house.move(PHONE, "attic").move(WATCH, "attic").live(200)),
    ],
  ])("a flat battery is no departure in a device that %s", async (_how, flat, before) => {
    const house = await atHome(CARRIED);
    await before(house);
    await house.move(flat).live(400);
    expect([ofAlex(house), house.alarms(), ofPerson(house, "room").at(-1)]).toEqual([[], [], "attic"]);
  });

  test("nor in one that was carried to where the other lies, and has lain there since", async () => {
    const house = await atHome(CARRIED);
    await house.live(60);
    await house.move(PHONE, "hall").live(300);
    await house.move(PHONE).live(200);
    expect([ofAlex(house), house.alarms(), ofPerson(house, "room").at(-1)]).toEqual([[], [], "Hall"]);
  });

  test("what was left behind counts again once it has been out and come back", async () => {
    const house = await atHome(CARRIED);
    await house.move(PHONE).live(DECIDED);
    await house.move(WATCH).live(300);
    await house.move(WATCH, "hall").live(5);
    expect([ofPerson(house, "state").at(-1), house.household.state]).toEqual(["home", "home"]);
  });

  test.each([
    ["taking the choice back", ALEX],
    [
      "removing the device that is out",
      { devices: [DEVICES[1]], people: [{ ...CARRIED.people[0], devices: ["watch"] }] },
    ],
  ])("%s is no arrival", async (_edit, settings) => {
    const house = await atHome(CARRIED);
    await house.move(PHONE).live(DECIDED);
    const before = ofAlex(house);
    await restart(house, 2, settings);
    expect([house.household.state, ofAlex(house)]).toEqual(["home", before]);
  });

  describe("once they have left their watch in the attic", () => {
    const ARRIVAL = ["alex arrived", "household first_arrived"];
    const SLOWER = { presence: { ...PRESENCE, stale_timeout: 30 }, ...CARRIED };
    const OUTAGES = [
      ["the hub", (house) => house.stop(), (house) => house.start()],
      ["the broker", (house) => house.stopBroker(), (house) => house.startBroker(true)],
      ["its scanner", (house) => house.satellite("attic").kill(), (house) => house.satellite("attic").start()],
    ];

    /** Returns the house, and a function that gives the events and the household's alarms since. */
    async function out() {
      const house = await House.with(["attic"], SLOWER);
      await house.move(PHONE, "attic").move(WATCH, "attic").live(40);
      await house.move(PHONE, "hall").live(40);
      await house.move(PHONE).live(100);
      expect(house.household.state).toBe("not_home");
      const [events, alarms] = [ofAlex(house).length, house.alarms().length];
      return [house, () => [ofAlex(house).slice(events), house.alarms().slice(alarms)]];
    }

    test.each(OUTAGES)("an outage of %s is no arrival", async (_part, begin, end) => {
      const [house, since] = await out();
      await begin(house);
      await house.pass(2400);
      await end(house);
      await house.live(150);
      expect([house.household.state, since()[0]]).toEqual(["not_home", []]);
    });

    test.each(OUTAGES)(
      "they are home if it was carried elsewhere during an outage of %s",
      async (_part, begin, end) => {
        const [house, since] = await out();
        await begin(house);
        await house.pass(2400);
        await end(house.move(WATCH, "hall"));
        await house.live(150);
        expect([house.household.state, ...since()]).toEqual(["home", ARRIVAL, []]);
      },
    );

    test("they stay home after carrying it to another room and straight back", async () => {
      const [house, since] = await out();
      await house.move(WATCH, "hall").live(30);
      await house.move(WATCH, "attic").live(200);
      expect([house.household.state, ...since()]).toEqual(["home", ARRIVAL, []]);
    });

    test("picking it up is the household's arrival too, after an unrelated device was added", async () => {
      const [house, since] = await out();
      await house.gateway.reload(
        house.config({ ...SLOWER, devices: [...DEVICES, { name: "Spare", mac: nthAddress(9) }] }),
      );
      await house.live(100);
      await house.move(WATCH, "hall").live(60);
      expect(since()[0]).toEqual(ARRIVAL);
    });
  });

  test.each([60, 600])("a dead scanner is none either, with a hold of %i s", async (scanner_hold) => {
    const house = await atHome({ ...CARRIED, presence: { ...PRESENCE, scanner_hold } });
    await house.satellite("attic").kill();
    await house.live(300);
    expect([ofAlex(house), house.alarms()]).toEqual([[], []]);
  });

  test("choosing it while something lies behind does not empty the house", async () => {
    const house = await atHome();
    await house.move(PHONE).live(DECIDED);
    await restart(house, 2, CARRIED);
    expect([house.alarms(), ofAlex(house)]).toEqual([[], ["alex left_behind"]]);
  });
});
