import { describe, expect, test } from "vitest";
import { ScannerHabits } from "../../src/presence/scanner-habits.ts";
import { M, nthAddress } from "../helpers/adverts.js";
import { crowd, DAY, HOUR, MINUTE, ProxyHouse, sender, thermometer } from "../helpers/proxy-house.js";

const SPARSE = 0.094;
const TIMEOUT = 235;
const SEEDS = [1, 2, 3, 4, 5, 6, 7, 8];

/** M is a tag in the room of a proxy that catches a tenth of the adverts, and has one thermometer to hear. */
function sparseHouse(seed, settings) {
  const house = new ProxyHouse(settings, seed);
  const proxy = house.addProxy("hall", [thermometer()], { duty: SPARSE });
  const tag = sender(M, 1);
  house.place(tag, proxy).live(20 * MINUTE);
  return { house, proxy, tag };
}

describe("a proxy that catches a tenth of the adverts of one thermometer", () => {
  test.each(SEEDS)("lets the house empty within the timeout and two minutes, and nothing flaps (seed %i)", (seed) => {
    const { house, tag } = sparseHouse(seed);
    expect(house.place(tag).until("household", "not_home", HOUR)).toBeLessThanOrEqual(TIMEOUT + 120);
    house.live(2 * HOUR);
    for (const of of ["household", "m"]) expect(house.states(of)).toEqual(["home", "not_home"]);
    expect(house.problems).toEqual([]);
  });

  test.each(SEEDS)("proves nothing by freezing, for however long (seed %i)", (seed) => {
    const { house, proxy } = sparseHouse(seed);
    for (let seconds = 60; seconds < 1200; seconds += 45) {
      proxy.frozen = true;
      house.live(seconds);
      proxy.frozen = false;
      house.live(5 * MINUTE);
    }
    expect(house.states("household")).not.toContain("not_home");
  });

  test.each(SEEDS)("proves nothing by working for five seconds in each minute (seed %i)", (seed) => {
    const { house, proxy } = sparseHouse(seed);
    house.live(7 * HOUR, (now) => Object.assign(proxy, { frozen: now % MINUTE >= 5 }));
    expect(house.states("household")).not.toContain("not_home");
  });

  test("is named as a fault once it has been mute for far longer than usual, and not before", () => {
    const { house, proxy } = sparseHouse(1);
    proxy.frozen = true;
    house.live(4 * MINUTE);
    expect([house.problems, house.state("m")]).toEqual([[], "home"]);
    house.live(8 * MINUTE);
    expect(house.problems).toMatchObject([
      { code: "scanner_down", detail: expect.stringMatching(/hears nothing.*power/) },
    ]);
    expect(house.state("household")).toBe("unknown");
  });

  test("says on its card that it makes leaving slow, and how to mend that", () => {
    const { house } = sparseHouse(1);
    expect(house.live(HOUR).home.scanners.get("hall").habitWords).toMatchObject({
      summary: expect.stringMatching(/^It usually hears some other device within \d\d s/),
      slowing: expect.stringMatching(/thermometer.*scan_parameters/),
    });
  });
});

describe.each([
  ["another device than by day", () => nthAddress(7, 0xd1)],
  ["one of the day's, which has slowed down", () => nthAddress(100, 0xd0)],
  ["a different passer-by each time", (now) => nthAddress(now, 0xd2)],
])("a bedroom that hears a stranger every 15 to 60 s at night, which is %s,", (_who, addressAt) => {
  function bedroom() {
    const house = new ProxyHouse();
    const isNight = (now) => now % DAY >= 16 * HOUR;
    const [byDay, byNight] = [crowd(), sender("", () => house.random.between(15, 60), -85)];
    const proxy = house.addProxy("bedroom", byDay);
    const phone = sender(M, (now) => (isNight(now) ? house.random.between(1, 60) : 2));
    const eachStep = (now) => {
      byNight.address = addressAt(now);
      proxy.strangers = isNight(now) ? [byNight] : byDay;
    };
    house.place(phone, proxy);
    return { house, phone, eachStep };
  }

  test("never flaps, and learns the phone's gaps", () => {
    const { house, eachStep } = bedroom();
    house.live(2 * DAY, eachStep, 2);
    for (const of of ["household", "m"]) expect(house.states(of)).toEqual(["home"]);
    expect(house.home.report("m").timeoutMs).toBeGreaterThan(120_000);
  });

  test("notices someone leaving before dawn of the first night", () => {
    const { house, phone, eachStep } = bedroom();
    house.live(23 * HOUR, eachStep, 2);
    expect(house.place(phone).until("household", "not_home", HOUR, eachStep)).toBeLessThanOrEqual(TIMEOUT + 120);
  });
});

