import { expect, test } from "vitest";
import { occupancies } from "../../../src/presence/rooms/occupancy.ts";

const someone = (name, state, roomId, available = true) => ({ name, state, roomId, available });
const INSIDE = someone("Alex", "home", "living_room");

const LOST = { ...INSIDE, available: false };

test.each([
  ["someone is in it", [INSIDE], "listening", true],
  ["someone is in it, whatever is known of the others", [INSIDE, someone("Sam", "unknown")], "down", true],
  ["everyone is elsewhere or out", [someone("Alex", "home", "hall"), someone("Sam", "not_home")], "listening", false],
  ["its scanner is down", [someone("Alex", "home", "hall")], "down", undefined],
  ["its scanner is interrupted, and everyone is elsewhere", [someone("Alex", "home", "hall")], "interrupted", false],
  ["someone's state is not known", [someone("Alex", "unknown")], "listening", undefined],
  ["someone is home in no known room", [someone("Alex", "home")], "listening", undefined],
  ["no scanner hears someone, and its own is interrupted", [LOST], "interrupted", undefined],
  ["no scanner hears someone, though its own listens", [LOST], "listening", false],
])("when %s", (_when, everyone, watch, occupied) => {
  expect(occupancies(everyone)("living_room", watch)).toEqual({ occupied, occupants: occupied ? ["Alex"] : [] });
});
