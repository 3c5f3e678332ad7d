import { type Advertisement, ownCopy } from "../../advert/advertisement.ts";

export const SIGHTINGS_MS = 3_600_000;
const FINEST_MS = 1000;
const MOST_STREAMS = 24;

/** What many sightings share. */
interface Packet extends Omit<Advertisement, "rssi"> {
  readonly scanner: string;
}

export interface StoredSighting extends Packet {
  readonly at: number;
  readonly rssi: number;
}

/** One kind of packet at one scanner, so that thinning cannot keep the scan responses and drop the beacon. */
interface Stream {
  packet: Packet;
  keptAt: number;
  /** Its latest sighting, which is kept too if a silence follows. */
  lastAt: number;
  lastRssi: number;
}

/** One device's adverts of the last hour, thinned to fit. Every silence keeps its true length. */
export class Sightings {
  private times: number[] = [];
  private signals: number[] = [];
  private packets: Packet[] = [];
  private readonly streams: Stream[] = [];

  /** `room` is how many it may keep. */
  note(advert: Advertisement, scanner: string, at: number, room: number): void {
    const { address, rssi, data } = advert;
    let stream = this.streams.find(({ packet }) => packet.scanner === scanner && packet.data.length === data.length);
    if (!stream) {
      stream = { packet: packetOf(advert, scanner), keptAt: -Infinity, lastAt: -Infinity, lastRssi: 0 };
      if (this.streams.unshift(stream) > MOST_STREAMS) this.streams.pop();
    }
    const step = Math.max(FINEST_MS, (SIGHTINGS_MS * this.streams.length) / room);
    if (at - stream.lastAt >= step && stream.lastAt > stream.keptAt)
      this.keep(stream.lastAt, stream.lastRssi, stream.packet);
    if (at - stream.keptAt >= step) {
      if (stream.packet.address !== address || !stream.packet.data.equals(data))
        stream.packet = packetOf(advert, scanner);
      this.keep(at, rssi, stream.packet);
      stream.keptAt = at;
    }
    stream.lastAt = at;
    stream.lastRssi = rssi;
    if (this.times.length > 1.25 * room) this.trim(room);
  }

  /** Oldest first. The last hour in which a device was heard stays, however long ago that was. */
  list(): StoredSighting[] {
    const kept = this.packets.map((packet, index) => ({
      ...packet,
      at: this.times[index] ?? 0,
      rssi: this.signals[index] ?? 0,
    }));
    const latest = this.streams
      .filter(({ lastAt, keptAt }) => lastAt > keptAt)
      .map(({ packet, lastAt, lastRssi }) => ({ ...packet, at: lastAt, rssi: lastRssi }));
    const all = [...kept, ...latest].sort((a, b) => a.at - b.at);
    return all.filter(({ at }) => at >= (all.at(-1)?.at ?? 0) - SIGHTINGS_MS);
  }

  private keep(at: number, rssi: number, packet: Packet): void {
    this.times.push(at);
    this.signals.push(rssi);
    this.packets.push(packet);
  }

  private trim(room: number): void {
    this.times = this.times.slice(-room);
    this.signals = this.signals.slice(-room);
    this.packets = this.packets.slice(-room);
  }
}

function packetOf({ address, addressType, data }: Advertisement, scanner: string): Packet {
  return { address, addressType, scanner, data: ownCopy(data) };
}
