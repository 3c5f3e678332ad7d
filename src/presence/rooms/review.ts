// Tests a calibration on the parts of its walks that it was not given, and says what would improve it.

import { listed } from "../../support/text.ts";
import { NO_ROOM, nextRoom } from "../room.ts";
import { RoomFilter } from "./filter.ts";
import { FRAME_MS, Frames } from "./frames.ts";
import { buildModel, piecesByRoom, type RoomModel } from "./model.ts";
import { spelling } from "./names.ts";
import type { Piece } from "./pieces.ts";
import type { PlacedScanner } from "./walk.ts";

export interface RoomScore {
  readonly room: string;
  /** The share of its held-out seconds that were named right. It is missing if too little was walked to hold any out. */
  readonly recognised: number | undefined;
  readonly confusedWith: readonly { readonly room: string; readonly share: number }[];
  readonly scanners: readonly string[];
}

export interface WalkReview {
  readonly rooms: readonly RoomScore[];
  /** Where one more scanner would help most, if any room needs help. */
  readonly nextScanner: { readonly room: string; readonly why: string } | undefined;
}

/** Each third of a room's walk is held out in one piece, because neighbouring seconds are too much alike. */
const FOLDS = 3;
/** The filter is given this many frames to settle, as it has when someone walks in. */
const SETTLING_FRAMES = 2;
const WORTH_NAMING = 0.05;
const GOOD_ENOUGH = 0.85;

/** The rooms that the filter shows, frame by frame, for someone who turns up in this piece. */
function follow(model: RoomModel, { readings }: Piece): string[] {
  const [filter, frames] = [new RoomFilter(), new Frames()];
  const shown: string[] = [];
  let nearest = NO_ROOM;
  let frameEnd = (readings[0]?.at ?? 0) + FRAME_MS;
  for (const [index, reading] of readings.entries()) {
    while (reading.at >= frameEnd) frameEnd += FRAME_MS;
    nearest = nextRoom(nearest, reading);
    frames.add(reading.scanner, reading.at, reading.rssi);
    const frame = (readings[index + 1]?.at ?? Infinity) >= frameEnd && frames.take(frameEnd, model.scanners);
    if (!frame) continue;
    filter.step(model, frame, nearest, frameEnd);
    shown.push(filter.room ?? "");
  }
  return shown.slice(Math.min(SETTLING_FRAMES, shown.length - 1));
}

function heldOutAnswers(rooms: readonly Piece[][], scanners: readonly PlacedScanner[]): string[][] {
  const answers = rooms.map((): string[] => []);
  for (let fold = 0; fold < FOLDS; fold++) {
    const heldOut = rooms.map((own) =>
      own.filter((_piece, n) => own.length > 1 && Math.floor((n * FOLDS) / own.length) === fold),
    );
    const model = buildModel(
      rooms.flatMap((own, room) => own.filter((piece) => !heldOut[room]?.includes(piece))),
      scanners,
    );
    if (!model) continue;
    for (const [room, own] of heldOut.entries()) answers[room]?.push(...own.flatMap((piece) => follow(model, piece)));
  }
  return answers;
}

function nextScanner(scores: readonly RoomScore[]): WalkReview["nextScanner"] {
  const takenFor = (room: string) =>
    scores.flatMap(({ confusedWith }) => confusedWith.filter((one) => one.room === room));
  const mistakes = ({ room, recognised = 1 }: RoomScore) =>
    takenFor(room).reduce((sum, { share }) => sum + share, 1 - recognised);
  const poor = scores.filter((score) => mistakes(score) > 1 - GOOD_ENOUGH).sort((a, b) => mistakes(b) - mistakes(a));
  const worst = poor.find(({ scanners }) => scanners.length === 0) ?? poor[0];
  if (!worst || scores.every(({ recognised = 1 }) => recognised >= GOOD_ENOUGH)) return undefined;
  const mistakenBy = scores.filter(({ confusedWith }) => confusedWith.some(({ room }) => room === worst.room));
  const others =
    listed([...new Set([...worst.confusedWith, ...mistakenBy].map(({ room }) => room))], 2) || "other rooms";
  const why =
    worst.scanners.length === 0
      ? `It has no scanner, and is confused with ${others}.`
      : `It is confused with ${others}. Put it on the side that is farthest from there.`;
  return { room: worst.room, why };
}

/** Scanners that are down count as working, since the review is of the walk and not of this moment. */
export function reviewWalks(pieces: readonly Piece[], placed: readonly PlacedScanner[]): WalkReview {
  const scanners = placed.map((scanner) => ({ ...scanner, working: true }));
  const rooms = piecesByRoom(pieces);
  const standing = [...(buildModel(pieces, scanners)?.roomOfScanner ?? [])];
  const scores = heldOutAnswers(rooms, scanners).map((answers, index): RoomScore => {
    const room = rooms[index]?.at(-1)?.room ?? "";
    const isOwn = (name: string) => spelling(name) === spelling(room);
    const shareOf = (wanted: (name: string) => boolean) => answers.filter(wanted).length / answers.length;
    const confusedWith = [...new Set(answers.filter((name) => !isOwn(name)))]
      .map((other) => ({ room: other, share: shareOf((name) => name === other) }))
      .filter(({ share }) => share >= WORTH_NAMING)
      .sort((a, b) => b.share - a.share);
    return {
      room,
      recognised: answers.length > 0 ? shareOf(isOwn) : undefined,
      confusedWith,
      scanners: standing.filter(([, own]) => isOwn(own)).map(([name]) => name),
    };
  });
  return { rooms: scores, nextScanner: nextScanner(scores) };
}
