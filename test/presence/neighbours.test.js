import { expect, test } from "vitest";
import { NeighbourWatch } from "../../src/presence/neighbours.ts";
import { nthAddress } from "../helpers/adverts.js";

/** The radio hears this many addresses once in each of these seconds. */
function hearing(count, from, to, watch = new NeighbourWatch(0)) {
  for (let second = from; second <= to; second++) {
    watch.heard(second * 1000);
    for (let n = 0; n < count; n++) watch.heardOther(nthAddress(n));
  }
  return watch;
}

test.each([
  [8, "trusted"],
  [9, "suspect"],
  [500, "suspect"],
])("a radio that loses %i steady addresses at once is %s", (count, trust) => {
  expect(hearing(count, 0, 10).trust(30_000)).toBe(trust);
});

test("its word proves nothing once neighbours are overdue, and only an advert ends suspicion", () => {
  const watch = hearing(20, 0, 10);
  const trusts = [11_000, 13_000, 20_000, 86_400_000].map((time) => watch.trust(time));
  expect(trusts).toEqual(["trusted", "doubtful", "suspect", "suspect"]);
  watch.heard(86_400_000);
  expect(watch.trust(86_400_100)).toBe("trusted");
});

test("neighbours are not missed while the scanner rests", () => {
  const watch = hearing(20, 0, 10);
  watch.paused(10_000, 70_000);
  expect(watch.trust(71_000)).toBe("trusted");
});

test("a neighbour that has gone, while others were heard, is forgotten", () => {
  const watch = hearing(1, 0, 70);
  watch.everyoneLeft(70_000, 60_000);
  expect(watch.save().residents).toEqual([nthAddress(0)]);
  hearing(0, 71, 110, watch);
  expect([watch.save().residents, watch.trust(300_000)]).toEqual([[], "trusted"]);
});

test.each([
  ["comes back deaf from a restart is suspect", -1, "suspect"],
  ["has been moved to a quiet place is trusted again", 40, "trusted"],
])("a radio that had neighbours and %s", (_name, heardUntil, trust) => {
  const watch = new NeighbourWatch(0);
  watch.restore(hearing(20, 0, 10).save());
  expect(hearing(1, 0, heardUntil, watch).trust(100_000)).toBe(trust);
});

test.each([
  [1, "suspect"],
  [40, "trusted"],
])("stored neighbours that come after the radio has been hearing for %i s leave it %s", (heardUntil, trust) => {
  const watch = hearing(1, 0, heardUntil);
  watch.restore(hearing(20, 0, 10).save());
  expect(watch.trust(100_000)).toBe(trust);
});
