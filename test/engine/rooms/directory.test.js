import { expect, test } from "vitest";
import { RoomDirectory, RoomName } from "../../../src/engine/rooms/directory.ts";

const placed = (directory, ...names) => names.map((name) => directory.place(new RoomName(name)).id);

test.each([
  ["Büro", "Buro"],
  ["Floor 1", "Floor -1"],
  ["Kids' room", "Kids room"],
  ["Bedroom 🐱", "Bedroom 🐶"],
  ["Room 一", "Room 二"],
])("%s and %s are two rooms", (...names) => {
  expect(new Set(placed(new RoomDirectory(), ...names)).size).toBe(2);
});

test.each([
  ["Living room", "living_room"],
  ["living-room", "Living room"],
  ["HALL", "Hall "],
  ["Küche", "kuche"],
  ["Küche", "Küche".normalize("NFD")],
])("%s and %s are one", (...names) => {
  expect(new Set(placed(new RoomDirectory(), ...names)).size).toBe(1);
});

test("a slug stands for one room only", () => {
  const [slug, first, second] = placed(new RoomDirectory(), "buro", "Büro", "Buro");
  expect([slug === first, slug === second]).toEqual([true, false]);
});

test("a renamed room keeps the scanners that report its old name, which the owner can give to a new room", () => {
  const directory = new RoomDirectory([{ room: "Office", room_id: "study" }]);
  expect(placed(directory, "Study", "Office")).toEqual(["study", "study"]);
  expect([directory.typed("office").id, directory.typed("Study").id]).toEqual([
    "study",
    expect.stringMatching(/^study_/),
  ]);
});
