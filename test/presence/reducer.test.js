import { describe, expect, test } from "vitest";
import { NO_RSSI } from "../../src/advert/advertisement.ts";
import { householdState } from "../../src/presence/household.ts";
import { confidence, isAvailable } from "../../src/presence/reducer.ts";
import { always, deviceAfter, FIXED, sighting, tick } from "../helpers/reducer.js";

test("a device is home from its first sighting until its scanner has listened through a whole timeout", () => {
  always(({ device, model }) => expect(device.state).toBe(model.state));
});

test("a device is unavailable while its scanner is down, and available once it is heard or proven away", () => {
  always(({ device, model, what }, { stale_timeout }) => {
    if (!model.listening && what !== "deaf") expect(isAvailable(device)).toBe(false);
    const isShown = what === "sighting" ? device.state === "home" : model.listening && model.silent >= stale_timeout;
    if (isShown) expect(isAvailable(device)).toBe(true);
  });
});

test("only a sighting brings a device home, and each change has a new reason", () => {
  always(({ before, device, what }) => {
    if (device.state === before.state) return expect(device.reason).toBe(before.reason);
    expect(device.state === "not_home" || what === "sighting").toBe(true);
    expect(device.reason).not.toBe(before.reason);
  });
});

test("confidence is 100 at a sighting, never rises in silence, and is 0 only when not home", () => {
  always(({ device, at, what }, given) => {
    const now = confidence(device, given, at);
    expect(now > 0).toBe(device.state === "home");
    if (what === "sighting" && device.state === "home") expect(now).toBe(100);
    expect(confidence(device, given, at + 5000)).toBeLessThanOrEqual(now);
  });
});

const outage = (from, to) => [
  { kind: "deaf", at: from * 1000 },
  { kind: "listening", at: to * 1000 },
];
const MISS = { kind: "miss" };
const FAILED = { kind: "failed probe" };
const ANSWER = { ...sighting(0, NO_RSSI), answered: true };

test.each([
  ["heard at -61 dBm", FIXED, [sighting(0, -61)]],
  ["heard with no signal reading", FIXED, [sighting(0, NO_RSSI)]],
  ["not heard for 60 s", FIXED, [sighting(0), tick(60)]],
  [
    "not heard at -80 dBm or better in the first 60 s of listening",
    { ...FIXED, min_rssi: -80 },
    [sighting(30, -90), tick(60)],
  ],
])("the reason can be: %s", (reason, settings, events) => expect(deviceAfter(events, settings).reason).toBe(reason));

test("a batch that arrives late does not bring a departure forward", () => {
  expect([89, 90].map((at) => deviceAfter([sighting(30), sighting(10, -60, "attic"), tick(at)]).state)).toEqual([
    "home",
    "not_home",
  ]);
});

describe("a phone that is probed", () => {
  const probed = { ...FIXED, min_rssi: -80, probing: { misses: 3, alsoAdvertises: false } };

  test("arrives by answering, though an answer has no signal for min_rssi", () => {
    expect(deviceAfter([ANSWER], probed)).toMatchObject({ state: "home", reason: "answered a name request" });
  });

  test("loses confidence with each miss, and leaves at the last", () => {
    const devices = [0, 1, 2, 3].map((misses) => deviceAfter([ANSWER, ...Array(misses).fill(MISS)], probed));
    expect(devices.map((device) => confidence(device, probed, 0))).toEqual([100, 66, 33, 0]);
    expect(devices.at(-1)).toMatchObject({ state: "not_home", reason: "no answer to 3 name requests" });
  });

  test("is not sent away by silence alone, nor by misses while its scanner is down", () => {
    expect(deviceAfter([ANSWER, tick(600), { kind: "deaf", at: 600_000 }, MISS, MISS, MISS], probed).state).toBe(
      "home",
    );
  });

  test("is unavailable after two probes that could not be made, until one is made", () => {
    const scripts = [[FAILED], [FAILED, FAILED], [FAILED, FAILED, MISS]];
    expect(scripts.map((events) => isAvailable(deviceAfter([ANSWER, ...events], probed)))).toEqual([true, false, true]);
  });

  test("must also be silent before it leaves, if it advertises", () => {
    const both = { ...FIXED, probing: { misses: 1, alsoAdvertises: true } };
    expect(deviceAfter([ANSWER, MISS, tick(59)], both).state).toBe("home");
    expect(deviceAfter([ANSWER, MISS, tick(60)], both).reason).toBe(
      "not heard for 60 s, and no answer to 1 name request",
    );
  });
});

test.each([
  ["a gap of two seconds", "not_home", outage(100, 102)],
  ["20 s with no scanner and 44 s of listening", "unknown", [...outage(100, 120), tick(164)]],
  ["20 s with no scanner and three quarters of a timeout", "not_home", [...outage(100, 120), tick(165)]],
  ["an outage of three minutes and 59 s of listening", "unknown", [...outage(100, 280), tick(339)]],
  ["an outage of an hour and a whole timeout of listening", "not_home", [...outage(100, 3700), tick(3760)]],
])("after %s, an empty house is %s", (_name, state, events) => {
  expect(householdState([deviceAfter([tick(60), ...events])], "not_home")).toBe(state);
});
