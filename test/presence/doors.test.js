import { describe, expect, test } from "vitest";
import { M, OTHER } from "../helpers/adverts.js";
import { doorLine, FRONT_DOOR, merged, Player } from "../helpers/motion.js";

const DAY = 86_400;
/** The tag has been at home for long enough to be known as steady by then. */
const T = DAY + 3600;
const BACK_DOOR = "binary_sensor.back_door";
const DOORS = { evidence: { exit_doors: [FRONT_DOOR] } };

const adverts = (from, to, signal = -62, address = M) =>
  Array.from({ length: Math.floor((to - from) / 4) + 1 }, (_none, n) => {
    const t = from + 4 * n;
    return { t, address, scanner: "hall", rssi: typeof signal === "number" ? signal : signal(t) };
  });
const fading = (from, start = -62) => adverts(from, from + 20, (t) => start + ((-94 - start) * (t - from)) / 20);
const used = (t, door) => [doorLine(t, true, door), doorLine(t + 6, false, door)];

/** Plays a steady day, and then these lines. */
function afterADay(lines, settings = DOORS, first = [doorLine(0, false)]) {
  return new Player(settings).play(merged(first, adverts(0, T), ...lines)).wait(3600);
}

/** The household's changes since the day, with their seconds since then. */
const outcome = ({ household }) => household.slice(1).map(([t, state]) => [Math.round(t - T), state]);

describe("a tag that falls silent", () => {
  test("with no door used leaves the household unknown, whatever opens later, until it is heard", () => {
    const player = afterADay([used(T + 2 * 3600), adverts(T + 3 * 3600, T + 3 * 3600 + 8)]);
    expect(outcome(player).slice(0, 2)).toEqual([
      [235, "unknown"],
      [3 * 3600, "home"],
    ]);
    expect(player.changes[1]).toMatchObject({ state: "not_home", t: T + 15 });
  });

  test("ten minutes after a parcel was taken in does the same", () => {
    expect(outcome(afterADay([used(T - 600)]))).toEqual([[235, "unknown"]]);
  });

  test("just after a door empties the house a minute later", () => {
    expect(outcome(afterADay([used(T), fading(T + 4)]))).toEqual([[24 + 60, "not_home"]]);
  });

  test("just before a door does too, as the hall may be out of range", () => {
    expect(outcome(afterADay([used(T + 20)]))).toEqual([[60, "not_home"]]);
  });

  test.each([
    ["three minutes after a door", [used(T - 180)], 0],
    ["with a door in the last minute of its timeout", [used(T + 200)], 0],
    ["while a door stands open", [[doorLine(T - 7200, true)]], 0],
    ["after standing in the drive for ten minutes", [used(T), adverts(T + 4, T + 600, -78), fading(T + 604, -78)], 624],
    ["at the end of the range, after standing there", [used(T), adverts(T + 4, T + 600, -91)], 600],
    ["while the door's sensor is unavailable", [[doorLine(T - 60, undefined)]], 0],
    ["soon after the door's sensor has dropped out", [[doorLine(T - 100, undefined), doorLine(T - 90, false)]], 0],
  ])("%s waits as it would with no doors", (_when, lines, lastHeard) => {
    expect(outcome(afterADay(lines))).toEqual([[lastHeard + 235, "not_home"]]);
  });

  test.each([
    ["no door is an exit", {}],
    ["a second exit door has never been heard of", { evidence: { exit_doors: [FRONT_DOOR, BACK_DOOR] } }],
    ["the only exit door is ignored", { evidence: { exit_doors: [FRONT_DOOR], ignore: [FRONT_DOOR] } }],
  ])("waits as ever if %s", (_when, settings) => {
    expect(outcome(afterADay([], settings))).toEqual([[235, "not_home"]]);
  });

  test("is not hurried by a door that is no exit, nor by a sensor that comes back open", () => {
    expect(outcome(afterADay([used(T, BACK_DOOR)]))).toEqual([[235, "unknown"]]);
    expect(outcome(afterADay([[doorLine(T - 20, undefined), doorLine(T - 10, true)]]))).toEqual([[235, "not_home"]]);
  });
});

test("on a device's first day, a door hastens nothing", () => {
  const player = new Player(DOORS).play(merged([doorLine(0, false)], adverts(0, 3600), used(3590))).wait(600);
  expect(player.household.at(-1)).toEqual([3600 + 235, "not_home"]);
});

test("a phone that sleeps for 80 s at home gets 200 s, even at a door", () => {
  const lines = merged(
    [doorLine(0, false)],
    adverts(0, T).filter(({ t }) => t <= 1000 || t >= 1080),
    used(T),
  );
  expect(outcome(new Player(DOORS).play(lines).wait(600))).toEqual([[200, "not_home"]]);
});

test("one who leaves by the door does not empty a house in which another's battery is flat", () => {
  const devices = [
    { name: "Keys", mac: M },
    { name: "Watch", mac: OTHER },
  ];
  const player = afterADay([adverts(0, T - 3000, -62, OTHER), used(T)], { ...DOORS, devices });
  expect([outcome(player), player.home.householdReport.reason]).toEqual([
    [[15, "unknown"]],
    "Watch fell silent with no exit door used, as with a flat battery",
  ]);
});

test("a device that is only carried past the empty house needs no door to leave again", () => {
  expect(outcome(afterADay([used(T), adverts(T + 8000, T + 8020, -88)])).at(-1)).toEqual([8020 + 235, "not_home"]);
});

test("one that came in by the door, and lies far from every scanner, still does", () => {
  const back = [adverts(T + 8000, T + 12_000, -88), used(T + 8010)];
  expect(outcome(afterADay([used(T), ...back])).at(-1)).toEqual([12_000 + 235, "unknown"]);
});

test("a timeout that runs out between the last advert and the door still empties the house", () => {
  const player = afterADay([used(T + 25)], { ...DOORS, presence: { stale_timeout: "20s" } });
  expect(outcome(player).at(-1)).toEqual([25, "not_home"]);
});

test("removing a device whose battery is flat is no departure", () => {
  const devices = [
    { name: "Keys", mac: M },
    { name: "Watch", mac: OTHER },
  ];
  const player = afterADay([adverts(0, T - 3000, -62, OTHER), used(T)], { ...DOORS, devices });
  const { home } = player;
  home.configure({ ...home.settings, devices: home.settings.devices.slice(0, 1) });
  expect([player.wait(30).home.household, player.wait(300).home.household]).toEqual(["unknown", "not_home"]);
});

describe("five minutes out of range", () => {
  const timeouts = (doors, first) => {
    const back = adverts(T + 324, T + 600, (t) => Math.min(-94 + 2 * (t - T - 324), -62));
    const { timeoutMs, householdTimeoutMs } = new Player(DOORS)
      .play(merged(first ?? [doorLine(0, false)], adverts(0, T), fading(T + 4), back, doors))
      .home.report("keys");
    return [timeoutMs / 1000, householdTimeoutMs / 1000];
  };

  test("were an errand if a door was used, and teach nothing", () => {
    expect(timeouts([...used(T), ...used(T + 340)])).toEqual([15, 235]);
  });

  test("were spent at home if none was, and teach both timeouts", () => {
    expect(timeouts([])).toEqual([600, 600]);
  });

  test("teach the household alone where the doors were not watched", () => {
    expect(timeouts([], [])).toEqual([15, 600]);
  });
});
