import { expect, test } from "vitest";
import { occupancies } from "../../../src/presence/rooms/occupancy.ts";

const someone = (name, state, roomId, available = true) => ({ name, state, roomId, available });
const INSIDE = someone("Alex", "home", "living_room");

test.each([
  ["someone is in it", [INSIDE], true, true],
  ["someone is in it, whatever is known of the others", [INSIDE, someone("Sam", "unknown")], false, true],
  ["everyone is elsewhere or out", [someone("Alex", "home", "hall"), someone("Sam", "not_home")], true, false],
  ["its scanner is down", [someone("Alex", "home", "hall")], false, undefined],
  ["someone's state is not known", [someone("Alex", "unknown")], true, undefined],
  ["someone is home in no known room", [someone("Alex", "home")], true, undefined],
  ["the one who was in it is unavailable", [{ ...INSIDE, available: false }], true, undefined],
])("when %s", (_when, everyone, watched, occupied) => {
  expect(occupancies(everyone)("living_room", watched)).toEqual({ occupied, occupants: occupied ? ["Alex"] : [] });
});
