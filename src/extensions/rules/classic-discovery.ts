// Looks for Classic devices that are in pairing mode, such as a game controller, for `appears` and `lost` rules. What it
// finds never counts towards presence.

import type { ExtensionContext } from "../../gateway/extension.ts";
import { departureDue } from "../../presence/reducer.ts";
import { timeout } from "../../presence/timeouts.ts";
import type { Inquiry } from "../../scanners/radio/classic/commands.ts";
import { type Clock, Timer } from "../../support/clock.ts";
import type { Log } from "../../support/log.ts";
import { MOST_ADDRESSES } from "./heard-addresses.ts";

/** An inquiry this long tries each of Classic Bluetooth's frequencies. It is also the longest that a page takes. */
const INQUIRY_MS = 5120;
/** The radio is left to the scan for this long after each inquiry. */
const REST_MS = 10_000;
const RETRY_MS = 1000;
/** One inquiry can miss a device that is there, so it is gone only after this much searching in vain. */
const GONE_AFTER_MS = 2.5 * INQUIRY_MS;
const STARVED_MS = 10 * 60_000;

interface ClassicListener {
  /** Whether any rule is about this address. Without an address: whether any rule watches addresses at all. */
  wants(address?: string): boolean;
  found(address: string, name: string | undefined, scanner: string): void;
  gone(address: string): void;
}

export class ClassicDiscovery {
  /** How long each device that was found has been searched for in vain since. */
  private readonly missedMs = new Map<string, number>();
  private readonly timer: Timer;
  private searchedAt: number;
  private problem: string | undefined;
  private stopped = false;

  constructor(
    private readonly home: ExtensionContext["home"],
    private readonly clock: Clock,
    private readonly log: Log,
    private readonly listener: ClassicListener,
  ) {
    this.searchedAt = clock.now();
    this.timer = new Timer(clock, () => void this.search().then((waitMs) => this.stopped || this.timer.set(waitMs)));
    this.timer.set(RETRY_MS);
  }

  stop(): void {
    this.stopped = true;
    this.timer.cancel();
  }

  /**
   * The radio can miss adverts meanwhile. So it is lent only while every tracked device has more than half of its
   * timeout left afterwards, in which its next advert is heard.
   */
  private radioIsSpare(): boolean {
    const endsAt = this.clock.now() + INQUIRY_MS;
    return [...this.home.devices.values()].every(
      ({ presence, settings }) => departureDue(presence, settings) - endsAt >= timeout(presence, settings) / 2,
    );
  }

  /** Returns the time until the next search. */
  private async search(): Promise<number> {
    const radio = [...this.home.scanners.values()].find((one) => one.listening && this.home.link(one)?.inquire);
    const needsName = (address: string) =>
      !this.missedMs.has(address) && this.listener.wants(address) && this.radioIsSpare();

    if (!this.listener.wants()) this.searchedAt = this.clock.now();
    const inquiry =
      this.listener.wants() && this.radioIsSpare()
        ? await (radio && this.home.link(radio))?.inquire?.(INQUIRY_MS, needsName)
        : undefined;
    if (this.stopped) return 0;
    if (radio && inquiry && !("problem" in inquiry)) {
      this.problem = undefined;
      this.searchedAt = this.clock.now();
      this.take(inquiry, radio.id);
    } else if (inquiry && "problem" in inquiry) {
      this.warn(inquiry.problem);
    } else if (this.clock.now() - this.searchedAt > STARVED_MS) {
      this.warn(
        radio
          ? "The radio has been needed for presence for ten minutes. Run these rules in a second inrange, on another adapter."
          : "It needs a working adapter on this computer.",
      );
    }
    return inquiry ? REST_MS : RETRY_MS;
  }

  private take({ found, searchedMs }: Inquiry, scanner: string): void {
    for (const [address, missedMs] of this.missedMs) this.missedMs.set(address, missedMs + searchedMs);
    for (const { address, name } of found) {
      if (!this.listener.wants(address) || (!this.missedMs.has(address) && this.missedMs.size >= MOST_ADDRESSES))
        continue;
      this.missedMs.set(address, 0);
      this.listener.found(address, name, scanner);
    }
    for (const [address, missedMs] of this.missedMs) {
      if (missedMs < GONE_AFTER_MS) continue;
      this.missedMs.delete(address);
      this.listener.gone(address);
    }
  }

  private warn(problem: string): void {
    if (problem !== this.problem) this.log.warn(`Classic devices are not being looked for. ${problem}`);
    this.problem = problem;
  }
}
