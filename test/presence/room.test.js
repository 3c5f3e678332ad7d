import { describe, expect, test } from "vitest";
import { NO_RSSI } from "../../src/advert/advertisement.ts";
import { NO_ROOM, nextRoom } from "../../src/presence/room.ts";

/** The nearest scanner at the end of each second. `signals` gives that second's signal at each scanner that hears it. */
function rooms(seconds, signals, allListen = false) {
  let room = NO_ROOM;
  return Array.from({ length: seconds }, (_, second) => {
    for (const [scanner, rssi] of Object.entries(signals(second)))
      room = nextRoom(room, {
        scanner,
        rssi,
        at: second * 1000,
        nearestAliveAt: allListen ? second * 1000 : undefined,
      });
    return room.nearest?.scanner;
  });
}

test("a device has a room from its first signal reading, and none before", () => {
  expect(rooms(2, (second) => ({ hall: second === 0 ? NO_RSSI : -70 }))).toEqual([undefined, "hall"]);
});

test("a walk to another room is noticed within five seconds, and once", () => {
  const seen = rooms(60, (second) => (second < 30 ? { hall: -55, attic: -80 } : { hall: -80, attic: -55 }));
  expect([new Set(seen.slice(0, 30)), new Set(seen.slice(35))]).toEqual([new Set(["hall"]), new Set(["attic"])]);
});

test.each([
  ["one stray strong packet", (second) => ({ hall: -65, attic: second === 30 ? -45 : -75 })],
  ["a lead of 1 dB for ten minutes", (second) => ({ hall: -65, attic: second < 5 ? -70 : -64 })],
])("%s does not move a device", (_name, signals) => {
  expect(new Set(rooms(600, signals))).toEqual(new Set(["hall"]));
});

describe("a scanner that stops hearing a device", () => {
  const abruptly = (second) => ({ ...(second < 10 && { hall: -55 }), attic: -70 });

  test("loses it to a weaker one, if it is known to go on listening", () => {
    const seen = rooms(90, abruptly, true);
    expect([seen[20], seen.at(-1)]).toEqual(["hall", "attic"]);
  });

  test("keeps it while it may have failed, until the others show a move", () => {
    const seen = rooms(660, (second) => (second < 600 ? abruptly(second) : { attic: -56 }));
    expect([new Set(seen.slice(0, 600)), seen[610]]).toEqual([new Set(["hall"]), "attic"]);
  });
});
