// Judges the silences of a scanner that shows only by its adverts that it listens, as a proxy does.
//
// Such a scanner may catch a tenth of the adverts, or stand in a quiet room. So a silence is measured against the wait
// for the next advert that is usual for it, which is learned from strangers: devices that are not the household's.

import { FallingQuiet } from "./falling-quiet.ts";
import { OUTAGE_MS, type Pause } from "./listening.ts";
import {
  KNOWN_SILENCES,
  longestUsual,
  SHORTEST_SILENCE_MS,
  Strangers,
  UNUSUAL_WAITS,
  type UsualWait,
} from "./strangers.ts";

/** Whatever is usual, no more of one silence counts, so that a freeze cannot pass for most of the starting timeout. */
const LONGEST_CREDIT_MS = 130_000;
/** Each stranger's advert vouches for this many waits. A scanner that hears less than that runs into debt, and proves nothing. */
const WAITS_AN_ADVERT = 3;
/**
 * A freeze can hide in a long wait, so a scanner that usually waits for longer than this must also count its adverts. If it
 * has caught several from other devices, it is unlikely to have missed all those of a device that is there.
 */
const LONG_WAIT_MS = 10_000;
/** It needs one advert for this many usual waits, which chance seldom denies it, and never more than six. */
const [WAITS_FOR_EACH, ENOUGH_ADVERTS] = [1.6, 6];

/** A silence is a fault after this many usual waits, which chance gives less than once a month. */
const FAULT_WAITS = 14;
const LATEST_FAULT_MS = 20 * 60_000;
/** Until it has had this many silences, the usual wait may be far off, so no fault is declared sooner than this. */
const [PATIENT_SILENCES, PATIENT_FAULT_MS] = [100, 5 * 60_000];

/** Until it has had this many silences, there is nothing to judge a silence by, so that is taken on trust and checked later. */
const FIRST_SILENCES = 2;

/** The scanner's own wait follows this much time. It is slower if a stranger that it knows seems to have slowed down. */
const [ADAPTING_MS, DOUBTING_MS] = [20 * 60_000, 3 * 3_600_000];
/** Its quietest time is remembered from one night or weekend to the next. */
const QUIETEST_HALF_LIFE_MS = 7 * 24 * 3_600_000;
/** A scanner that stutters looks like a quiet room in the end, so that memory excuses no longer wait than this. */
const LONGEST_REMEMBERED_MS = 30_000;

/** What outlives the process. */
export interface SavedHabits {
  /** The usual wait for a stranger's advert, at the scanner's quietest time. */
  readonly wait_ms: number;
}

/** The part of a silence that does not count as listening. */
export interface DoubtedSilence {
  readonly ms: number;
  readonly pause: Pause;
  /** The room may just have fallen quiet, so this is no sign of a fault yet. */
  readonly isExcused: boolean;
}

export class ScannerHabits {
  /** The usual wait for a stranger's advert, lately and at its quietest. Both are 0 until it has heard two. */
  waitMs = 0;
  quietestMs = 0;
  hasHeardStranger = false;
  /** The length of its latest silence, if no stranger was around to judge that by. */
  unjudgedMs: number | undefined;
  /** How often the scanner reports an address, if it does not pass on every advert. */
  reportMs = 0;
  private readonly strangers = new Strangers();
  private readonly fallingQuiet = new FallingQuiet(this.strangers);
  /** When its latest adverts came. */
  private readonly latest: number[] = [];
  /** The longest of the silences that came before anything was known of it, and when the last of those ended. */
  private onTrust: { readonly ms: number; readonly endedAt: number } | undefined;
  private isRestored = false;
  private silences = 0;
  private observedMs = 0;
  /** How many usual waits of its next silence will count as listening. */
  private budget = UNUSUAL_WAITS;
  /** It had been hearing as much as usual when its latest silence began. */
  private wasAsUsual = true;
  /** When it last heard anything, or began to listen again. */
  private heardAt: number;
  /** For how long it had listened in vain before its interruptions since then. */
  private unheardMs = 0;
  private pausedMs = 0;
  /** The scanner's own time leaves out its interruptions. These are that time at `heardAt`, and at the latest stranger. */
  private ownAt = 0;
  private strangerAt: number | undefined;

