// Finds for each moment the others whose signals are most like its own.

import { distance, type Moment } from "./moments.ts";

/** Beyond the usual number of moments, the number of neighbours grows with its root. */
const [FEWEST, USUAL_MOMENTS] = [20, 600];
/** One long stay must not outvote the other visits to a place. */
const MOST_OF_A_VISIT = 2;

/** Returns each moment's neighbours by their indexes, nearest first. It yields after each moment. */
export function* neighboursOf(moments: readonly Moment[]): Generator<void, number[][]> {
  const count = Math.round(FEWEST * Math.sqrt(Math.max(moments.length / USUAL_MOMENTS, 1)));
  const all: number[][] = [];
  for (const moment of moments) {
    const found: { index: number; visit: number; apart: number }[] = [];
    for (let index = 0; index < moments.length; index++) {
      const other = moments[index] ?? moment;
      const apart = distance(moment, other);
      if (apart >= (found[count - 1]?.apart ?? Infinity)) continue;
      found.splice(found.findLastIndex((one) => one.apart <= apart) + 1, 0, { index, visit: other.visit, apart });
      let ofVisit = 0;
      const surplus = found.findIndex(({ visit }) => visit === other.visit && ++ofVisit > MOST_OF_A_VISIT);
      if (surplus >= 0 || found.length > count) found.splice(surplus, 1);
    }
    all.push(found.map(({ index }) => index));
    yield;
  }
  return all;
}
