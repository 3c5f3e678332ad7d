import type { Message } from "../../io/mqtt/subscriptions.ts";
import { parseObject } from "../../support/json.ts";
import { hasRoomFor, NO_BROKER, OFFLINE, type RemoteOptions } from "../remote.ts";
import type { Scanner } from "../scanner.ts";
import { type Batch, probedSchema, type SatelliteLeaf, satelliteSchema, satelliteTopic } from "./protocol.ts";
import { SatelliteLink } from "./satellite-link.ts";

/** Attaches every satellite that publishes on the broker as a scanner. */
export class Satellites implements Scanner {
  private readonly links = new Map<string, SatelliteLink>();

  constructor(private readonly options: RemoteOptions) {
    this.on("health", (id, { payload }) => {
      const satellite = satelliteSchema.safeParse(parseObject(payload)).data;
      const link = satellite && this.link(id);
      if (satellite && link && !link.introduced) link.introduce(satellite);
    });
    this.on("state", (id, { payload }) => payload === "offline" && this.links.get(id)?.down(OFFLINE));
    this.on("probed", (id, { payload, retained }) => {
      const reply = retained ? undefined : probedSchema.safeParse(parseObject(payload)).data;
      if (reply) this.links.get(id)?.answer(reply.id, reply.result);
    });
    options.connection.on("disconnect", () => {
      for (const link of this.links.values()) link.down(NO_BROKER);
    });
    options.connection.on("connect", () => {
      for (const link of this.links.values()) link.expect();
    });
  }

  async stop(): Promise<void> {
    for (const link of this.links.values()) link.stop();
  }

  private on(leaf: SatelliteLeaf, handler: (id: string, message: Message) => void): void {
    const { connection, root } = this.options;
    connection.subscribe(satelliteTopic(root, "+", leaf), (message) =>
      handler(message.topic.split("/").at(-2) ?? "", message),
    );
  }

  private link(id: string): SatelliteLink | undefined {
    if (!this.links.has(id) && hasRoomFor(this.links, this.options))
      this.links.set(id, new SatelliteLink(id, this.options));
    return this.links.get(id);
  }

  take(id: string, batch: Batch): void {
    this.link(id)?.take(batch);
  }
}
