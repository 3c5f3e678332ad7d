// Publishes the states of the household and of its residents, and repeats them so that Home Assistant can tell when the
// hub has gone.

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
    const { settings, topics, connection, retained, announcements, clock } = options;
    const states = [topics.household("state"), topics.residents("state")];
    // A restart within `offline_delay` must stay invisible.
    const expireAfterS = Math.ceil((EXPIRE_AFTER_MS + settings.offline_delay) / 1000);
    // A broker that crashes comes back with what it last saved, which may be a `not_home` from half an hour ago.
    for (const topic of states) connection.expiries.set(topic, expireAfterS);
    if (settings.discovery) announcements.group()(gatewayDiscovery(topics, settings.qos, expireAfterS));
    this.stop = every(clock, HEARTBEAT_MS, () => {
      for (const topic of states) {
        const state = retained.payloadOf(topic);
        if (state) retained.force(topic, state);
      }
    });
  }

  update(whose: "household" | "residents", { state, reason, awaiting }: HouseholdReport): void {
    const { topics, retained } = this.options;
    // The attributes go first, so that an automation triggered by the state reads the ones that belong to it.
    retained.set(topics[whose]("attributes"), JSON.stringify({ reason, awaiting }));
    retained.set(topics[whose]("state"), state === "unknown" ? UNKNOWN : state);
  }

  /** `isOn` is missing while that is not known. */
  showGuestMode(isOn: boolean | undefined): void {
    const { topics, retained } = this.options;
    retained.set(topics.household("guest_mode"), isOn === undefined ? UNKNOWN : isOn ? "ON" : "OFF");
  }
}
