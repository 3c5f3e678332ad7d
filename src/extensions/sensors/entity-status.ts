import { problem } from "../../engine/problems.ts";
import type { ExtensionContext } from "../../gateway/extension.ts";
import { entity, objectId } from "../../homeassistant/entity.ts";
import { OFFLINE, ONLINE } from "../../homeassistant/settings.ts";
import type { Log } from "../../support/log.ts";

/** One entity of a sensor or an actuator on this host. `key` is empty for its main one. */
export interface HostEntity {
  readonly component: string;
  readonly key: string;
  readonly fields: Record<string, unknown>;
}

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
    const { discovery, qos } = this.context.config.mqtt;
    if (!discovery) return;
    const { topics, announcements } = this.context.mqtt;
    const { id, name } = this.owner;
    const own = `${topics.gatewayId}-${this.branch}-${id}`;
    const device = { identifiers: [own], name, via_device: topics.gatewayId };
    const owner = { topics, qos, device, availability: [topics.status, this.topic("availability")] };
    for (const { component, key, fields } of entities) {
      const uniqueId = key ? `${own}-${key}` : own;
      announcements.announce(entity(owner, `${component}.${objectId(id, key)}`, uniqueId, { name: null, ...fields }));
    }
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
