// Keeps the room model in step with the walks, with what motion has taught, and with the scanners.

import { DriftWatch } from "../../presence/rooms/drift.ts";
import type { RoomFilter } from "../../presence/rooms/filter.ts";
import type { Observation } from "../../presence/rooms/frames.ts";
import { buildModel, type RoomModel } from "../../presence/rooms/model.ts";
import type { SampledScanner } from "../../presence/rooms/motion/samples.ts";
import { learnedPieces, type NamedSample } from "../../presence/rooms/motion/spots.ts";
import { roomId } from "../../presence/rooms/names.ts";
import { cutWalk, type Piece } from "../../presence/rooms/pieces.ts";
import { RelocationWatch } from "../../presence/rooms/relocation.ts";
import type { PlacedScanner, Walk } from "../../presence/rooms/walk.ts";
import type { StateFile } from "../saved-state.ts";
import type { ScannerEntry } from "../scanners/scanner.ts";

/** A visit is compared with the walk this many frames in, when the walking is over. */
const SETTLED_FRAMES = 10;
const OUTDATED = { layout: "", working: "" };

/** It changes whenever a walk is added, replaced or removed. */
const markOf = (walks: readonly Walk[]) =>
  `${walks.reduce((sum, { readings }) => sum + readings.length, 0)} ${Math.max(0, ...walks.map(({ at }) => at))}`;

export class RoomModels {
  walks: readonly Walk[] = [];
  /** The walks' pieces alone. */
  pieces: readonly Piece[] = [];
  /** The names of the rooms that go by what motion has taught. */
  learned: readonly string[] = [];
  /** The room that each scanner stands in. It is kept while no scanner works, so that rooms do not come and go. */
  roomOfScanner: ReadonlyMap<string, string> = new Map();
  /** The scanners that no longer hear the rooms as they did on the walk. */
  readonly changed = new Set<string>();
  model: RoomModel | undefined;
  private watches = { drift: new DriftWatch(), relocation: new RelocationWatch() };
  private labelled: readonly NamedSample[] = [];
  private allPieces: readonly Piece[] = [];
  private builtFor = OUTDATED;
  private walksMark = markOf([]);

  constructor(
    private readonly scanners: ReadonlyMap<string, ScannerEntry>,
    private readonly isArea: (room: string) => boolean,
  ) {}

  get knownScanners(): ScannerEntry[] {
    return [...this.scanners.values()].filter(({ membership }) => membership === "known");
  }

  get placedScanners(): PlacedScanner[] {
    return this.knownScanners.map(({ id, name, placement, rssiOffset, listening, namesRoom }) => ({
      id,
      name,
      room: placement.room.name,
      rssiOffset,
      namesRoom,
      isSettled: placement.room.area !== undefined,
      working: listening === true,
    }));
  }

  get sampledScanners(): SampledScanner[] {
    return this.knownScanners.map(({ id, name, rssiOffset, placement, namesRoom, source }) => ({
      id,
      room: namesRoom ? (this.roomOfScanner.get(id) ?? placement.room.name) : undefined,
      roomId: namesRoom ? placement.room.id : undefined,
      rssiOffset,
      // A recording does not say where its scanners stand, and a room that was only named after a scanner was no place.
      standsAsIn: (room) =>
        source.kind === "recording" || placement.isIn(room) || (room === roomId(name) && !this.isArea(room)),
    }));
  }

  /** Whether a fingerprint has this name. */
  has(room: string | undefined): boolean {
    return this.walks.some((walk) => walk.room === room) || this.learned.includes(room ?? "");
  }

  saveChanged(): StateFile["changed_scanners"] {
    return this.changed.size > 0 && this.walks.length > 0
      ? { walks: this.walksMark, ids: [...this.changed] }
      : undefined;
  }

  /** Call before the first walks are set. It holds only if they are the same as when it was saved. */
  restoreChanged({ walks, ids }: NonNullable<StateFile["changed_scanners"]>): void {
    this.walksMark = walks;
    for (const id of ids) this.changed.add(id);
  }

  setWalks(walks: readonly Walk[]): void {
    // What has been seen of the scanners still holds when only names have changed.
    if (markOf(walks) !== this.walksMark) {
      this.watches = { drift: new DriftWatch(), relocation: new RelocationWatch() };
      this.changed.clear();
    }
    this.walksMark = markOf(walks);
    this.walks = walks;
    this.builtFor = OUTDATED;
  }

  /** `known` are the names of the rooms that have passed their test. */
  setSamples(labelled: readonly NamedSample[], known: readonly string[]): void {
    this.labelled = labelled;
    this.learned = known;
    this.builtFor = OUTDATED;
  }

  /** Takes the frame that a device's filter has just had. Returns the scanner that this has shown to have changed. */
  check(filter: RoomFilter, observations: readonly Observation[]): string | undefined {
    const { model, watches } = this;
    if (!model) return undefined;
    const isSettled = filter.framesInRoom === SETTLED_FRAMES && this.walks.some(({ room }) => room === filter.room);
    const changed =
      watches.relocation.note(model, filter, observations, filter.offset) ??
      (isSettled ? watches.drift.note(model, filter.room ?? "", observations) : undefined);
    if (changed !== undefined) this.changed.add(changed);
    return changed;
  }

  /** Many scanners can start or stop together, so a model that still has one to go by is replaced at its next frame. */
  scannersChanged(): void {
    if (!this.model?.scanners.some((id) => this.scanners.get(id)?.listening)) this.rebuild();
  }

  rebuild(): void {
    const scanners = this.walks.length + this.learned.length > 0 ? this.placedScanners : [];
    const layout = JSON.stringify([[...this.changed], scanners.map(({ working, ...rest }) => rest)]);
    const working = scanners.map((scanner) => scanner.working).join();
    const { builtFor } = this;
    if (layout === builtFor.layout && working === builtFor.working) return;
    if (layout !== builtFor.layout) {
      const unchanged = scanners.filter(({ id }) => !this.changed.has(id));
      const cut = this.walks.map((walk) => ({ source: walk.source, pieces: cutWalk(walk, unchanged) }));
      this.pieces = cut.flatMap(({ pieces }) => pieces);
      const allWorking = scanners.map((scanner) => ({ ...scanner, working: true }));
      this.roomOfScanner = buildModel(this.pieces, allWorking)?.roomOfScanner ?? new Map();
      const samples = this.learned.length > 0 ? this.labelled : [];
      const corrections = cut.flatMap(({ source, pieces }) => (source === "correction" ? pieces : []));
      const learned = learnedPieces(samples, this.learned, { walked: this.pieces, corrections }, this.sampledScanners);
      this.allPieces = [...this.pieces, ...learned];
    }
    this.builtFor = { layout, working };
    // Only a walk can name a scanner's room otherwise than the scanner does. Motion's rooms are areas beside it.
    const placed = scanners.map((one) => ({
      ...one,
      room: this.roomOfScanner.get(one.id) ?? one.room,
      isSettled: true,
    }));
    this.model = buildModel(this.allPieces, placed);
  }
}
