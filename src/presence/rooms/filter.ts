// Follows one device from room to room in a calibrated house. It keeps a belief over the room and the device's strength
// together, which each frame shifts by a limited amount.

import { normalised, ramp, total } from "../../support/statistics.ts";
import { nearestLead } from "../nearest.ts";
import { type RoomState, shadowing } from "../room.ts";
import type { Frame } from "./frames.ts";
import { likelihoods, OFFSETS } from "./likelihood.ts";
import type { RoomModel } from "./model.ts";
import type { MotionHint } from "./steadiness.ts";

/** The chance of moving in any second, and the odds at which a new room is shown. */
const MOVE_CHANCE = 0.01;
const ODDS_TO_SHOW = 9;
/** One second's evidence is at most about sixteen to one, or a device that lies still would flicker. */
const MOST_EVIDENCE = 2.8;
const MOST_OFFSET_EVIDENCE = 0.5;
/** Scanners do not fade independently, as the likelihood assumes, so it is believed only this far. */
const TEMPER = 0.6;
/** A frame of a slow device stands for more time, up to this many seconds, and may count for nearly that much more. */
const [SLOWEST_S, SLOW_POWER] = [5, 0.8];
const LONGEST_STEP_S = 10;
const USUAL_OFFSET_DB = 8;
/** No offset is ever ruled out, as a battery weakens and a phone moves from hand to pocket. */
const OFFSET_LEAK = 1e-6;
/** The chance of a move to a room whose sensor has just turned on, and the odds against one that is still, in each frame. */
const [ENTERED_CHANCE, STILL_ODDS] = [0.15, 0.6];
/** A place that no spot stands for fits as well as a spot from which each signal is this many spreads off. */
const ELSEWHERE_SPREADS = 3;
const CONFIDENCE_FRAMES = 8;

const at = (values: readonly number[], index: number) => values[index] ?? 0;
const OFFSET_PRIOR = normalised(OFFSETS.map((offset) => Math.exp(-((offset / USUAL_OFFSET_DB) ** 2) / 2)));
const WIDTH = OFFSETS.length;

export class RoomFilter {
  /** It is missing until the first frame. */
  room: string | undefined;
  /** From 0 to 1. It falls when another room fits the latest frames about as well. */
  confidence = 0.5;
  framesInRoom = 0;
  /** Room by room, and within each by offset. */
  private belief: number[] = [];
  private rooms: readonly string[] = [];
  private offsets = OFFSET_PRIOR;
  private support = 0.5;

  /** How much stronger the device seems than the one that was walked with, in dB. */
  get offset(): number {
    return total(this.offsets.map((chance, index) => chance * at(OFFSETS, index)));
  }

  /** Starts again from `room`, or from anywhere. What is known of the device's strength stays. */
  reset(room?: string): void {
    this.room = room;
    this.rooms = [];
    this.support = 0.5;
  }

  /** `hintFor` says what a room's motion sensors suggest just now. */
  step(model: RoomModel, frame: Frame, nearest: RoomState, now: number, hintFor?: (room: string) => MotionHint): void {
    if (model.rooms !== this.rooms) this.takeRooms(model.rooms);
    const hints = hintFor && model.rooms.map(hintFor);
    const count = model.rooms.length;
    const evidence = this.evidence(model, frame, nearest, now);
    const moved = 1 - (1 - MOVE_CHANCE) ** Math.min(Math.max(frame.sinceMs / 1000, 1), LONGEST_STEP_S);
    const weights = this.belief.map((chance, index) => {
      const [offset, hint] = [at(this.offsets, index % WIDTH), hints?.[Math.floor(index / WIDTH)]];
      const before = chance + moved * (offset / count - chance) + (hint === "entered" ? ENTERED_CHANCE * offset : 0);
      return before * (hint === "still" ? STILL_ODDS : 1) * Math.exp(at(evidence, index));
    });
    const sum = total(weights);
    const chances = model.rooms.map((_name, room) => total(weights.slice(room * WIDTH, (room + 1) * WIDTH)) / sum);
    const offsets = OFFSETS.map(() => 0);
    this.belief = weights.map((weight, index) => {
      const leaked = at(chances, Math.floor(index / WIDTH)) * at(OFFSET_PRIOR, index % WIDTH);
      const chance = (1 - OFFSET_LEAK) * (weight / sum) + OFFSET_LEAK * leaked;
      offsets[index % WIDTH] = at(offsets, index % WIDTH) + chance;
      return chance;
    });
    this.offsets = offsets;
    this.show(chances, evidence);
  }

