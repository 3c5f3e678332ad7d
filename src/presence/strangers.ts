// Learns how often one scanner hears each stranger, and from that how long it usually waits for an advert.

import { OUTAGE_MS } from "./listening.ts";

/** Adverts come in batches, so a silence this short says nothing. */
export const SHORTEST_SILENCE_MS = 3000;
/** By chance, one silence in twenty thousand lasts for more than this many usual waits. */
export const UNUSUAL_WAITS = 10;
/** After this many silences, a stranger's pace or the scanner's is known, and one odd silence no longer changes it. */
export const KNOWN_SILENCES = 12;
/** A stranger's wait is taken to be longer by this share, divided by the number of its silences. */
const BENEFIT_OF_DOUBT = 4;
/** A stranger's pace follows this many of its latest silences. */
const STRANGER_MEMORY = 200;
/** A sample is enough, and keeps the cost of a crowd low. */
const MOST_STRANGERS = 32;
const FORGOTTEN_MS = 30 * 60_000;
/** So many strangers do not all pause together. */
export const CROWD = 3;
/** Before anything is known of a node's strangers, its wait is taken to be this share of the time between its reports. */
const SHARE_OF_REPORT = 0.25;

/** The longest silence that is usual after waits of `waitMs`. */
export const longestUsual = (waitMs: number) => UNUSUAL_WAITS * Math.max(waitMs, SHORTEST_SILENCE_MS / 4);

interface Stranger {
  heardAt: number;
  /** The same moment in the scanner's own time, which leaves out its interruptions. */
  ownAt: number;
  silences: number;
  /** The sums of its recent silences, and of their squares. */
  sum: number;
  squares: number;
}

export interface UsualWait {
  readonly ms: number;
  readonly strangers: "none" | "few" | "crowd";
}

/** What a scanner knows at the moment of an advert. */
interface Hearing {
  readonly heardAt: number;
  readonly ownAt: number;
  /** Its usual wait at its quietest, which a new stranger's first silence is measured against. */
  readonly quietestMs: number;
  /** It had been hearing as much as usual when its latest silence began. Only then does that teach a known pace. */
  readonly wasAsUsual: boolean;
  /** Its latest silence was unusual by the habits that an earlier run has left. */
  readonly isUnlikeBefore: boolean;
}

/**
 * The mean wait for its next advert, from any moment. Unlike its mean silence, that is not shortened by bursts. A few
 * silences can all be short by chance, so at first it is taken to be longer.
 */
const waitFor = ({ sum, squares, silences }: Stranger) => (squares / sum / 2) * (1 + BENEFIT_OF_DOUBT / silences);
const isAround = (stranger: Stranger, time: number) => time - stranger.heardAt <= UNUSUAL_WAITS * waitFor(stranger);

export class Strangers {
  private readonly known = new Map<string, Stranger>();
  private sweptAt = -Infinity;
  private hasKnownOne = false;

  /** Returns whether the stranger has kept its pace. One that is new has. */
  heard(address: string, hearing: Hearing): boolean {
    const { heardAt, ownAt } = hearing;
    const stranger = this.known.get(address);
    if (stranger) return this.learnPace(stranger, hearing);
    if (this.known.size >= MOST_STRANGERS) this.sweep(heardAt);
    if (this.known.size < MOST_STRANGERS) this.known.set(address, { heardAt, ownAt, silences: 0, sum: 0, squares: 0 });
    return true;
  }

  /** The wait that those who were around at `time` give a scanner. `reportMs` is 0 if that passes on every advert. */
  usualWait(time: number, reportMs: number): UsualWait {
    let [count, rate, fastest] = [0, 0, 0];
    for (const stranger of this.known.values()) {
      if (!isAround(stranger, time)) continue;
      const wait = waitFor(stranger);
      count += Number(stranger.silences >= KNOWN_SILENCES);
      rate += 1 / wait;
      fastest = Math.max(fastest, 1 / wait);
    }
    const strangers = rate > 0 ? "few" : "none";
    // A node reports all that it has heard at once, so more strangers do not shorten its silences.
    if (reportMs > 0) return { ms: fastest > 0 ? 1 / fastest : SHARE_OF_REPORT * reportMs, strangers };
    // The fastest is left out of a crowd, as it may be a television that has just been switched off.
    if (count >= CROWD) return { ms: 1 / (rate - fastest), strangers: "crowd" };
    return { ms: rate > 0 ? 1 / rate : 0, strangers };
  }

  /** How many known strangers were around at `time`, and how many of those have been heard since. */
  heardSince(time: number): { readonly around: number; readonly heard: number } {
    const around = [...this.known.values()].filter((one) => one.silences >= KNOWN_SILENCES && isAround(one, time));
    return { around: around.length, heard: around.filter(({ heardAt }) => heardAt > time).length };
  }

  forget(): void {
    this.known.clear();
  }

  private learnPace(stranger: Stranger, hearing: Hearing): boolean {
    const { heardAt, ownAt, quietestMs, wasAsUsual, isUnlikeBefore } = hearing;
    const silence = ownAt - stranger.ownAt;
    const longest = longestUsual(waitFor(stranger) || quietestMs);
    stranger.heardAt = heardAt;
    stranger.ownAt = ownAt;
    if (stranger.silences >= KNOWN_SILENCES && (silence > longest || !wasAsUsual)) return false;
    // After a restart every stranger is new, and a scanner that stutters must not pass that off as their pace.
    if (isUnlikeBefore && !this.hasKnownOne) return false;
    const counted = Math.min(silence, longest);
    const kept = 1 - 1 / STRANGER_MEMORY;
    if (++stranger.silences >= KNOWN_SILENCES) this.hasKnownOne = true;
    stranger.sum = stranger.sum * kept + counted;
    stranger.squares = stranger.squares * kept + counted * counted;
    return true;
  }

  /** Makes room by forgetting the strangers that have gone. */
  private sweep(now: number): void {
    if (now - this.sweptAt < SHORTEST_SILENCE_MS) return;
    this.sweptAt = now;
    for (const [address, stranger] of this.known) {
      const goneMs = Math.min(Math.max(2 * UNUSUAL_WAITS * (waitFor(stranger) || 0), OUTAGE_MS), FORGOTTEN_MS);
      if (now - stranger.heardAt > goneMs) this.known.delete(address);
    }
  }
}
