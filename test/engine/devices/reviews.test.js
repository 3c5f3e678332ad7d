import { expect, test } from "vitest";
import { resolveSettings } from "../../../src/engine/settings/resolve.ts";
import { Home } from "../../../src/gateway/home.ts";
import { SimulatedClock } from "../../../src/support/simulated-clock.ts";
import { nthAddress } from "../../helpers/adverts.js";
import { load } from "../../helpers/config.js";

const times = (length, make) => Array.from({ length }, (_none, n) => make(n));

/** Everyone is out, and all scanners have listened for a whole timeout. */
function largeHouse() {
  const devices = times(450, (n) => ({ id: `d${n}`, mac: nthAddress(n) }));
  const clock = new SimulatedClock();
  const home = new Home(clock);
  home.configure(resolveSettings(load(JSON.stringify({ devices, presence: { stale_timeout: 20 } })).config));
  const feeds = times(20, (n) => home.attach({ name: `s${n}`, room: `s${n}`, kind: "test", check() {} }));
  const listen = (seconds, working = feeds) => {
    for (let second = 0; second < seconds; second++) {
      for (const feed of working) feed.alive();
      clock.advanceTo(clock.now() + 1000);
    }
  };
  return { clock, home, feeds, listen };
}

test("scanners that come up together do not have every device reviewed at once, and none is forgotten", () => {
  const { clock, home, feeds } = largeHouse();
  clock.advanceTo(1000);
  const changed = new Set();
  home.on("device", ({ device }) => changed.add(device.id));
  for (const feed of feeds) feed.alive();
  expect(changed.size).toBeLessThanOrEqual(100);
  clock.advanceTo(1000);
  expect([...home.devices.keys()].filter((id) => !home.report(id).available)).toEqual([]);
});

test("the house is not called empty while a device waits for its turn after a scanner has failed", () => {
  const { clock, home, feeds, listen } = largeHouse();
  const states = [];
  home.on("household", ({ after }) => states.push(after.state));
  listen(20);
  for (const feed of feeds) feed.alive();
  feeds[0].down("It is broken.");
  clock.advanceTo(clock.now());
  listen(30, feeds.slice(1));
  expect([states.includes("not_home"), home.householdReport.awaiting]).toEqual([false, ["s0"]]);
  listen(22);
  expect(home.household).toBe("not_home");
});
