import { expect, test } from "vitest";
import { DriftWatch } from "../../../src/presence/rooms/drift.ts";
import { buildModel } from "../../../src/presence/rooms/model.ts";
import { cutWalk } from "../../../src/presence/rooms/pieces.ts";
import { allWalks, placed, SCANNERS, signalAt } from "../../helpers/walks.js";

const MODEL = buildModel(
  allWalks().flatMap((walk) => cutWalk(walk, placed())),
  placed(),
);

/** The scanners that count as changed after ten visits to each room. */
function changedAfter(rooms, shift) {
  const watch = new DriftWatch();
  const changed = new Set();
  for (let visit = 0; visit < 10; visit++)
    for (const room of rooms) {
      const observations = SCANNERS.map((scanner) => signalAt(scanner, room, visit) + shift(scanner));
      changed.add(watch.note(MODEL, room, observations));
    }
  return [...changed].filter(Boolean);
}

const movedStudy = (scanner) => (scanner === "Study" ? -18 : 0);

test("a scanner that is far off in several rooms has changed", () => {
  expect(changedAfter(["Kitchen", "Hall"], movedStudy)).toEqual(["Study"]);
});

test("one odd seat, or a weaker device, blames no scanner", () => {
  expect(changedAfter(["Hall"], movedStudy)).toEqual([]);
  expect(changedAfter(["Kitchen", "Hall"], () => -18)).toEqual([]);
});

test("with two scanners there is no telling which has changed", () => {
  const watch = new DriftWatch();
  const note = (_none, visit) => watch.note(MODEL, visit % 2 ? "Hall" : "Study", [-30, -90, "unheard"]);
  expect(Array.from({ length: 20 }, note).filter(Boolean)).toEqual([]);
});