  constructor(now: number) {
    this.heardAt = now;
  }

  restore({ wait_ms }: SavedHabits): void {
    if (this.hasHeardStranger) this.quietestMs = Math.max(this.quietestMs, wait_ms);
    else [this.quietestMs, this.waitMs] = [wait_ms, wait_ms];
    this.hasHeardStranger = true;
    this.isRestored = true;
    this.silences = Math.max(this.silences, KNOWN_SILENCES);
  }

  save(): SavedHabits | undefined {
    return this.silences >= KNOWN_SILENCES ? { wait_ms: Math.round(this.quietestMs) } : undefined;
  }

  /** It has said that it was not scanning for a part of the silence that it is in. */
  get hasPaused(): boolean {
    return this.pausedMs > 0;
  }

  /** How much of the silence that it is in will count as listening, if an advert ends it. */
  get creditMs(): number {
    return this.creditFor(this.usualWait().ms);
  }

  /** Whether it has heard enough adverts since `time` to be believed for `ms` of listening. */
  hasHeardEnough(time: number, ms: number): boolean {
    if (!this.bearsOutFirstSilences(time, ms)) return false;
    if ((this.latest.at(-ENOUGH_ADVERTS) ?? -Infinity) > time) return true;
    const wait = this.usualWait().ms;
    return wait <= LONG_WAIT_MS || this.latest.filter((at) => at > time).length >= ms / (WAITS_FOR_EACH * wait);
  }

  /** Whether the silence that it is in is so much longer than its usual ones that it is a fault. */
  isFault(now: number): boolean {
    const silence = this.unheardMs + now - this.heardAt;
    if (silence <= (this.silences < PATIENT_SILENCES ? PATIENT_FAULT_MS : OUTAGE_MS)) return false;
    return silence > Math.min(FAULT_WAITS * Math.max(this.quietestMs, this.usualWait().ms), LATEST_FAULT_MS);
  }

  /** It listens again at `to`, after a fault or a lost connection at `from`. */
  interrupted(from: number, to: number): void {
    this.unheardMs += Math.max(from - this.heardAt, 0);
    this.heardAt = Math.max(to, this.heardAt);
    this.pausedMs = 0;
  }

  /** It has said that it was not scanning for this much of the silence that it is in. */
  paused(ms: number): void {
    this.pausedMs += ms;
  }

  /** An advert from anyone has ended a silence. Returns the part of that which does not count as listening, if any. */
  heard(at: number): DoubtedSilence | undefined {
    const from = this.heardAt;
    const whole = Math.max(at - from, 0);
    const paused = whole > SHORTEST_SILENCE_MS ? Math.min(this.pausedMs, whole) : 0;
    const silence = whole - paused;
    if (whole > 0 && this.latest.push(at) > ENOUGH_ADVERTS) this.latest.shift();
    if (whole > 0) this.unjudgedMs = undefined;
    this.heardAt += whole;
    this.unheardMs = 0;
    this.pausedMs = 0;
    if (silence <= SHORTEST_SILENCE_MS) {
      this.ownAt += silence;
      return paused > 0 ? { ms: paused, pause: "gap", isExcused: false } : undefined;
    }
    const { ms, strangers } = this.usualWait(from);
    if (strangers === "none") this.unjudgedMs = silence;
    const isOnTrust = this.silences < FIRST_SILENCES && this.reportMs === 0;
    if (isOnTrust) this.onTrust = { ms: Math.max(silence, this.onTrust?.ms ?? 0), endedAt: at };
    const credit = Math.min(silence, isOnTrust ? LONGEST_CREDIT_MS : this.creditFor(ms));
    const isUsual = paused === 0 && silence <= this.budget * ms;
    const spent = this.silences >= KNOWN_SILENCES ? Math.min(silence / ms, UNUSUAL_WAITS) : 0;
    this.budget = Math.max(this.budget - spent, -UNUSUAL_WAITS);
    // A silence that a whole crowd shares is the scanner's doing, and must not be learned as theirs.
    this.ownAt += strangers === "crowd" ? credit : silence;
    if (credit >= whole) return undefined;
    const isExcused = !isUsual && paused === 0 && this.mayBeFallingQuiet(from, at);
    return { ms: whole - credit, pause: isUsual ? "rest" : "gap", isExcused };
  }

