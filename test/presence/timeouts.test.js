import { describe, expect, test } from "vitest";
import { M, OTHER } from "../helpers/adverts.js";
import { crowd, DAY, HOUR, MINUTE, ProxyHouse, sender, thermometer } from "../helpers/proxy-house.js";

const PATIENT = 235;

/** M is at home beside the only proxy. Four seconds pass in a step, so that weeks do not take long. */
function home(gap, settings) {
  const house = new ProxyHouse(settings);
  const [proxy, device] = [house.addProxy("hall", [thermometer()]), sender(M, gap)];
  const live = (seconds, eachStep) => house.live(seconds, eachStep, 4);
  const silent = (seconds) => {
    house.place(device);
    live(seconds);
    house.place(device, proxy);
  };
  /** Its signal fades, it is gone, and its signal rises again. */
  const outFor = (seconds) => {
    house.live(20, () => (device.rssi -= 1.6));
    silent(seconds);
    house.live(20, () => (device.rssi += 1.6));
  };
  house.place(device, proxy);
  const departures = (of) => house.states(of).filter((state) => state === "not_home").length;
  return { house, device, live, silent, outFor, departures };
}

test("a phone that starts to sleep for six minutes each night leaves at most once", () => {
  const { house, live, silent, departures } = home(() => house.random.between(1, 60));
  live(3 * DAY);
  for (const seconds of [360, 340, 385, 360]) {
    silent(seconds);
    live(DAY);
  }
  expect([departures("m"), departures("household")]).toEqual([1, 1]);
});

test.each([5, 7])("a steady tag's dead spot every %i days raises no alarm, and its tracker learns it", (days) => {
  const { live, silent, departures } = home(4);
  live(2 * DAY);
  for (const seconds of [40, 44]) {
    silent(seconds);
    if (seconds === 40) live(days * DAY);
  }
  live(MINUTE);
  expect([departures("m"), departures("household")]).toEqual([1, 0]);
});

describe("a tag that fades out for seven minutes and back in", () => {
  function afterErrand() {
    const made = home(1);
    made.live(DAY + HOUR);
    made.outFor(7 * MINUTE);
    made.live(HOUR);
    return made;
  }

  test("is noticed leaving an hour later as quickly as ever", () => {
    const { house, device } = afterErrand();
    expect(house.place(device).until("m", "not_home", HOUR)).toBeLessThanOrEqual(20);
  });

  test("may have been in the cellar, so the same again does not empty the house", () => {
    const { house, outFor, departures } = afterErrand();
    outFor(7 * MINUTE);
    expect([departures("m"), departures("household")]).toEqual([2, 1]);
    expect(house.home.explainTimeout(house.home.devices.get("m"))).toMatch(
      /The house is called empty only after 10 min, because it has come back after a silence of 7 min/,
    );
  });

  test("was asleep at home if its signal does not rise again, and its tracker learns that", () => {
    const { house, device, live, silent } = home(1);
    live(DAY + HOUR);
    house.live(20, () => (device.rssi -= 1));
    silent(7 * MINUTE);
    live(5 * MINUTE);
    expect(house.home.report("m").timeoutMs).toBe(600_000);
  });
});

test("the household stays home while it waits for longer than the tracker, and says why", () => {
  const { house, device, live } = home(1);
  live(DAY + HOUR);
  house.place(device).live(MINUTE);
  expect([house.state("m"), house.home.householdReport.reason]).toEqual([
    "not_home",
    expect.stringMatching(/making sure/),
  ]);
  expect(house.home.report("m")).toMatchObject({ coverage: "full", householdTimeoutMs: PATIENT * 1000 });
  expect(MINUTE + house.until("household", "not_home", HOUR)).toBeCloseTo(PATIENT, -1);
  expect(house.states("household")).toEqual(["home", "not_home"]);
});

test.each([20, 400])(
  "a fixed timeout of %i s holds for the household too, whatever the device has shown",
  (seconds) => {
    const { house, device, live, outFor } = home(1, { presence: { stale_timeout: seconds } });
    live(HOUR);
    outFor(7 * MINUTE);
    house.live(MINUTE);
    expect(house.place(device).until("household", "not_home", HOUR)).toBeCloseTo(seconds, -1);
  },
);

test("a silence teaches while another scanner is dead, if one that could hear the device was listening", () => {
  const { house, live, silent } = home(1);
  const attic = house.addProxy("attic", crowd());
  live(HOUR);
  attic.fields = { fault: "disconnected" };
  live(HOUR);
  silent(5 * MINUTE);
  live(MINUTE);
  expect(house.home.report("m").timeoutMs).toBe(600_000);
});

test("a drop of the only scanner that hears a device teaches it nothing", () => {
  const { house, live } = home(1, {
    devices: [
      { name: "M", mac: M },
      { name: "Other", mac: OTHER },
    ],
  });
  live(DAY + HOUR);
  house.proxies[0].fields = { fault: "disconnected" };
  house.live(MINUTE);
  house.proxies[0].fields = undefined;
  house.live(MINUTE);
  expect([house.states("m"), house.home.report("m").timeoutMs]).toEqual([["home"], 15_000]);
});

test("a sleep is learned though a scanner that was down reports the waking first", () => {
  const house = new ProxyHouse({ scanners: { adjust: [{ name: "alone", needed: false }] } });
  const [phone, proxies] = [sender(M, 1), [house.addProxy("alone", []), house.addProxy("hall", crowd())]];
  house.place(phone, ...proxies).live(10 * MINUTE);
  house.place(phone).live(6 * MINUTE);
  expect(house.state("household")).toBe("not_home");
  house.place(phone, ...proxies).live(MINUTE);
  expect(house.home.report("m").householdTimeoutMs).toBe(600_000);
});

test("a phone's gaps are learned in a room whose only other device is switched off at night", () => {
  const { house, live } = home((now) => (now % DAY > 16 * HOUR ? house.random.between(1, 60) : 1));
  const [{ strangers }] = house.proxies;
  live(2 * DAY, (now) => Object.assign(house.proxies[0], { strangers: now % DAY > 16 * HOUR ? [] : strangers }));
  expect([house.states("m"), house.states("household")]).toEqual([["home"], ["home"]]);
  expect(house.home.report("m").timeoutMs).toBeGreaterThan(120_000);
});

describe("a signal that is too weak for arriving", () => {
  function weaklyHeardAfter(seconds) {
    const made = home(1, { presence: { min_rssi: -80 } });
    made.live(DAY + HOUR);
    made.silent(seconds);
    made.device.rssi = -90;
    made.live(10 * MINUTE);
    made.house.proxies[0].fields = { fault: "disconnected" };
    made.live(4 * MINUTE);
    made.house.proxies[0].fields = undefined;
    made.live(HOUR);
    return made;
  }

  test("keeps the house from being called empty, if only the tracker had left", () => {
    const { departures } = weaklyHeardAfter(40);
    expect([departures("m"), departures("household")]).toEqual([1, 0]);
  });

  test("does not hold up the house once the device was proven away", () => {
    expect(weaklyHeardAfter(20 * MINUTE).house.state("household")).toBe("not_home");
  });
});
