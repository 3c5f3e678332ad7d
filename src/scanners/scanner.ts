// What every kind of scanner has in common: how it introduces itself, and how it reports.

import type { Advertisement } from "../advert/advertisement.ts";
import type { Pause } from "../presence/listening.ts";
import type { ProbeResult } from "../presence/probing.ts";
import type { ReportFilter } from "../presence/report-filter.ts";
import type { Pager } from "./radio/classic/pager.ts";

/** How a scanner reports. A silence counts only once the scanner has shown that it listened through it. */
export interface ScannerFeed {
  /** Reports an advert, which also proves that the scanner is listening. `now` saves reading the clock again. */
  advert(advert: Advertisement, now?: number): void;
  /**
   * Reports an advert that was heard `ageMs` ago. It is no proof of listening, as earlier adverts may still be on their
   * way.
   */
  relayed(advert: Advertisement, ageMs: number): void;
  /** Reports that the scanner was listening `ageMs` ago and, unless it was down, all the time since its last report. */
  alive(ageMs?: number): void;
  /** Reports that the scanner is listening again, but was not since its last report. Without `pause`, it was a gap. */
  resumed(pause?: Pause): void;
  /**
   * Reports that the scanner's connection is open, for one that has no way to prove a quiet room. That does for a
   * device's tracker, but not for the household. `problem` says that it has shown nothing for too long.
   */
  connected(problem?: string): void;
  /**
   * Reports that a scanner which is judged `byHabits` is connected, but has heard nothing. `problem` is for when that
   * has gone on for too long. For `pausedMs` since its last report, it was not scanning.
   */
  quiet(problem: string, pausedMs?: number): void;
  /** Reports that the scanner is not listening. `problem` gives the cause and the cure. */
  down(problem: string): void;
  /** Reports that the scanner has been replaced by another, so this one must no longer be waited for. */
  replaced(): void;
}

/** The kind of the scanners that Home Assistant's integration forwards. */
export const PROXY = "proxy";

export interface ScannerTraits {
  /** The id that stored files know it by, where the list of scanners is not at hand to tell that from its name. */
  readonly id?: string | undefined;
  readonly name: string;
  readonly room: string;
  /** The real name of a node's room, where `room` is only a level of its topics. */
  readonly roomName?: string | undefined;
  /** The id of the area that Home Assistant has it in. */
  readonly area?: string | undefined;
  readonly kind: string;
  /** It is this machine's own radio. An `optional` one, which the config does not ask for, may not exist at all. */
  readonly local?: "configured" | "optional" | undefined;
  /** It may be no scanner at all, so it is not waited for until it has listened. */
  readonly tentative?: boolean;
  /** It reports each device only this often, however often it hears it. */
  readonly reportMs?: number;
  /** The settings by which it leaves devices out. */
  readonly filters?: readonly ReportFilter[];
  /** Only what it hears shows that it listens, so its silences are judged by what is usual for it. */
  readonly byHabits?: boolean;
  /** It is a recording or a simulation, which has listened from the start and cannot fail. */
  readonly infallible?: boolean;
  /** Whether it is about to report this address. Only a recording can know. */
  readonly isAboutToHear?: (address: string) => boolean;
  /** This is added to each RSSI, because some receivers are more sensitive than others. */
  readonly rssiOffset?: number;
}

export interface ScannerInfo extends ScannerTraits {
  /** Asks for a report soon, because a departure is waiting for it. */
  check(): void;
  /** Its Bluetooth adapter's own address, once that is known. */
  readonly address?: () => string | undefined;
  /** Asks it to try harder to recover, because it answers but seems to have gone deaf. */
  readonly recover?: () => void;
  /** Asks a Classic address for its name. It never rejects. */
  readonly probe?: (address: string) => Promise<ProbeResult>;
  /** Looks for Classic devices in pairing mode, unless a probe needs the radio. It never rejects. */
  readonly inquire?: Pager["inquire"];
}

/** What scanners report to. */
export interface ScannerListener {
  attach(scanner: ScannerInfo): ScannerFeed;

  /** The shortest stale timeout in force, in milliseconds. */
  shortestTimeout(): number;
  /** The earliest time at which a device may be marked away. */
  nextDeparture(): number;
}

export interface Scanner {
  stop(): Promise<void>;
}
