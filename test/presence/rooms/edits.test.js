import { expect, test } from "vitest";
import {
  MOST_ROOMS,
  parseRoomName,
  walkedRooms,
  withoutRoom,
  withRoomRenamed,
  withWalks,
} from "../../../src/presence/rooms/edits.ts";
import { allWalks, walkOf } from "../../helpers/walks.js";

test("a room's name is tidied, and may be in any script", () => {
  expect(["  Living \t room ", "Küche", "客厅"].map(parseRoomName)).toEqual(["Living room", "Küche", "客厅"]);
});

test.each([[""], ["  "], [undefined], [7], ["x".repeat(61)], ["a\u001b[2J"]])("%j is no name for a room", (name) => {
  expect(() => parseRoomName(name)).toThrow("A room needs a name of 1 to 60 characters, such as Kitchen.");
});

test.each(["not_home", "Unknown", "None"])("%s would be read as a state", (name) => {
  expect(() => parseRoomName(name)).toThrow("is a state in Home Assistant");
});

test("rooms that differ only in another script are two, and those that differ in spelling are one", () => {
  const names = ["Room 一", "Room 二", "客厅", "Living room", "living_room"];
  expect(walkedRooms(names.map((room) => ({ room })))).toEqual(["Room 一", "Room 二", "客厅", "living_room"]);
});

test("walking a room again replaces its walk and its corrections, and no other room's", () => {
  const before = [...allWalks(), walkOf("Hall", { source: "correction" })];
  const after = withWalks(before, [walkOf("hall", { as: "Hall", at: 5 })]);
  expect(after.map(({ room, at }) => `${room} ${at}`)).toEqual(["Kitchen 0", "Study 0", "Bedroom 0", "hall 5"]);
});

test("a room keeps its walk and its eight latest corrections", () => {
  let walks = [walkOf("Hall")];
  for (let at = 1; at <= 10; at++) walks = withWalks(walks, [walkOf("Hall", { source: "correction", at })]);
  expect(walks.map(({ at }) => at)).toEqual([0, 3, 4, 5, 6, 7, 8, 9, 10]);
});

test("a house has at most fifty rooms", () => {
  const walks = Array.from({ length: MOST_ROOMS }, (_none, n) => ({ room: `Room ${n}`, source: "walk" }));
  expect(withWalks(walks, [walks[3]])).toHaveLength(MOST_ROOMS);
  expect(() => withWalks(walks, [walkOf("Hall")])).toThrow("Remove one first");
});

test("removing a room that was never walked names those that were", () => {
  expect(walkedRooms(withoutRoom(allWalks(), "hall"))).toEqual(["Kitchen", "Study", "Bedroom"]);
  expect(() => withoutRoom(allWalks(), "Attic")).toThrow(/"Attic" has been walked. The rooms are: Kitchen, Hall/);
  expect(() => withoutRoom([], "Attic")).toThrow("The rooms are: none.");
});

test("a room cannot take another's name, but can change its spelling", () => {
  expect(() => withRoomRenamed(allWalks(), "hall", "STUDY")).toThrow('called "STUDY" already');
  expect(walkedRooms(withRoomRenamed(allWalks(), "hall", "HALL"))).toContain("HALL");
});

test("the room of a scanner that stood in it is renamed along with it", () => {
  const [first] = withRoomRenamed(allWalks(), "study", "Office");
  expect(first.scanners.map(({ room }) => room)).toEqual(["Kitchen", "Office", "Bedroom"]);
});
