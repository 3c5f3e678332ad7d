// Records in which scanners' rooms Classic probes have been seen to reach a phone. Where they do not, a phone that
// sleeps there misses every probe, and that must not be taken for leaving.

export interface RoomReach {
  /** The ids of the scanner that the phone was nearest to, and of that scanner's room at the time. */
  readonly scanner: string;
  readonly room: string;
  readonly asked: number;
  /** The answers, by the scanner whose probe got them. */
  readonly answers: readonly (readonly [prober: string, count: number])[];
}

export interface Place {
  readonly id: string;
  readonly roomId: string;
}

const FEWEST_ANSWERS = 8;
const LEAST_SHARE = 0.7;
/** The counts are halved here, so that a room that probes have come to reach is not held back by its past. */
const MOST_PROBES = 24;
const MOST_ROOMS = 100;

export function reachIn(reach: readonly RoomReach[], { id, roomId }: Place): RoomReach | undefined {
  return reach.find((one) => one.scanner === id && one.room === roomId);
}

/** A probe was made while the phone was heard at `place`. `answeredBy` is missing if it got no answer. */
export function noteProbe(reach: readonly RoomReach[], place: Place, answeredBy: string | undefined): RoomReach[] {
  const before = reachIn(reach, place);
  const kept = (before?.asked ?? 0) >= MOST_PROBES ? 0.5 : 1;
  const answers = new Map(before?.answers.map(([prober, count]) => [prober, count * kept]));
  if (answeredBy !== undefined) answers.set(answeredBy, (answers.get(answeredBy) ?? 0) + 1);
  const next = { scanner: place.id, room: place.roomId, asked: (before?.asked ?? 0) * kept + 1, answers: [...answers] };
  return [next, ...reach.filter(({ scanner }) => scanner !== place.id)].slice(0, MOST_ROOMS);
}

/** Whether the probes of these scanners have been seen to reach the phone at `place`. */
export function reaches(reach: readonly RoomReach[], place: Place, probers: readonly string[]): boolean {
  const { asked = 0, answers = [] } = reachIn(reach, place) ?? {};
  const answered = answers.reduce((sum, [prober, count]) => sum + (probers.includes(prober) ? count : 0), 0);
  return answered >= Math.max(FEWEST_ANSWERS, LEAST_SHARE * asked);
}

/** The needed scanners in whose rooms that has not been seen. With only one scanner, every answer has shown it. */
export function unreached<Scanner extends Place & { readonly needed: boolean }>(
  reach: readonly RoomReach[],
  scanners: readonly Scanner[],
  probers: readonly string[],
): Scanner[] {
  return scanners.length > 1 ? scanners.filter((one) => one.needed && !reaches(reach, one, probers)) : [];
}

/** Whether so many probes at `place` have been made without showing it that more are seldom worth their cost. */
export function isDoubtful(reach: readonly RoomReach[], place: Place): boolean {
  return (reachIn(reach, place)?.asked ?? 0) >= MOST_PROBES / 2;
}
