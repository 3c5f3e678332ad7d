/** A change is needless if the room that it shows was not the true one in the seconds before it. */
const NEEDED_WITHIN_S = 8;

/**
 * Scores a rule's changes of room against the readings' `truth`: the share of seconds at whose end the room is right, the
 * changes, the needless ones, and the median time from a true move until it is shown. One that never is counts as infinite.
 */
export function scoreChanges(changes, readings) {
  const truth = new Map(readings.flatMap(({ t, truth }) => (truth ? [[Math.floor(t), truth]] : [])));
  const delays = [];
  let [shown, right, stay] = [-1, 0, undefined];
  for (const [second, room] of truth) {
    while (changes[shown + 1]?.t < second + 1) shown++;
    if (room !== stay?.room) stay = { room, since: second, move: stay && delays.push(Infinity) - 1 };
    if (changes[shown]?.room !== room) continue;
    right++;
    if (delays[stay.move] === Infinity) delays[stay.move] = second - stay.since;
  }
  const wasTrue = ({ t, room }) =>
    Array.from({ length: NEEDED_WITHIN_S + 2 }, (_none, back) => truth.get(Math.floor(t) + 1 - back)).includes(room);
  return {
    right: right / truth.size,
    changes: changes.length - 1,
    needless: changes.slice(1).filter((change) => !wasTrue(change)).length,
    delay: delays.toSorted((a, b) => a - b)[delays.length >> 1],
  };
}

export const scoreRooms = (rule, readings, walk) => scoreChanges(rule(readings, walk), readings);

/** The mean of several scores, and the median of their delays. */
export function meanScore(scores) {
  const mean = (key) => scores.reduce((sum, score) => sum + score[key], 0) / scores.length;
  const delay = scores.map((score) => score.delay).sort((a, b) => a - b)[scores.length >> 1];
  return { right: mean("right"), changes: mean("changes"), needless: mean("needless"), delay };
}

/** `pairs` has `[walk, readings]`. */
export const scorePairs = (rule, pairs) => meanScore(pairs.map(([walk, readings]) => scoreRooms(rule, readings, walk)));

export const showScore = ({ right, changes, delay }) =>
  `${(right * 100).toFixed(1)}%, ${Math.round(changes)}, ${delay < Infinity ? `${delay} s` : "-"}`;
