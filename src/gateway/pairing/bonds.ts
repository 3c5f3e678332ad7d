// Removes the bonds that pairing windows have made, whether in this run or in one that was killed.

import type { PairingAdapter } from "../../scanners/radio/pairing/adapter.ts";
import { Timer } from "../../support/clock.ts";
import { messageOf } from "../../support/errors.ts";
import { count } from "../../support/text.ts";
import type { PairingHost } from "./host.ts";
import { type Unfinished, unfinishedFile } from "./unfinished.ts";

const RETRY_MS = 30_000;

export class Bonds {
  private readonly file: ReturnType<typeof unfinishedFile>;
  private readonly retry: Timer;
  /** The visitors whose bonds may still exist: of the windows that have closed, and of the one that is open. */
  private closed: Unfinished[];
  private open: Unfinished | undefined;
  private removing: Promise<void> = Promise.resolve();
  private stopped = false;

  constructor(
    private readonly host: PairingHost,
    private readonly adapter: PairingAdapter,
  ) {
    this.file = unfinishedFile(host);
    this.closed = this.file.read();
    this.retry = new Timer(host.clock, () => void this.removeClosed());
  }

  /** Notes the open window's visitors. Rejects with the cause and cure if they cannot be saved. */
  note(visitors: Unfinished | undefined): Promise<void> {
    this.retry.cancel();
    this.open = visitors;
    return this.save();
  }

  /** Spares this identity's bond, provided that a device is tracked by it when the others are removed. */
  keep(identity: string): Promise<void> {
    return this.note(this.open && { ...this.open, kept: identity });
  }

  /** Removes all that were noted. What fails is tried again later. */
  remove(): Promise<void> {
    if (this.open) this.closed.push(this.open);
    this.open = undefined;
    return this.removeClosed();
  }

  stop(): void {
    this.stopped = true;
    this.retry.cancel();
  }

  private removeClosed(): Promise<void> {
    this.removing = this.removing.then(async () => {
      if (this.closed.length === 0) return;
      for (const visitors of [...this.closed]) await this.removeOne(visitors);
      await this.save().catch((error) => this.host.log.warn(messageOf(error)));
    });
    return this.removing;
  }

  private async removeOne(visitors: Unfinished): Promise<void> {
    const { home, log } = this.host;
    try {
      // A device that cannot be read just now may be tracked by one of these bonds.
      if (home.settings.unread.devices) throw new Error(home.settings.unread.devices);
      const tracked = [...home.devices.values()].flatMap(({ settings }) => settings.mac ?? []);
      const keep = tracked.filter((address) => address === visitors.kept);
      const removed = await this.adapter.remove(visitors, keep);
      this.closed = this.closed.filter((other) => other !== visitors);
      if (removed > 0) log.info(`Removed ${count(removed, "device")} that pairing had left on the adapter`);
    } catch (error) {
      log.warn(`A phone may still be paired with this host; inrange keeps trying to remove it. ${messageOf(error)}`);
      if (!this.stopped) this.retry.set(RETRY_MS);
    }
  }

  private save(): Promise<void> {
    return this.file.write(this.open ? [...this.closed, this.open] : this.closed);
  }
}
