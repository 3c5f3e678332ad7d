// Decides what a scanner of Home Assistant's has shown of its listening. Only its adverts are evidence, because Home
// Assistant goes on listing a proxy for two minutes after it has lost power.

import type { RemoteOptions } from "../remote.ts";
import { PROXY, type ScannerFeed } from "../scanner.ts";
import { BatchLink } from "./batch-link.ts";
import type { Batch } from "./protocol.ts";
import { NOT_FORWARDED, proxyProblem } from "./proxy-faults.ts";

/** A proxy that hears nothing for this long is down. */
const DEAF_MS = 10_000;
/** A shorter silence is a gap if it is longer than this, and this many times as long as those before it. */
const SHORTEST_GAP_MS = 3000;
const UNUSUAL = 2.5;

export class ProxyLink extends BatchLink {
  /** These times are the sender's. */
  private run = { id: "", startedAt: 0 };
  private heardAt = -Infinity;
  private usualSilenceMs = 0;
  private duplicate = false;

  constructor(options: RemoteOptions) {
    super(options, NOT_FORWARDED);
  }

  protected traits() {
    return { kind: PROXY, tentative: this.duplicate, address: () => this.address };
  }

  /** Its adapter is another scanner's already, so it is retired if it was ever counted. */
  skip(batch: Batch): void {
    if (!this.duplicate)
      this.options.log.info(`Home Assistant's ${batch.name} is an adapter that is heard already, so it is left out`);
    this.duplicate = true;
    this.introduce({ name: batch.name, room: batch.room }).replaced();
    this.stop();
  }

  protected problemIn({ run, t, proven, proxy, fault }: Batch): string | undefined {
    if (run !== this.run.id) {
      this.run = { id: run, startedAt: t };
      this.heardAt = -Infinity;
    }
    if (fault !== undefined) return proxyProblem(proxy, fault === "disconnected" ? fault : "failed");
    const silence = proven ?? t - Math.max(this.heardAt, this.run.startedAt);
    return silence > DEAF_MS ? proxyProblem(proxy, "silent") : undefined;
  }

  protected override relay(batch: Batch, late: number, feed: ScannerFeed): void {
    // An empty batch only repeats an earlier proof, which must not bring back a proxy that has been down since.
    if (batch.adverts.length === 0) return;
    const heardAt = batch.t - (batch.proven ?? 0);
    const silence = heardAt - this.heardAt;
    if (silence > Math.max(SHORTEST_GAP_MS, UNUSUAL * this.usualSilenceMs)) this.pause = "gap";
    if (silence <= DEAF_MS) this.usualSilenceMs = Math.max(silence, this.usualSilenceMs - silence / 100);
    this.heardAt = heardAt;
    super.relay(batch, late, feed);
  }
}
