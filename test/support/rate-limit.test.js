import { expect, test } from "vitest";
import { RateLimit } from "../../src/support/rate-limit.ts";

test("after its burst it allows the rate, and a late report's time neither earns nor costs tokens", () => {
  const limit = new RateLimit({ now: () => 0 }, 1, 2);
  expect([0, 0, 0, 500, 1000, 1000].map((at) => limit.take(at))).toEqual([true, true, false, false, true, false]);
  expect([5000, 100, 5000, 100].map((at) => limit.take(at))).toEqual([true, true, false, false]);
});
