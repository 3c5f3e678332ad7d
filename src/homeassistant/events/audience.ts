// Follows whether Home Assistant would act on an event now. An event is not retained, so one that it misses is gone.

import { BIRTH_TOPIC } from "../bridge.ts";
import type { IntegrationLink } from "../integration/link.ts";
import { type BrokerParts, OFFLINE, ONLINE } from "../settings.ts";

/** Home Assistant tries a broker again every 10 s, and says 5 s later that it is back. It says nothing if it never left. */
const RECONNECT_MS = 20_000;
/** The owner can switch its birth message off, and the will of an old connection can come after it. So no wait is endless. */
const RESTART_MS = 10 * 60_000;
/** The hub may have missed the birth message while it was away itself. */
const UNSEEN_RESTART_MS = 3 * 60_000;

export class Audience {
  private heldUntil = -Infinity;

  /** `isAway`: Home Assistant has gone, and has not been seen to come back. `changed` is called at each word of it. */
  constructor(
    private readonly parts: BrokerParts,
    link: IntegrationLink,
    public isAway: boolean,
    changed: () => void,
  ) {
    const { connection, topics, clock } = parts;
    const take = (isAway: boolean) => {
      this.isAway = isAway;
      this.heldUntil = isAway ? clock.now() + RESTART_MS : -Infinity;
      changed();
    };
    for (const topic of new Set([BIRTH_TOPIC, `${topics.prefix}/status`]))
      connection.subscribe(topic, ({ payload, retained }) => {
        if (!retained && (payload === ONLINE || payload === OFFLINE)) take(payload === OFFLINE);
      });
    link.on("registry", ({ ready }) => take(!ready));
    let waitMs = 0;
    connection.on("connect", () => {
      this.heldUntil = clock.now() + (this.isAway ? UNSEEN_RESTART_MS : waitMs);
      waitMs = RECONNECT_MS;
    });
  }

  /** An event that comes while its entity is unavailable triggers nothing, so the hub's `online` goes first. */
  get isListening(): boolean {
    const { retained, clock } = this.parts;
    if (!retained.isOnline || clock.now() < this.heldUntil) return false;
    this.isAway = false;
    return true;
  }
}
