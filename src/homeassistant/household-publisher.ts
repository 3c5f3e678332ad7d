// Publishes the household's state, and repeats it so that Home Assistant can tell when the hub has gone.

import { RetainedGroup } from "../io/mqtt/retained.ts";
import type { HouseholdReport } from "../presence/report.ts";
import { type Cancel, every } from "../support/clock.ts";
import { gatewayDiscovery } from "./gateway-discovery.ts";
import { type PublisherParts, UNKNOWN } from "./settings.ts";

/** A state that is repeated unchanged makes no row in Home Assistant's database. */
const HEARTBEAT_MS = 20_000;
/** A broker that loses power with the hub comes back with its stored `online`, and no will is ever sent. */
const EXPIRE_AFTER_MS = 3 * HEARTBEAT_MS;

export class HouseholdPublisher {
  readonly stop: Cancel;

  /** Make it before the devices' publisher, because older Home Assistant releases drop a `via_device` that they do not know. */
  constructor(private readonly options: PublisherParts) {
    const { settings, topics, connection, retained, clock } = options;
    // A restart within `offline_delay` must stay invisible.
    const expireAfterS = Math.ceil((EXPIRE_AFTER_MS + settings.offline_delay) / 1000);
    // A broker that crashes comes back with what it last saved, which may be a `not_home` from half an hour ago.
    connection.expiries.set(topics.household, expireAfterS);
    if (settings.discovery) new RetainedGroup(retained).replace(gatewayDiscovery(topics, settings.qos, expireAfterS));
    this.stop = every(clock, HEARTBEAT_MS, () => {
      const state = retained.payloadOf(topics.household);
      if (state) retained.force(topics.household, state);
    });
  }

  update({ state, reason, awaiting }: HouseholdReport): void {
    const { topics, retained } = this.options;
    // The attributes go first, so that an automation triggered by the state reads the ones that belong to it.
    retained.set(topics.householdAttributes, JSON.stringify({ reason, awaiting }));
    retained.set(topics.household, state === "unknown" ? UNKNOWN : state);
  }
}