test("a busy room with quiet nights is not taken for a quiet one when its proxy stutters by day", () => {
  const house = new ProxyHouse();
  const proxy = house.addProxy("bedroom", [sender(nthAddress(7, 0xd1), 40)]);
  // The phone never advertises in the seconds for which the proxy works.
  house.place(sender(M, 40), proxy).live(2 * HOUR);
  proxy.strangers = crowd();
  house.live(HOUR).live(6 * HOUR, (now) => Object.assign(proxy, { frozen: now % 40 < 10 || now % 40 > 13 }));
  expect(house.states("household")).not.toContain("not_home");
  expect(house.problems).toMatchObject([{ code: "scanner_slow", detail: expect.stringMatching(/falls silent/) }]);
});

test("a room that falls quiet as everyone leaves with their gadgets is soon believed", () => {
  const house = new ProxyHouse();
  const [quiet, tag] = [sender(nthAddress(7, 0xd1), 30), sender(M, 1)];
  const proxy = house.addProxy("lounge", [quiet, ...crowd()]);
  house.place(tag, proxy).live(HOUR);
  proxy.strangers = [quiet];
  expect(house.place(tag).until("household", "not_home", HOUR)).toBeLessThanOrEqual(TIMEOUT + 90);
});

describe.each([
  ["says so", { fault: "failed", connecting: true }, /connect to a device, such as a lock.*active: false/],
  ["only reports a stopped scan, as that of 1.1.0 does", { fault: "failed" }, /connect to a device, such as a lock/],
  ["only falls silent", {}, /such as a lock/],
])("a proxy that spends 20 s of every four minutes connecting, and whose integration %s,", (_how, fields, cause) => {
  test.each([0, 60, 120, 180])("lets a departure %i s after a pause be noticed, and is named", (phase) => {
    const house = new ProxyHouse();
    const [proxy, tag] = [house.addProxy("door", crowd()), sender(M, 1)];
    const eachStep = (now) => Object.assign(proxy, { fields: now % 240 >= 220 ? fields : undefined });
    house.place(tag, proxy).live(HOUR + phase, eachStep);
    expect(house.place(tag).until("household", "not_home", HOUR, eachStep)).toBeLessThan(2 * TIMEOUT);
    house.live(2 * HOUR, eachStep);
    for (const of of ["household", "m"]) expect(house.states(of)).toEqual(["home", "not_home"]);
    expect(house.problems).toContainEqual(
      expect.objectContaining({ code: "scanner_slow", subject: "door", detail: expect.stringMatching(cause) }),
    );
  });
});

test("a proxy that hears only the household says so within its first absence, with the ways out", () => {
  const house = new ProxyHouse();
  const tag = sender(M, 1);
  house.place(tag, house.addProxy("cellar", [])).live(HOUR);
  expect(house.home.scanners.get("cellar").habitWords.summary).toMatch(/none but the household's own devices/);
  house.place(tag).live(6 * MINUTE);
  expect(house.problems).toMatchObject([
    {
      code: "scanner_unproven",
      detail: expect.stringMatching(/household's own devices.*thermometer.*move it.*needed: false/),
    },
  ]);
  expect(house.live(DAY, undefined, 4).states("household")).toEqual(["home", "unknown"]);
});

test("what was learned is kept, so that a restart does not take a quiet night for a fault", () => {
  const learned = new ScannerHabits(0);
  for (let at = 0; at < 3_600_000; at += 50_000) {
    learned.heard(at);
    learned.heardStranger("neighbour");
  }
  const restarted = new ScannerHabits(0);
  restarted.restore(learned.save());
  expect(restarted.heard(50_000)).toBeUndefined();
  expect([new ScannerHabits(0), restarted].map((habits) => habits.isFault(340_000))).toEqual([true, false]);
});

test.each([
  ["believes no stutter", 1500, 40_000, false],
  ["believes a sparse proxy", 26_000, 40_000, true],
  ["gives way to a pace that is a few times slower", 5000, 30_000, true],
])("after a restart, what was learned %s", (_what, wait_ms, silenceMs, isBelieved) => {
  const habits = new ScannerHabits(0);
  habits.restore({ wait_ms });
  const believed = Array.from({ length: 30 }, (_none, n) => {
    const doubted = habits.heard((n + 1) * silenceMs);
    habits.heardStranger("thermometer");
    return doubted === undefined;
  });
  expect(new Set(believed)).toEqual(new Set([isBelieved]));
});

describe("a proxy's first silences, before anything is known of it,", () => {
  function leavingAtOnce(heardAt) {
    const house = new ProxyHouse();
    const tag = sender(M, 1);
    const proxy = house.addProxy("hall", [{ ...thermometer(), sends: heardAt }]);
    return house.place(tag, proxy).live(3).place(tag).until("household", "not_home", HOUR);
  }

  test("count if its later ones are like them", () => {
    const seconds = leavingAtOnce((now) => now === 60 || (now >= 130 && now % 26 === 0));
    expect(seconds).toBeLessThanOrEqual(TIMEOUT + 30);
  });

  test("do not count if it turns out to hear often", () => {
    expect(leavingAtOnce((now) => now >= 110)).toBeGreaterThanOrEqual(107 + TIMEOUT);
  });
});
