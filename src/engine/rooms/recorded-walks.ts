// Turns a recording whose lines name their room in `truth` into walks.

import { hasSignal } from "../../advert/advertisement.ts";
import { inRoom, parseRoomName } from "../../presence/rooms/edits.ts";
import { WalkRecorder } from "../../presence/rooms/recorder.ts";
import type { Walk } from "../../presence/rooms/walk.ts";
import type { SignalSample } from "../../presence/signal.ts";
import type { RecordedAdvert } from "../../scanners/recordings/format.ts";
import { InputError, messageOf } from "../../support/errors.ts";
import { listed } from "../../support/text.ts";
import type { HomeView } from "../engine.ts";
import { type Room, RoomDirectory, RoomName } from "./directory.ts";

/** After a longer silence the walker may be anywhere in the room. */
const LONGEST_GAP_MS = 30_000;
/** More than this in one room was no better, and each ten seconds cost time in every frame. */
const LONGEST_ROOM_MS = 5 * 60_000;
const PART_MS = 10_000;
const MOST_READINGS = 3_000_000;

interface Labelled extends SignalSample {
  readonly room: string;
}

/** Listens to a home while a recording is played to it. */
export class RecordedWalks {
  /** By the id of the configured device that sent them, or else by address. */
  private readonly bySender = new Map<string, Labelled[]>();
  private readonly configured = new Set<string>();
  private readonly scanners = new Set<string>();
  private count = 0;

  constructor(
    private readonly home: HomeView,
    private readonly earlier: readonly Walk[],
    private readonly file: string,
  ) {
    // The replay tells whose advert each is, and corrects its signal as a running hub would.
    home.on("advert", ({ advert, scanner: { id: scanner }, at, sighted: [device] }) => {
      const { truth, address, rssi } = advert as RecordedAdvert;
      if (truth === undefined) return;
      this.scanners.add(scanner);
      if (!hasSignal(rssi)) return;
      if (++this.count > MOST_READINGS)
        throw new InputError(`${file}: has over ${MOST_READINGS} labelled lines. A minute in each room is enough.`);
      const sender = device?.id ?? address;
      if (device) this.configured.add(sender);
      const own = this.bySender.get(sender) ?? [];
      this.bySender.set(sender, own);
      own.push({ scanner, at, rssi, room: truth });
    });
  }

  get hasLabels(): boolean {
    return this.scanners.size > 0;
  }

  /** `wanted` is the id or the address of the device that was carried, if the recording leaves that open. */
  walks(at: number, wanted?: string): Walk[] {
    const sender = this.carried(wanted);
    const scanners = [...this.scanners].map((name) => ({
      name,
      rssi_offset: this.home.scannersById.get(name)?.rssiOffset,
    }));
    const device = this.configured.has(sender) ? sender : undefined;
    return [...this.staysByRoom(this.bySender.get(sender) ?? [])].flatMap(([room, stays]) =>
      thinned(stays).map((stay) => {
        const recorder = new WalkRecorder(stay[0]?.at ?? 0);
        for (const reading of stay) recorder.add(reading);
        return {
          ...inRoom(room.id, room.name),
          source: "recording" as const,
          at,
          device,
          ...recorder.samples(scanners),
        };
      }),
    );
  }

  private carried(wanted: string | undefined): string {
    const senders = this.configured.size > 0 ? [...this.configured] : [...this.bySender.keys()];
    const found =
      wanted === undefined
        ? senders
        : [wanted, wanted.toUpperCase()].filter((one) => this.bySender.has(one)).slice(0, 1);
    if (found.length === 1 && found[0] !== undefined) return found[0];
    if (senders.length === 0)
      throw new InputError(
        `${this.file}: no line has both a room and a signal. Add the room to each, as in "truth":"Kitchen".`,
      );
    const cause = wanted === undefined ? "holds several devices" : `holds no labelled line of ${wanted}`;
    throw new InputError(
      `${this.file}: ${cause}. Name the one that was carried with --device: ${listed(senders, 10)}.`,
    );
  }

  private staysByRoom(readings: readonly Labelled[]): Map<Room, Labelled[][]> {
    const directory = new RoomDirectory(this.earlier);
    const stays = new Map<Room, Labelled[][]>();
    let stay: Labelled[] = [];
    let last: Labelled | undefined;
    for (const reading of readings) {
      if (reading.room !== last?.room || reading.at - last.at > LONGEST_GAP_MS) {
        const room = directory.place(new RoomName(this.nameOf(reading.room)));
        stay = [];
        stays.set(room, [...(stays.get(room) ?? []), stay]);
      }
      stay.push(reading);
      last = reading;
    }
    return stays;
  }

  private nameOf(truth: string): string {
    try {
      return parseRoomName(truth);
    } catch (error) {
      throw new InputError(`${this.file}: a "truth" cannot be used. ${messageOf(error)}`);
    }
  }
}

/** Of a room with more than is useful, evenly spread parts are kept. */
function thinned(stays: readonly Labelled[][]): Labelled[][] {
  const parts = stays.flatMap((stay) => {
    const byPart: Labelled[][] = [];
    for (const reading of stay) {
      const index = Math.floor((reading.at - (stay[0]?.at ?? 0)) / PART_MS);
      byPart[index] ??= [];
      byPart[index].push(reading);
    }
    return byPart.filter(Boolean);
  });
  const step = parts.length / (LONGEST_ROOM_MS / PART_MS);
  return step <= 1
    ? [...stays]
    : parts.filter((_part, index) => Math.floor(index / step) !== Math.floor((index - 1) / step));
}
