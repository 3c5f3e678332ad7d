import { describe, expect, test } from "vitest";
import { M, nthAddress } from "../helpers/adverts.js";
import { crowd, HOUR, MINUTE, ProxyHouse, sender } from "../helpers/proxy-house.js";

const TIMEOUT = 235;

/** M has been in a bedroom with a crowd for twenty minutes. It has never known a night. */
function bedroom(duty, seed) {
  const house = new ProxyHouse({}, seed);
  const [proxy, tag] = [house.addProxy("bedroom", crowd(), { duty }), sender(M, 1)];
  house.place(tag, proxy).live(20 * MINUTE);
  return { house, proxy, tag };
}

describe.each([
  ["another device than by day", () => nthAddress(7, 0xd1)],
  ["one of the day's, which has slowed down", () => nthAddress(100, 0xd0)],
  ["a different passer-by each time", (now) => nthAddress(now, 0xd2)],
])("the first nightfall, after which a proxy hears only %s,", (_who, addressAt) => {
  /** Returns what to do at each step of the night. */
  function nightfall(house, proxy) {
    const stranger = sender("", () => house.random.between(15, 60));
    Object.assign(proxy, { strangers: [stranger], duty: 1 });
    return (now) => Object.assign(stranger, { address: addressAt(now) });
  }

  test.each([0.094, 0.3, 1])("leaves an empty house empty, and blames nobody (duty %d)", (duty) => {
    const { house, proxy, tag } = bedroom(duty, 1);
    house.place(tag).live(10 * MINUTE);
    house.live(HOUR / 2, nightfall(house, proxy));
    expect([house.states("household"), house.problems]).toEqual([["home", "not_home"], []]);
  });

  test.each([0.094, 0.3, 1])("delays a departure at that moment by less than two timeouts (duty %d)", (duty) => {
    const { house, proxy, tag } = bedroom(duty, 2);
    expect(house.place(tag).until("household", "not_home", HOUR, nightfall(house, proxy))).toBeLessThan(3 * TIMEOUT);
  });
});

describe.each([0.094, 0.3, 1])(
  "a proxy with a crowd and a duty of %d, that works for five seconds a minute,",
  (duty) => {
    const stutter = (proxy) => (now) => Object.assign(proxy, { frozen: now % MINUTE >= 5 });

    test.each([1, 2, 3, 4])("is not taken for a quiet room (seed %i)", (seed) => {
      const { house, proxy, tag } = bedroom(duty, seed);
      house.place(tag).live(HOUR, stutter(proxy));
      expect(house.states("household")).not.toContain("not_home");
    });

    test("makes an empty house unknown within a quarter of an hour", () => {
      const { house, proxy, tag } = bedroom(duty, 1);
      house.place(tag).live(10 * MINUTE);
      expect(house.until("household", "unknown", HOUR, stutter(proxy))).toBeLessThan(15 * MINUTE);
    });
  },
);
