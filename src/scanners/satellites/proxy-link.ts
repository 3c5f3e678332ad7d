// The hub's end of the batches of one of Home Assistant's scanners. Only its adverts are evidence that it listens,
// because Home Assistant goes on listing a proxy for two minutes after it has lost power.

import type { RemoteOptions } from "../remote.ts";
import { PROXY, type ScannerFeed } from "../scanner.ts";
import { BatchLink } from "./batch-link.ts";
import type { Batch } from "./protocol.ts";
import { NOT_FORWARDED, proxyProblem, STUCK_CONNECTING } from "./proxy-faults.ts";

export class ProxyLink extends BatchLink {
  /** The time of the latest batch, on the sender's clock. */
  private sentAt = Infinity;
  private make: string | undefined;
  private duplicate = false;

  constructor(options: RemoteOptions) {
    super(options, NOT_FORWARDED);
  }

  protected traits() {
    return { kind: PROXY, byHabits: true, tentative: this.duplicate, address: () => this.address };
  }

  /** Its adapter is another scanner's already, so it is retired if it was ever counted. */
  skip(batch: Batch): void {
    if (!this.duplicate)
      this.options.log.info(`Home Assistant's ${batch.name} is an adapter that is heard already, so it is left out`);
    this.duplicate = true;
    this.introduce({ name: batch.name, room: batch.room }).replaced();
    this.stop();
  }

  /** Home Assistant has said that it is forwarding, so it is not to blame if this proxy's batches have stopped. */
  forwarding(): void {
    if (this.isSilent && !this.duplicate) this.feed?.down(proxyProblem(this.make, "disconnected"));
  }

  protected problemIn({ proxy, fault, connecting }: Batch): string | undefined {
    this.make = proxy;
    if (fault === "disconnected") return proxyProblem(proxy, fault);
    return fault === undefined || connecting ? undefined : proxyProblem(proxy, "failed");
  }

  protected override relay(batch: Batch, late: number, feed: ScannerFeed): void {
    const { t, adverts, connecting, proxy } = batch;
    const sinceLastMs = this.pause ? 0 : Math.max(t - this.sentAt, 0);
    this.sentAt = t;
    // The proof in an empty batch is only that of an earlier advert.
    if (adverts.length > 0) super.relay(batch, late, feed);
    else {
      if (this.pause) feed.resumed(this.pause);
      this.pause = undefined;
      feed.quiet(connecting ? STUCK_CONNECTING : proxyProblem(proxy, "silent"), connecting ? sinceLastMs : 0);
    }
  }
}
