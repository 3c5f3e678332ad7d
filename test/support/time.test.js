import fc from "fast-check";
import { DateTime } from "luxon";
import { afterEach, expect, test, vi } from "vitest";
import { isoTime } from "../../src/support/time.ts";
import { seeded } from "../helpers/arbitraries.js";

afterEach(() => vi.unstubAllEnvs());

test.each(["UTC", "Europe/Berlin", "America/St_Johns", "Asia/Kathmandu", "Pacific/Kiritimati"])(
  "a time in %s is written as luxon writes it, in summer and winter",
  (zone) => {
    vi.stubEnv("TZ", zone);
    const property = fc.property(fc.integer({ min: Date.UTC(2000, 0), max: Date.UTC(2100, 0) }), (unixMs) => {
      expect(isoTime(unixMs + 0.5)).toBe(DateTime.fromMillis(unixMs, { zone }).toFormat("yyyy-MM-dd'T'HH:mm:ssZZ"));
    });
    fc.assert(property, seeded);
  },
);

test("a number that is no time gives no text", () => {
  expect([Number.NaN, Infinity, 1e20].map(isoTime)).toEqual(["", "", ""]);
});
