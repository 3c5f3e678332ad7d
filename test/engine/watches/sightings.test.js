import { expect, test } from "vitest";
import { Sightings } from "../../../src/engine/watches/sightings.ts";
import { M } from "../../helpers/adverts.js";

test("thinned sightings stay within their room, and keep the length of a silence", () => {
  const sightings = new Sightings();
  const advert = { address: M, rssi: -60, data: Buffer.of(1) };
  for (let at = 0; at < 3 * 3_600_000; at += 100)
    if (at <= 9_001_300 || at >= 9_050_000) sightings.note(advert, "hall", at, 600);
  const times = sightings.list().map(({ at }) => at);
  expect(times.length).toBeLessThan(610);
  expect(times.at(-1) - times[0]).toBeGreaterThan(3_590_000);
  expect(Math.max(...times.slice(1).map((at, index) => at - times[index]))).toBe(48_700);
});
