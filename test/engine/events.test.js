import { describe, expect, test } from "vitest";
import { seededRandom } from "../../bench/random.js";
import { M, nthAddress, OTHER } from "../helpers/adverts.js";
import { faultyDisk, installFixture } from "../helpers/disk.js";
import { eventsSent } from "../helpers/home-assistant.js";
import { HOLD, House, PRESENCE, TIMEOUT } from "../helpers/house.js";
import { ALEX, DEVICES, PHONE, WATCH } from "../helpers/people.js";
import { KEYS } from "../helpers/world.js";

const SAM = { presence: PRESENCE, devices: [KEYS], people: [{ name: "Sam", devices: ["keys"] }] };
const LEFT = ["keys left", "sam left", "household last_left"];
const ARRIVED = ["keys arrived", "sam arrived", "household first_arrived"];
const LONG = 3 * TIMEOUT;

const reload = async (house, settings) => {
  await house.gateway.reload(house.config({ presence: PRESENCE, ...settings }));
  await house.live(LONG);
};

test("the first verdict is none, and then each real change is one event, after its state", async () => {
  const house = await House.with([], SAM);
  await house.move(M).live(LONG);
  await house.move(M, "hall").live(3);
  expect(eventsSent(house)).toEqual([...LEFT, ...ARRIVED]);
  const last = (topic) => house.broker.messages.findLastIndex((message) => message.topic === `inrange/${topic}`);
  expect(last("people/sam/state")).toBeLessThan(last("people/sam/events/presence"));
  expect(
    house.broker
      .on("inrange/household/events/presence")
      .map(({ payload, retain }) => [JSON.parse(payload).who, retain]),
  ).toEqual([
    ["Sam", false],
    ["Sam", false],
  ]);
  expect(JSON.parse(house.broker.on("inrange/people/sam/events/presence")[0].payload).reason).toBe(
    "Keys was not heard for 20 s, and was last in Hall",
  );
});

test("a scanner's outage fires nothing, and hides no arrival", async () => {
  const house = await House.with(["attic"], SAM);
  await house.satellite("attic").kill();
  await house.live(HOLD / 2);
  await house.satellite("attic").start();
  await house.live(5);
  expect([house.availability().includes("offline"), eventsSent(house)]).toEqual([true, []]);
  await house.move(M).live(LONG);
  await house.satellite("attic").kill();
  await house.live(200);
  expect(house.household.state).toBe("None");
  await house.move(M, "hall").live(3);
  expect(eventsSent(house)).toEqual([...LEFT, ...ARRIVED]);
});

describe("a restart", () => {
  const restart = async (house, seconds, settings) => {
    await house.stop();
    await house.pass(seconds);
    await house.start(settings);
    await house.live(LONG);
  };

  test.each([2, 3600])("of %i s fires nothing by itself, at home or away", async (seconds) => {
    const house = await House.with([], SAM);
    await restart(house, seconds);
    await house.move(M).live(LONG);
    await restart(house, seconds);
    expect(eventsSent(house)).toEqual(LEFT);
  });

  test("fires what has really changed while the hub was off", async () => {
    const house = await House.with([], SAM);
    await restart(house.move(M), 3600);
    await restart(house.move(M, "hall"), 3600);
    expect(eventsSent(house)).toEqual([...LEFT, ...ARRIVED]);
  });

  test("fires nothing for a device that the config has given another identity meanwhile", async () => {
    const house = await House.with([], SAM);
    await restart(house, 5, { ...SAM, devices: [{ name: "Keys", mac: OTHER }] });
    expect([house.household.state, eventsSent(house)]).toEqual(["not_home", []]);
  });

  test.each([
    ["its own", { devices: [{ ...KEYS, min_rssi: -20 }] }],
    ["a scanner's", { scanners: { adjust: [{ name: "hall", min_rssi: -20 }] } }],
  ])("fires nothing for a device that is heard because %s range limit has left the config", async (_whose, limit) => {
    const house = await House.with([], { ...SAM, ...limit });
    await house.live(LONG);
    await restart(house, 5, SAM);
    expect([house.household.state, eventsSent(house)]).toEqual(["home", []]);
  });

  test.each([
    ["it has another identity", SAM, { ...SAM, devices: [{ name: "Keys", mac: OTHER }] }, "not_home"],
    ["it has the identity that is heard", { ...SAM, devices: [{ name: "Keys", mac: OTHER }] }, SAM, "home"],
    ["its range limit is lifted", { ...SAM, devices: [{ ...KEYS, min_rssi: -20 }] }, SAM, "home"],
  ])("fires nothing for a device when it comes just after %s", async (_edit, before, after, state) => {
    const house = await House.with([], before);
    await house.live(LONG);
    await house.gateway.reload(house.config(after));
    await restart(house, 5, after);
    expect([house.household.state, eventsSent(house)]).toEqual([state, []]);
  });

  test("reads version 1 of events.json", async () => {
    const house = await House.create();
    installFixture(house, "events-1.json", "events.json");
    await house.start(SAM);
    await house.move(M, "hall").live(3);
    expect(eventsSent(house)).toEqual(ARRIVED);
  });

  test("does not go by a file that could not be kept up to date", async () => {
    const house = await House.create();
    installFixture(house, "events-1.json", "events.json");
    house.disk = Object.assign(faultyDisk(), { readOnly: true });
    await house.start(SAM);
    await house.move(M, "hall").live(3);
    expect(eventsSent(house)).toEqual([]);
  });
});