  /** A node's counter has grown, so it hears adverts that it does not report. */
  counted(): void {
    this.budget = UNUSUAL_WAITS;
  }

  /** The advert that was just heard is no household member's. */
  heardStranger(address: string): void {
    const { heardAt, ownAt, quietestMs, wasAsUsual } = this;
    const silence = ownAt - (this.strangerAt ?? ownAt);
    const isUnlikeBefore = this.isRestored && silence > longestUsual(quietestMs);
    const isOdd = !this.strangers.heard(address, { heardAt, ownAt, quietestMs, wasAsUsual, isUnlikeBefore });
    if (silence > 0) this.learnWait(silence, isOdd);
    this.strangerAt = ownAt;
    this.budget = Math.min(this.budget + WAITS_AN_ADVERT, UNUSUAL_WAITS);
    this.wasAsUsual = this.budget === UNUSUAL_WAITS;
    this.hasHeardStranger = true;
  }

  /** A silence that was taken on trust is part of a proof only if the adverts since have shown it to be usual. */
  private bearsOutFirstSilences(time: number, ms: number): boolean {
    const { onTrust, latest, heardAt } = this;
    if (!onTrust || onTrust.endedAt <= time || heardAt - onTrust.endedAt >= ms) return true;
    const [first = heardAt, ...later] = latest.filter((at) => at >= onTrust.endedAt);
    return later.length > FIRST_SILENCES && onTrust.ms <= (UNUSUAL_WAITS * (heardAt - first)) / later.length;
  }

  /** A room that has fallen quiet is judged anew, by the silences that have shown it. */
  private mayBeFallingQuiet(from: number, to: number): boolean {
    const verdict = this.fallingQuiet.after(from, to);
    if (verdict.is === "yes") {
      this.strangers.forget();
      this.waitMs = Math.min(verdict.silenceMs / 2, LONGEST_REMEMBERED_MS);
      this.quietestMs = Math.max(this.quietestMs, this.waitMs);
      this.budget = UNUSUAL_WAITS;
    }
    return verdict.is !== "no";
  }

  private creditFor(waitMs: number): number {
    return Math.max(Math.min(this.budget * waitMs, LONGEST_CREDIT_MS), SHORTEST_SILENCE_MS);
  }

  /** The wait that the strangers who were around at `time` give it. Without a crowd, it may also be its quietest time. */
  private usualWait(time = this.heardAt): UsualWait {
    const usual = this.strangers.usualWait(time, this.reportMs);
    const rememberedMs = Math.min(this.quietestMs, LONGEST_REMEMBERED_MS);
    return usual.strangers === "crowd" || usual.ms >= rememberedMs ? usual : { ...usual, ms: rememberedMs };
  }

  /** One silence can only pull the wait so far, as it may have been a freeze. */
  private learnWait(silence: number, isOdd: boolean): void {
    const counted = Math.min(silence, longestUsual(this.waitMs));
    const isKnown = ++this.silences > KNOWN_SILENCES;
    this.observedMs += counted;
    const weight = isKnown ? Math.min(silence / (isOdd ? DOUBTING_MS : ADAPTING_MS), 0.1) : counted / this.observedMs;
    this.waitMs += weight * (counted / 2 - this.waitMs);
    const remembered = isKnown ? this.quietestMs * (1 - (Math.LN2 * counted) / QUIETEST_HALF_LIFE_MS) : 0;
    this.quietestMs = Math.max(this.waitMs, remembered);
  }
}
