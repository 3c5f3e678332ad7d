import { describe, expect, test } from "vitest";
import { resolveSettings } from "../../src/engine/settings/resolve.ts";
import { Replay } from "../../src/gateway/replay.ts";
import { load } from "../helpers/config.js";
import { HOLD, House, PRESENCE, TIMEOUT } from "../helpers/house.js";
import { ALEX, DEVICES, ofPerson, PHONE, WATCH } from "../helpers/people.js";
import { World } from "../helpers/world.js";

describe("over MQTT", () => {
  test("a person gets one tracker and one room sensor, and is home while either device is", async () => {
    const world = await World.start(ALEX);
    await world.hear(PHONE);
    await world.pass(100, () => world.hear(WATCH));
    expect([world.states("phone").at(-1), ofPerson(world, "state")]).toEqual(["not_home", ["None", "home"]]);
    expect(world.broker.json("inrange/people/alex/attributes")).toMatchObject({
      room: "Hall",
      carrying: "watch",
      in_zones: ["zone.home"],
    });
    await world.pass(65);
    expect(ofPerson(world, "state")).toEqual(["None", "home", "not_home"]);
    expect(ofPerson(world, "room")).toEqual(["None", "Hall", "not_home"]);
    expect(ofPerson(world, "availability")).toEqual(["online"]);
    expect(world.broker.json("homeassistant/device_tracker/inrange-person_alex/config")).toMatchObject({
      default_entity_id: "device_tracker.alex",
      state_topic: "inrange/people/alex/state",
    });
    expect(world.broker.json("homeassistant/sensor/inrange-person_alex-room/config").default_entity_id).toBe(
      "sensor.alex_room",
    );
  });

  test("a quick restart changes nothing, not even since when they are home", async () => {
    const world = await World.start(ALEX);
    await world.pass(70);
    await world.hear(PHONE);
    const { since } = world.broker.json("inrange/people/alex/attributes");
    await world.pass(10);
    await world.stop();
    await world.start();
    await world.pass(5, () => world.hear(PHONE));
    expect(ofPerson(world, "state")).toEqual(["None", "not_home", "home"]);
    expect([since, world.broker.json("inrange/people/alex/attributes").since]).toEqual([expect.any(String), since]);
  });

  test("with a scanner down they are unavailable, and away only after the hold, with partial coverage", async () => {
    const house = await House.with(["attic"], ALEX);
    await house.live(TIMEOUT + 5);
    await house.satellite("attic").kill();
    await house.live(HOLD - 10);
    expect([ofPerson(house, "state").at(-1), ofPerson(house, "availability").at(-1)]).toEqual(["home", "offline"]);
    await house.live(TIMEOUT + 20);
    expect([ofPerson(house, "state").at(-1), house.broker.json("inrange/people/alex/attributes").coverage]).toEqual([
      "not_home",
      "partial",
    ]);
  });

  test("taking away the device that keeps them home is no departure", async () => {
    const world = await World.start(ALEX);
    await world.pass(70, () => world.hear(PHONE));
    await world.gateway.reload(world.config({ ...ALEX, people: [{ name: "Alex", devices: ["watch"] }] }));
    await world.pass(55);
    expect(ofPerson(world, "state")).toEqual(["None", "home", "None"]);
    await world.pass(10);
    expect(ofPerson(world, "state").at(-1)).toBe("not_home");
  });

  test("someone with a mistyped device is never called away, and the log says why", async () => {
    const world = await World.start({ devices: DEVICES, people: [{ name: "Alex", devices: ["phoen", "watch"] }] });
    await world.pass(200);
    expect(ofPerson(world, "state")).toEqual(["None"]);
    expect(world.logged("error")).toEqual([expect.stringMatching(/"phoen".*Did you mean phone\?/)]);
  });

  test("someone who has left the config is cleared from the broker, even after a restart", async () => {
    const world = await World.start(ALEX);
    await world.stop();
    await world.start({ devices: DEVICES });
    await world.pass(30);
    expect([...world.broker.retained.keys()].filter((topic) => /people|person/.test(topic))).toEqual([]);
  });

  test("a watch on its charger does not occupy its room", async () => {
    const house = await House.with(["attic"], { ...ALEX, presence: PRESENCE });
    await house.move(WATCH, "attic").live(40);
    await house.move(PHONE, "hall").live(40);
    expect(ofPerson(house, "room").at(-1)).toBe("Hall");
    expect(["hall", "attic"].map((room) => house.broker.json(`inrange/rooms/${room}/attributes`).occupants)).toEqual([
      ["Alex"],
      [],
    ]);
  });
});

describe("the room follows what is carried", () => {
  const SCANNERS = { bedroom: 0, hall: 1, kitchen: 2, study: 3 };
  const CONFIG = `devices: ${JSON.stringify(DEVICES)}\npeople: ${JSON.stringify(ALEX.people)}`;

  /** Rooms lie in a row. Each stay is its minutes, the two devices' places, and the room that Alex is really in. */
  function shareRight(stays, seed) {
    let state = seed;
    const random = () => {
      state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
      return state / 2 ** 32;
    };
    const noise = () => 10 * (random() + random() + random() - 1.5);
    const player = new Replay(resolveSettings(load(CONFIG).config), () => {});
    let [t, right, judged] = [0, 0, 0];
    for (const [minutes, phone, watch, truth] of stays) {
      for (let second = 0; second < minutes * 60; second++, t++) {
        for (const [address, place] of [
          [PHONE, phone],
          [WATCH, watch],
        ])
          for (const [scanner, at] of Object.entries(SCANNERS)) {
            const rssi = Math.round(-56 - 15 * Math.abs(at - place) + noise());
            if (rssi > -95) player.play([{ t, address, scanner, rssi, data: Buffer.alloc(0) }]);
          }
        if (second < 20) continue;
        judged++;
        if (player.home.people.get("alex").presence.room === truth) right++;
      }
    }
    return right / judged;
  }

  test.each([
    [
      "the watch on its charger",
      [
        [3, 0, 0, "bedroom"],
        [5, 2, 0, "kitchen"],
        [60, 3, 0, "study"],
        [5, 1, 0, "hall"],
      ],
    ],
    [
      "the phone on the desk",
      [
        [3, 3, 3, "study"],
        [5, 3, 2, "kitchen"],
        [60, 3, 0, "bedroom"],
      ],
    ],
    [
      "the phone on a shelf between two rooms",
      [
        [3, 2.5, 1, "kitchen or study"],
        [90, 2.5, 0, "bedroom"],
      ],
    ],
    [
      "one swapped for the other",
      [
        [3, 1, 1, "hall"],
        [5, 3, 1, "study"],
        [5, 1, 1, "hall"],
        [30, 1, 0, "bedroom"],
      ],
    ],
  ])("with %s, in noise", (_name, stays) => {
    for (const seed of [1, 2, 3]) expect(shareRight(stays, seed)).toBeGreaterThan(0.95);
  });
});