describe("an edit fires nothing when", () => {
  const only = (id) => ({
    devices: DEVICES.filter(({ name }) => name.toLowerCase() === id),
    people: [{ name: "Alex", devices: [id] }],
  });

  test.each([
    ["the device that is at home is removed", ALEX, only("watch"), "not_home"],
    ["a device that is at home is added", only("watch"), ALEX, "home"],
    [
      "their only device at home stops counting",
      ALEX,
      { ...ALEX, devices: [{ ...DEVICES[0], household: false }, DEVICES[1]] },
      "not_home",
    ],
    [
      "they turn out to be a pet",
      { ...ALEX, people: [{ name: "Alex", devices: ["phone"] }] },
      { ...ALEX, people: [{ name: "Alex", devices: ["phone"], role: "pet" }] },
      "not_home",
    ],
    [
      "a device gets the address that is being heard",
      only("watch"),
      { ...only("watch"), devices: [{ name: "Watch", mac: [WATCH, PHONE] }] },
      "home",
    ],
    [
      "a device loses the address that is being heard",
      { ...only("watch"), devices: [{ name: "Watch", mac: [WATCH, PHONE] }] },
      only("watch"),
      "not_home",
    ],
    [
      "a range limit is lifted",
      { ...only("phone"), devices: [{ ...DEVICES[0], min_rssi: -20 }] },
      only("phone"),
      "home",
    ],
    [
      "a scanner's range limit is lifted",
      { ...ALEX, scanners: { adjust: [{ name: "hall", min_rssi: -20 }] } },
      ALEX,
      "home",
    ],
  ])("%s, and the next real change fires as usual", async (_what, before, after, state) => {
    const house = await House.with([], before);
    await house.live(LONG);
    expect(house.household.state).toBe(state === "home" ? "not_home" : "home");
    await reload(house, after);
    expect([house.household.state, eventsSent(house)]).toEqual([state, []]);
    await (state === "home" ? house.move(PHONE) : house.move(WATCH, "hall")).live(LONG);
    expect(eventsSent(house)).toContain(state === "home" ? "household last_left" : "household first_arrived");
  });
});

test("a change of a range limit does not hide an arrival that the old one would have let in", async () => {
  const limited = (min_rssi) => ({ ...SAM, scanners: { adjust: [{ name: "hall", min_rssi }] } });
  const house = await House.with([], limited(-90));
  await house.move(M).live(LONG);
  await house.gateway.reload(house.config(limited(-85)));
  await house.move(M, "hall").live(3);
  expect(eventsSent(house)).toEqual([...LEFT, ...ARRIVED]);
});

test("an unrelated edit while someone is leaving does not hide that", async () => {
  const house = await House.with([], SAM);
  await house.move(M).live(TIMEOUT / 2);
  await reload(house, { ...SAM, devices: [KEYS, { name: "Spare", mac: nthAddress(9) }] });
  expect(eventsSent(house)).toEqual(LEFT);
});

test.each([1, 2, 3])(
  "with trips, restarts and outages at random, each real trip is told once (seed %i)",
  async (seed) => {
    const random = seededRandom(seed);
    const house = await House.with(["attic"], SAM);
    const faults = [
      [() => house.stop(), () => house.start()],
      [() => house.stopBroker(), () => house.startBroker(random.chance(0.5))],
      [() => house.satellite("attic").kill(), () => house.satellite("attic").start()],
      ["offline", "online"].map((status) => () => house.publish("homeassistant/status", status)),
    ];
    const expected = [];
    let isHome = true;
    for (let round = 0; round < 8; round++) {
      const chosen = faults.filter(() => random.chance(0.4));
      // A will cannot be seen by a hub or through a broker that is down, so it comes first.
      for (const [begin] of chosen.toReversed()) await begin();
      if (random.chance(0.7)) {
        isHome = !isHome;
        expected.push(...(isHome ? ARRIVED : LEFT));
      }
      await house.move(M, ...(isHome ? ["attic"] : [])).live(30);
      for (const [, end] of [faults[1], faults[0], faults[2], faults[3]].filter((one) => chosen.includes(one))) {
        await end();
        await house.live(6);
      }
      await house.live(LONG);
    }
    expect(eventsSent(house).sort()).toEqual(expected.sort());
  },
);
