import type { Advertisement } from "../advert/advertisement.ts";

/** How a scanner reports. A silence counts only once the scanner has shown that it listened through it. */
export interface Feed {
  /** Also shows that the scanner is listening. `ageMs` is for adverts that were heard a moment ago. */
  advert(advert: Advertisement, ageMs?: number): void;
  /** It is listening, and unless it was down it has been since its last report. */
  alive(): void;
  /** It is listening again, but was not since its last report. */
  resumed(): void;
  /** `problem` gives the cause and the cure. */
  down(problem: string): void;
}

export interface ScannerInfo {
  readonly name: string;
  readonly room: string;
  readonly kind: string;
  /** Asks for a report soon, because a departure is waiting for it. */
  check(): void;
}

/** What scanners report to. */
export interface Listener {
  attach(scanner: ScannerInfo): Feed;
  /** The shortest stale timeout in force, in milliseconds. */
  shortestTimeout(): number;
  /** The earliest time at which a device may turn away. */
  nextDeparture(): number;
}

export interface Scanner {
  stop(): Promise<void>;
}
