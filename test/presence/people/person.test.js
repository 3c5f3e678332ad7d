import { describe, expect, test } from "vitest";
import { personPresence, UNKNOWN_PERSON } from "../../../src/presence/people/person.ts";
import { initialPresence } from "../../../src/presence/reducer.ts";
import { NO_ROOM } from "../../../src/presence/room.ts";

const MINUTE = 60_000;

function device(
  id,
  state,
  { covered = true, household = true, room, movedAt = -Infinity, dipRate = 0, absence = "proven" } = {},
) {
  const presence = { ...initialPresence(0), state, covered, absence, room: { ...NO_ROOM, dipRate } };
  return { id, name: id, counts: household, presence, room, movement: { movedAt } };
}
const was = (state, carrying) => ({ ...UNKNOWN_PERSON, state, carrying });

describe("home or away", () => {
  test.each([
    ["one is home", [device("a", "home"), device("b", "not_home")], "home", true],
    ["one is home and one unavailable", [device("a", "home"), device("b", "home", { covered: false })], "home", true],
    ["all are away", [device("a", "not_home"), device("b", "not_home")], "not_home", true],
    [
      "only what does not count is home",
      [device("a", "not_home"), device("b", "home", { household: false })],
      "not_home",
      true,
    ],
    [
      "one is away and one unavailable",
      [device("a", "not_home"), device("b", "home", { covered: false })],
      "home",
      false,
    ],
    ["one is away and one not heard yet", [device("a", "not_home"), device("b", "unknown")], "home", false],
    ["none counts", [device("a", "not_home", { household: false })], "home", false],
  ])("someone who was home, when %s", (_name, devices, state, available) => {
    expect(personPresence(devices, was("home"), 0)).toMatchObject({ state, available });
  });

  test("after a start they are unknown until every device has a verdict", () => {
    const presence = personPresence([device("a", "not_home"), device("b", "unknown")], UNKNOWN_PERSON, 0);
    expect(presence).toMatchObject({ state: "unknown", available: true, reason: "b is not heard yet" });
  });

  test("a doubt keeps them from being away, but not from being home", () => {
    expect(personPresence([device("a", "not_home")], UNKNOWN_PERSON, 0, "why")).toMatchObject({
      state: "unknown",
      reason: "why",
    });
    expect(personPresence([device("a", "home")], UNKNOWN_PERSON, 0, "why").state).toBe("home");
  });

  test("coverage is partial if any device's is", () => {
    const devices = [device("a", "not_home"), device("b", "not_home", { absence: "unproven" })];
    expect(personPresence(devices, was("home"), 0)).toMatchObject({ state: "not_home", coverage: "partial" });
  });
});

describe("their room", () => {
  const inRoom = (id, options) => device(id, "home", { room: `by ${id}`, ...options });
  test.each([
    ["the device that moved last", [inRoom("a", { movedAt: 1 }), inRoom("b", { movedAt: 2 })], "a", "by b"],
    ["the same device while neither has moved", [inRoom("a"), inRoom("b")], "b", "by b"],
    ["one that counts, at first", [inRoom("a", { household: false }), inRoom("b")], undefined, "by b"],
    [
      "one that does not count, once it moves",
      [inRoom("a", { household: false, movedAt: 1 }), inRoom("b")],
      "b",
      "by a",
    ],
    ["the one that has a room", [device("a", "home", { movedAt: 1 }), inRoom("b")], "a", "by b"],
    [
      "a worn device, once the other has lain for long",
      [inRoom("a", { movedAt: 1 }), inRoom("b", { dipRate: 1 })],
      "a",
      "by b",
    ],
    [
      "not one that still looks worn just after it was taken off",
      [inRoom("a", { movedAt: 55 * MINUTE }), inRoom("b", { dipRate: 1 })],
      "a",
      "by a",
    ],
    [
      "not one that only looks a little worn",
      [inRoom("a", { movedAt: 1 }), inRoom("b", { dipRate: 0.4 })],
      "a",
      "by a",
    ],
    [
      "nothing, while what they carry is unavailable",
      [inRoom("a", { movedAt: 1, covered: false }), inRoom("b")],
      "a",
      undefined,
    ],
  ])("follows %s", (_name, devices, before, room) => {
    expect(personPresence(devices, was("home", before), 60 * MINUTE).room).toBe(room);
  });
});
