import { Timer } from "../../support/clock.ts";
import { parseObject } from "../../support/json.ts";
import { hasRoomFor, NO_BROKER, type RemoteOptions } from "../remote.ts";
import type { Scanner } from "../scanner.ts";
import { type Batch, integrationSchema, satelliteTopic } from "./protocol.ts";
import { ProxyLink } from "./proxy-link.ts";

/** An integration that has announced itself has sent a batch for each of its scanners by this time. */
const FIRST_BATCH_MS = 6000;

/** Attaches each scanner that Home Assistant's inrange integration forwards. */
export class Proxies implements Scanner {
  private readonly links = new Map<string, ProxyLink>();
  private readonly blame: Timer;

  /**
   * `isHeard` says whether the adapter with an address is a scanner already. `offered` is told how many scanners Home
   * Assistant has, each time that its integration says so.
   */
  constructor(
    private readonly options: RemoteOptions,
    private readonly isHeard: (address: string) => boolean,
    offered: (scanners: number) => void,
  ) {
    const { connection, root, clock } = options;
    this.blame = new Timer(clock, () => {
      for (const link of this.links.values()) link.forwarding();
    });
    connection.subscribe(satelliteTopic(root, "home-assistant", "integration"), ({ payload }) => {
      const integration = integrationSchema.safeParse(parseObject(payload)).data;
      if (!integration) return;
      offered(integration.scanners);
      if (!this.blame.pending) this.blame.set(FIRST_BATCH_MS);
    });
    connection.on("disconnect", () => {
      this.blame.cancel();
      for (const link of this.links.values()) link.down(NO_BROKER);
    });
    connection.on("connect", () => {
      for (const link of this.links.values()) link.expect();
    });
  }

  take(id: string, batch: Batch): void {
    if (!this.links.has(id) && hasRoomFor(this.links, this.options)) this.links.set(id, new ProxyLink(this.options));
    const link = this.links.get(id);
    if (batch.address !== undefined && this.isHeard(batch.address.toUpperCase())) link?.skip(batch);
    else link?.take(batch);
  }

  async stop(): Promise<void> {
    this.blame.cancel();
    for (const link of this.links.values()) link.stop();
  }
}
