// Packs the sightings before a departure into a line of the journal, and unpacks them.

import type { Recording } from "../../engine/watches/recent-sightings.ts";
import { SIGHTINGS_MS, Sightings } from "../../engine/watches/sightings.ts";
import { JOURNAL_VERSION, type Trace } from "./format.ts";

export const TRACE_MS = 10 * 60_000;
/** Roughly. At some fifteen bytes each, a day's departures then cost an SD card little. */
const MOST_SIGHTINGS = 300;
const MOST_SENSOR_EVENTS = 150;

/** `origin` is the Unix time at which the sightings' own clock was 0. Returns nothing if there are none. */
export function packTrace(
  key: string,
  { sightings: all, sensors: events }: Recording,
  origin: number,
): Trace | undefined {
  const end = all.at(-1)?.at;
  if (end === undefined) return undefined;
  const thinned = new Sightings();
  for (const sighting of all)
    thinned.note(sighting, sighting.scanner, sighting.at, (MOST_SIGHTINGS * SIGHTINGS_MS) / TRACE_MS);
  const kept = thinned.list();
  const first = kept[0]?.at ?? end;
  const packets: Trace["packets"] = [];
  const indexes = new Map<string, number>();
  const sightings = kept.map(({ at, scanner, address, addressType, data, rssi }): [number, number, number] => {
    const packet: Trace["packets"][number] = [scanner, address, addressType ?? null, data.toString("hex")];
    const index = indexes.get(packet.join()) ?? packets.push(packet) - 1;
    indexes.set(packet.join(), index);
    return [Math.round(at - first), index, Math.round(rssi)];
  });
  // Each kind has a limit of its own, so that busy motion sensors cannot crowd a door out.
  const motion = new Set(events.filter(({ kind }) => kind === "motion").slice(0, MOST_SENSOR_EVENTS));
  const doors = new Set(events.filter(({ kind }) => kind === "door").slice(0, MOST_SENSOR_EVENTS));
  const sensors = events
    .filter((event) => motion.has(event) || doors.has(event))
    .map(({ at, id, kind, room, on }): NonNullable<Trace["sensors"]>[number] => [
      Math.round(at - first),
      id,
      kind,
      room ?? null,
      on ?? null,
    ]);
  const trace = { v: JOURNAL_VERSION, key, start: Math.round(origin + first), packets, sightings };
  return sensors.length > 0 ? { ...trace, sensors } : trace;
}

/** Their times are Unix milliseconds. */
export function unpackTrace({ start, packets, sightings, sensors = [] }: Trace): Recording {
  const events = sensors.map(([after, id, kind, room, on]) => ({
    at: start + after,
    id,
    kind,
    room: room ?? undefined,
    on: on ?? undefined,
  }));
  const heard = sightings.flatMap(([after, index, rssi]) => {
    const [scanner, address, addressType, data = ""] = packets[index] ?? [];
    if (scanner === undefined || address === undefined) return [];
    return {
      at: start + after,
      scanner,
      address,
      addressType: addressType ?? undefined,
      rssi,
      data: Buffer.from(data, "hex"),
    };
  });
  return { sightings: heard, sensors: events };
}