  /** The logarithm of the factor by which this frame multiplies each entry of the belief. */
  private evidence(
    model: RoomModel,
    { observations, novelty, sinceMs, beatMs }: Frame,
    nearest: RoomState,
    now: number,
  ) {
    const seconds = Math.min(Math.max(sinceMs, beatMs, 1000) / 1000, SLOWEST_S);
    const most = MOST_EVIDENCE * seconds ** SLOW_POWER * (novelty || 1);
    const limited = (difference: number, limit: number) => Math.max(TEMPER * novelty * difference, -limit);
    const fits = likelihoods(model, observations, shadowing(nearest));
    const ahead = nearest.signals.find(({ scanner }) => scanner === nearest.nearest?.scanner);
    const rule = model.leads.get(ahead?.scanner ?? "");
    // A room with no fingerprint is where its scanner is near, if no room that has one fits.
    const heard = observations.filter((one) => typeof one === "number").length;
    const isNear = (ahead?.rssi ?? -Infinity) >= model.near;
    if (rule && rule.room >= model.prints.length && isNear)
      for (const column of OFFSETS.keys()) fits[rule.room * WIDTH + column] = (-heard * ELSEWHERE_SPREADS ** 2) / 2;
    const bestAt = OFFSETS.map((_offset, column) =>
      Math.max(...fits.filter((_fit, index) => index % WIDTH === column)),
    );
    const best = Math.max(...bestAt);

    const trust = rule ? rule.weight * ramp(nearestLead(nearest, now, model.floor), rule.fromDb, rule.fullDb) : 0;
    return this.belief.map((_chance, index) => {
      const [fit, bestHere] = [fits[index], bestAt[index % WIDTH] ?? best];
      const ofOffset = limited(bestHere - best, MOST_OFFSET_EVIDENCE * novelty);
      // Judged only as a whole, a wrong offset would make all rooms look alike; only apart, it would never be mended.
      const ofFingerprint =
        fit === undefined
          ? -most * Math.sign(novelty)
          : (limited(fit - best, most) + limited(fit - bestHere, most) + ofOffset) / 2;
      const ofLead = Math.floor(index / WIDTH) === rule?.room ? 0 : -most;
      return (1 - trust) * ofFingerprint + trust * ofLead;
    });
  }

  private show(chances: readonly number[], evidence: readonly number[]): void {
    const likeliest = chances.indexOf(Math.max(...chances));
    const before = this.rooms.indexOf(this.room ?? "");
    const shown = at(chances, likeliest) > ODDS_TO_SHOW * at(chances, before) ? likeliest : before;
    const column = this.offsets.indexOf(Math.max(...this.offsets));
    const fits = this.rooms.map((_name, room) => at(evidence, room * WIDTH + column));
    const margin = at(fits, shown) - Math.max(...fits.filter((_fit, room) => room !== shown));
    const support = 1 / (1 + Math.exp(-margin));
    this.support = shown === before ? this.support + (support - this.support) / CONFIDENCE_FRAMES : support;
    this.framesInRoom = shown === before ? this.framesInRoom + 1 : 0;
    this.room = this.rooms[shown];
    this.confidence = at(chances, shown) * this.support;
  }

  private takeRooms(rooms: readonly string[]): void {
    const isSame = rooms.length === this.rooms.length && rooms.every((room, index) => room === this.rooms[index]);
    this.rooms = rooms;
    if (isSame) return;
    const chances = normalised(rooms.map((room) => (room === this.room ? 1 / MOVE_CHANCE : 1)));
    this.belief = chances.flatMap((chance) => this.offsets.map((offset) => chance * offset));
  }
}
