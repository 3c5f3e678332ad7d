// Packs the sightings before a departure into a line of the journal, and unpacks them.

import { SIGHTINGS_MS, Sightings, type StoredSighting } from "../../engine/watches/sightings.ts";
import { JOURNAL_VERSION, type Trace } from "./format.ts";

const TRACE_MS = 10 * 60_000;
/** Roughly. At some fifteen bytes each, a day's departures then cost an SD card little. */
const MOST_SIGHTINGS = 300;

/** `origin` is the Unix time at which the sightings' own clock was 0. Returns nothing if there are none. */
export function packTrace(key: string, all: readonly StoredSighting[], origin: number): Trace | undefined {
  const end = all.at(-1)?.at;
  if (end === undefined) return undefined;
  const thinned = new Sightings();
  for (const sighting of all)
    if (sighting.at >= end - TRACE_MS)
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
  return { v: JOURNAL_VERSION, key, start: Math.round(origin + first), packets, sightings };
}

/** Their times are Unix milliseconds. */
export function unpackTrace({ start, packets, sightings }: Trace): StoredSighting[] {
  return sightings.flatMap(([after, index, rssi]) => {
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
}
