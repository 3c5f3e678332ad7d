import { describe, expect, test } from "vitest";
import { M, OTHER } from "../helpers/adverts.js";
import { crowd, HOUR, MINUTE, ProxyHouse, sender } from "../helpers/proxy-house.js";

const TIMEOUT = 235;
const DISCONNECTED = { fault: "disconnected" };
const TWO = {
  devices: [
    { name: "M", mac: M },
    { name: "Other", mac: OTHER },
  ],
};

/** M has been at the first of the proxies for ten minutes. */
function houseWith(count, settings, seed) {
  const house = new ProxyHouse(settings, seed);
  const proxies = Array.from({ length: count }, (_none, n) => house.addProxy(`room${n}`, crowd()));
  const tag = sender(M, 1);
  house.place(tag, proxies[0]).live(10 * MINUTE);
  const drop = (proxy, seconds) => {
    proxy.fields = DISCONNECTED;
    house.live(seconds);
    Object.assign(proxy, { fields: undefined, run: proxy.run + 1 });
  };
  return { house, proxies, tag, drop };
}

describe("an interruption", () => {
  test("early in a silence costs only its own length", () => {
    const { house, proxies, tag, drop } = houseWith(2);
    house.place(tag).live(30);
    drop(proxies[1], 40);
    expect(70 + house.until("household", "not_home", HOUR)).toBeCloseTo(TIMEOUT + 40, -1);
  });

  test("late in a silence is followed by enough listening to hear someone who came home during it", () => {
    const { house, proxies, tag, drop } = houseWith(2);
    house.place(tag).live(TIMEOUT - 5);
    // Its first advert is lost, and it then dozes for two minutes.
    house.place(sender(M, 140), proxies[1]);
    drop(proxies[1], 20);
    house.live(HOUR);
    expect(house.states("household")).toEqual(["home"]);
  });

  test("that becomes an outage starts the timeout again", () => {
    const { house, proxies, tag, drop } = houseWith(2);
    house.place(tag).live(TIMEOUT - 5);
    drop(proxies[1], 130);
    expect(house.until("household", "not_home", HOUR)).toBeGreaterThanOrEqual(TIMEOUT);
  });

  test.each([1, 2])("of the only scanner that hears someone leaves them home, in a house with %i", (count) => {
    const { house, proxies, drop } = houseWith(count);
    drop(proxies[0], 100);
    house.live(15 * MINUTE);
    expect([house.states("m"), house.states("household")]).toEqual([["home"], ["home"]]);
    drop(proxies[0], 130);
    expect([house.state("m"), house.state("household")]).toEqual(["unknown", "unknown"]);
  });
});

test("a fixed timeout of five minutes is proven within one more, though a proxy pauses every four", () => {
  const { house, proxies, tag } = houseWith(1, { presence: { stale_timeout: 300 } });
  const eachStep = (now) => Object.assign(proxies[0], { fields: now % 240 >= 220 ? { connecting: true } : undefined });
  house.live(HOUR, eachStep);
  expect(house.place(tag).until("household", "not_home", HOUR, eachStep)).toBeLessThan(600);
});

test("ten proxies that each lose Wi-Fi three times in a working day change nothing that is shown", () => {
  const { house, proxies, tag, drop } = houseWith(10);
  house.place(tag).live(10 * MINUTE);
  const from = house.now;
  for (const proxy of [...proxies, ...proxies, ...proxies]) {
    drop(proxy, Math.round(house.random.between(5, 60)));
    expect(house.home.report("m").coverage).toBe("partial");
    house.live(house.random.between(1, 5) * MINUTE);
  }
  expect(house.changes.filter(({ at }) => at > from)).toEqual([]);
  expect(["m", "household", "room room3"].map((of) => house.state(of))).toEqual(["not_home", "not_home", false]);
});

test("an empty house turns unknown once a scanner has missed two minutes in ten, and its trackers hold", () => {
  const { house, proxies, tag, drop } = houseWith(2);
  house.place(tag).live(10 * MINUTE);
  const states = [45, 45, 45].map((seconds) => {
    house.live(MINUTE);
    drop(proxies[1], seconds);
    return house.state("household");
  });
  expect([states, house.states("m")]).toEqual([
    ["not_home", "not_home", "unknown"],
    ["home", "not_home"],
  ]);
});

test.each(["before", "after"])("a proxy that goes mute %s someone leaves makes only its own room unknown", (when) => {
  const { house, proxies, tag } = houseWith(8, TWO);
  house.place(sender(OTHER, 1), proxies[1]).live(MINUTE);
  if (when === "after") house.place(tag).live(10 * MINUTE);
  const from = house.now;
  proxies[7].frozen = true;
  house
    .live(3 * MINUTE)
    .place(tag)
    .live(HOUR);
  const rooms = house.changes.filter(({ at, of, state }) => at > from && of.startsWith("room") && state === "unknown");
  expect(rooms.map(({ of }) => of)).toEqual(["room room7"]);
  expect([house.state("room room1"), house.state("room room0"), house.state("m")]).toEqual([true, false, "not_home"]);
});

describe.each([
  ["is disconnected", (isDown) => ({ fields: isDown ? DISCONNECTED : undefined })],
  ["freezes", (isDown) => ({ frozen: isDown })],
])("a proxy that %s for most of each minute and a half", (_how, stateOf) => {
  function leavingAfter(minutes, isDown) {
    const { house, proxies, tag } = houseWith(2);
    const eachStep = (now) => Object.assign(proxies[1], stateOf(isDown(now)));
    house.live(minutes * MINUTE, eachStep);
    const seconds = house.place(tag).until("m", "not_home", HOUR, eachStep);
    return { seconds, house: house.live(HOUR, eachStep) };
  }

  test.each([1, 30])("is no worse for a tracker than a dead one, %i minutes on, and proves nothing", (minutes) => {
    const [flaky, dead] = [leavingAfter(minutes, (now) => now % 90 >= 10), leavingAfter(minutes, () => true)];
    expect(flaky.seconds).toBeLessThanOrEqual(dead.seconds + 10);
    expect(flaky.house.states("m").filter((state) => state !== "unknown")).toEqual(["home", "not_home"]);
    expect(flaky.house.states("m").length).toBeLessThanOrEqual(3);
    expect(flaky.house.states("household")).toEqual(["home", "unknown"]);
    expect(flaky.house.home.householdReport.awaiting).toEqual(["room1"]);
  });

  test("keeps someone home whom only it hears", () => {
    const { house, proxies, tag } = houseWith(2);
    house.place(tag, proxies[1]).live(2 * HOUR, (now) => Object.assign(proxies[1], stateOf(now % 90 >= 10)));
    expect(house.states("m")).not.toContain("not_home");
  });
});
