// Works out what the scanners hear from each spot of each walked room.

import { mean, quantile } from "../../support/statistics.ts";
import type { Observation } from "./frames.ts";
import type { Piece } from "./pieces.ts";

/** Each list has one entry for each of the model's scanners. */
export interface Spot {
  readonly levels: readonly number[];
  /** The logarithms of the chances of being heard there, and of not being. */
  readonly heard: readonly number[];
  readonly unheard: readonly number[];
}

export interface Fingerprint {
  readonly spots: readonly Spot[];
  /** The mean over the whole room. */
  readonly levels: readonly number[];
}

/** Ten seconds are a small sample, so each spot is pulled this far towards its room's mean. */
const PULL = 0.25;
/** Another device, or the same on another day, may be heard where the walk was not, and the other way round. */
const LEAST_CHANCE = 0.1;
/** The spots account for the rest of the spread within a room. */
const SPREAD_LEFT = 0.7;
const LEAST_SPREAD_DB = 3;

function summary(observations: readonly Observation[]) {
  const signals = observations.filter((one) => typeof one === "number");
  const judged = observations.filter((one) => one !== undefined).length;
  return {
    signals,
    level: signals.length > 0 ? mean(signals) : undefined,
    share: signals.length / Math.max(judged, 1),
  };
}

/** `rooms` holds each room's pieces. `floor` is about the weakest signal that is heard at all. */
export function fingerprints(rooms: readonly (readonly Piece[])[], scanners: readonly string[]) {
  const floor = quantile(
    rooms
      .flat()
      .flatMap(({ readings, seen }) =>
        readings.length > 0 ? readings.map(({ rssi }) => rssi) : summary([...seen.values()].flat()).signals,
      ),
    0.01,
  );
  const squares: number[] = [];
  const prints = rooms.map((pieces): Fingerprint => {
    const wholes = scanners.map((name) => {
      const { signals, level = floor, share } = summary(pieces.flatMap(({ seen }) => seen.get(name) ?? []));
      for (const signal of signals) squares.push((signal - level) ** 2);
      return { name, level, share };
    });
    const spots = pieces.map(({ seen }): Spot => {
      const columns = wholes.map((whole) => {
        const own = seen.get(whole.name);
        const { level = floor, share } = own ? summary(own) : whole;
        const chance = Math.min(Math.max(share + PULL * (whole.share - share), LEAST_CHANCE), 1 - LEAST_CHANCE);
        return { level: level + PULL * (whole.level - level), chance };
      });
      return {
        levels: columns.map(({ level }) => level),
        heard: columns.map(({ chance }) => Math.log(chance)),
        unheard: columns.map(({ chance }) => Math.log(1 - chance)),
      };
    });
    return { spots, levels: wholes.map(({ level }) => level) };
  });
  return { prints, floor, spread: Math.max(SPREAD_LEFT * Math.sqrt(mean(squares) || 0), LEAST_SPREAD_DB) };
}
