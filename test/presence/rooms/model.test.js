import { expect, test } from "vitest";
import { buildModel } from "../../../src/presence/rooms/model.ts";
import { cutWalk } from "../../../src/presence/rooms/pieces.ts";
import { allWalks, placed, SCANNERS, walkOf } from "../../helpers/walks.js";

const build = (walks, scanners) =>
  buildModel(
    walks.flatMap((walk) => cutWalk(walk, scanners)),
    scanners,
  );

test("a scanner's room that was not walked is still a room", () => {
  const model = build([walkOf("Kitchen"), walkOf("Hall")], placed([...SCANNERS, "Attic"]));
  expect(model.rooms).toEqual(["Kitchen", "Hall", "Study", "Bedroom", "Attic"]);
});

test("a scanner is found to stand in a walked room that goes by another name", () => {
  const model = build([walkOf("Kitchen"), walkOf("Office", { as: "Study" }), walkOf("Bedroom")], placed());
  expect([model.rooms, model.roomOfScanner.get("Study")]).toEqual([["Kitchen", "Office", "Bedroom"], "Office"]);
});

test("an offset that a scanner was given after the walk is applied to the walk too", () => {
  const adjusted = placed().map((one) => ({ ...one, rssiOffset: one.name === "Study" ? 6 : 0 }));
  const [before, after] = [placed(), adjusted].map((scanners) => build(allWalks(), scanners).prints[0].levels);
  expect(after.map((level, column) => Math.round(level - before[column]))).toEqual([0, 6, 0]);
});

test("there is no model without a walk, or without a working scanner that heard it", () => {
  expect(build([], placed())).toBeUndefined();
  expect(
    build(allWalks(), [{ id: "Study", name: "Study", room: "Study", working: false }, ...placed(["Attic"])]),
  ).toBeUndefined();
});
