// The two topics that users name for their own use: `mqtt.refresh_topic` and `mqtt.will`.

import { RateLimit } from "../../support/rate-limit.ts";
import type { ExtensionContext } from "../extension.ts";

export function serveUserTopics({ config, mqtt, events, clock }: ExtensionContext): void {
  const { refresh_topic, will, offline_delay } = config.mqtt;
  if (refresh_topic) {
    // Without a limit, a state that is reported on this same topic would refresh for ever.
    const limit = new RateLimit(clock, 1, 3);
    mqtt.connection.subscribe(refresh_topic, ({ retained }) => {
      if (retained || !limit.take()) return;
      mqtt.retained.sync();
      events.emit("refresh");
    });
  }
  if (will) {
    const { topic, payload, online, retain } = will;
    const connection = mqtt.connectWithWill("will", { topic, payload, retain, delayMs: offline_delay });
    if (online !== undefined) connection.on("connect", () => connection.publish(topic, online, { qos: 1, retain }));
  }
}
