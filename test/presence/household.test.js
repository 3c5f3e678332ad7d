import fc from "fast-check";
import { expect, test } from "vitest";
import { householdState } from "../../src/presence/household.ts";
import { initialPresence } from "../../src/presence/reducer.ts";
import { seeded } from "../helpers/reducer.js";

const member = (state, absence, covered = true) => ({ ...initialPresence(0), state, absence, covered });
const HOME = member("home", "unproven");
const PROVEN = member("not_home", "proven");
const PRESUMED = member("not_home", "presumed");
const PENDING = member("not_home", "pending");
const PARTIAL = member("not_home", "unproven");
const UNAVAILABLE = member("home", "unproven", false);

test("the household is home while any member is, and turns not_home only when every absence is proven", () => {
  const members = fc.array(fc.constantFrom(HOME, PROVEN, PRESUMED, PENDING, PARTIAL, UNAVAILABLE), { maxLength: 4 });
  const property = fc.property(members, fc.constantFrom("home", "unknown"), (all, before) => {
    const state = householdState(all, before);
    if (all.includes(HOME)) expect(state).toBe("home");
    else if (before === "unknown") expect(state).not.toBe("home");
    expect(state === "not_home").toBe(all.length > 0 && all.every((one) => one === PROVEN));
  });
  fc.assert(property, seeded);
});

test("it stays home while only time is lacking, but not while a member cannot be told", () => {
  const states = [PENDING, PRESUMED, PARTIAL, UNAVAILABLE].map((one) => householdState([PROVEN, one], "home"));
  expect(states).toEqual(["home", "home", "unknown", "unknown"]);
});

test("an interruption keeps an empty house empty, and an outage does not", () => {
  expect([PRESUMED, PARTIAL].map((one) => householdState([PROVEN, one], "not_home"))).toEqual(["not_home", "unknown"]);
});

test("a stored list that cannot be read may hold anyone", () => {
  expect([PROVEN, HOME].map((one) => householdState([one], "not_home", true))).toEqual(["unknown", "home"]);
});
