import { expect, test } from "vitest";
import { afterArrival, NOT_MOVED, nextMovement } from "../../../src/presence/people/movement.ts";

/** Each stay is its seconds, its room, and the signal at each scanner that listens; null is not being heard. */
function live(stays, movement = NOT_MOVED, from = 0) {
  let second = from;
  for (const [seconds, room, levels] of stays) {
    for (const end = second + seconds; second < end; second++) {
      const at = second * 1000;
      const heard = Object.entries(levels).filter(([, settled]) => settled !== null);
      const signals = heard.map(([scanner, settled]) => ({ scanner, settled, heardAt: at, interval: 1000 }));
      movement = nextMovement(movement, { at, room, signals, listening: Object.keys(levels) });
    }
  }
  return movement;
}

const DESK = [120, "study", { study: -66, hall: -68 }];

test.each([
  ["is carried to the next room", [[5, "hall", { study: -78, hall: -55 }]], 120_000],
  [
    "comes into the range of another scanner",
    [
      [30, "study", { study: -66, hall: -68, shed: null }],
      [5, "shed", { study: -72, hall: -72, shed: -62 }],
    ],
    150_000,
  ],
  ["is carried to a room that has no scanner", [[5, "porch", { study: -84, hall: -82 }]], 120_000],
  [
    "changes room at the door, and only then gets stronger",
    [
      [3, "hall", { study: -68, hall: -66 }],
      [3, "hall", { study: -75, hall: -55 }],
    ],
    123_000,
  ],
  ["lies between two rooms", [[60, "hall", { study: -68, hall: -66 }], DESK], -Infinity],
  ["is shadowed by someone who walks past", [[8, "hall", { study: -76, hall: -68 }], DESK], -Infinity],
  ["is shadowed deeply, and is back at once", [[8, "hall", { study: -86, hall: -68 }], DESK], -Infinity],
  [
    "loses its nearest scanner, which then comes back",
    [[300, "hall", { hall: -68 }], [1, "hall", { study: null, hall: -68 }], DESK],
    -Infinity,
  ],
  ["has no room for a moment", [[5, undefined, { study: -50, hall: -68 }], DESK], -Infinity],
  ["is carried away, and back some minutes later", [[200, "hall", { study: -80, hall: -55 }], DESK], 320_000],
])("a device on a desk that %s", (_name, stays, movedAt) => {
  expect(live([DESK, ...stays]).movedAt).toBe(movedAt);
});

test("coming home is a move, but waking up where it lay is not", () => {
  const lying = live([DESK]);
  expect(live([DESK], afterArrival(lying, 600_000), 600).movedAt).toBe(-Infinity);
  expect(live([DESK], afterArrival(lying, 7_200_000), 7200).movedAt).toBe(7_200_000);
  expect(live([[5, "hall", { study: -80, hall: -55 }]], afterArrival(lying, 600_000), 600).movedAt).toBe(600_000);
});
