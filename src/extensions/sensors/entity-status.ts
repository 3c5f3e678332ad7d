import { problem } from "../../engine/problems.ts";
import type { ExtensionContext } from "../../gateway/extension.ts";
import { OFFLINE, ONLINE } from "../../homeassistant/settings.ts";
import type { Log } from "../../support/log.ts";
import { type HostEntity, hostDiscovery } from "./discovery.ts";

/**
 * Publishes a sensor's or an actuator's topics, and tells Home Assistant, the log and the web page whether it works.
 */
export class EntityStatus {
  readonly log: Log;
  private readonly title: string;
  private fault: string | undefined;

  constructor(
    private readonly context: ExtensionContext,
    private readonly branch: "sensors" | "actuators",
    private readonly owner: { readonly id: string; readonly name: string },
  ) {
    this.log = context.log.part("sensors");
    this.title = `The ${branch.slice(0, -1)} "${owner.name}" is unavailable`;
    this.set("availability", OFFLINE);
    context.problems.add(() => problem("host_entity_unavailable", this.fault, owner.id, this.title));
  }

  topic(leaf: string): string {
    return this.context.mqtt.topics.host(this.branch, this.owner.id, leaf);
  }

  set(leaf: string, payload: string): void {
    this.context.mqtt.retained.set(this.topic(leaf), payload);
  }

  announce(entities: readonly HostEntity[]): void {
    const { config, mqtt } = this.context;
    if (!config.mqtt.discovery) return;
    for (const [topic, payload] of hostDiscovery(mqtt.topics, this.branch, this.owner, entities, config.mqtt.qos))
      mqtt.retained.set(topic, payload);
  }

  works(): void {
    if (this.fault) this.log.info(`"${this.owner.name}" works again`);
    this.fault = undefined;
    this.set("availability", ONLINE);
  }

  /** `fault` gives the cause and the cure. */
  fails(fault: string): void {
    this.fault = `${fault}.`;
    this.log.warn(`${this.title}. ${this.fault}`);
    this.set("availability", OFFLINE);
  }
}
