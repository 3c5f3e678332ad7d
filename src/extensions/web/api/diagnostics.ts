import { shownIdentities } from "../../../advert/identity.ts";
import { messageOf } from "../../../support/errors.ts";
import type { WebContext } from "../context.ts";
import { toldActivity } from "./activity-routes.ts";
import type { BrokerStatus } from "./answers.ts";
import { sensorList } from "./sensor-routes.ts";
import { overview } from "./views.ts";

const ENTRIES = 300;

async function recentActivity({ journal }: WebContext) {
  try {
    return (await toldActivity(journal.reader, { limit: ENTRIES })).entries;
  } catch (error) {
    return messageOf(error);
  }
}

/**
 * Each part is chosen, and none is passed on whole that could hold a secret. Rules and the host's sensors are only
 * counted, since their URLs and commands often have a token in them.
 */
export async function diagnostics(context: WebContext, broker: BrokerStatus) {
  const { config, home, mqtt } = context;
  const { bluetooth, node, presence, scanners, classic } = config;
  const { base_topic, discovery_prefix, discovery, qos, offline_delay } = config.mqtt;
  const devices = [...home.devices.values()].map((device) => {
    const { id, stale_timeout, min_timeout, max_timeout, min_rssi, scanner_hold } = device.settings;
    const identities = shownIdentities(device.settings).map(({ kind }) => kind);
    const timeout = home.explainTimeout(device);
    return { id, identities, stale_timeout, min_timeout, max_timeout, min_rssi, scanner_hold, timeout };
  });
  return {
    system: {
      node: process.version,
      platform: process.platform,
      arch: process.arch,
      uptime_s: Math.round(process.uptime()),
    },
    ...overview(context),
    broker: {
      ...broker,
      url: broker.url?.split("/").slice(0, 3).join("/"),
      username: undefined,
      mqtt_version: mqtt.connection.protocolVersion,
    },
    settings: {
      ...{ bluetooth, node, presence, scanners, classic, devices },
      mqtt: { base_topic, discovery_prefix, discovery, qos, offline_delay },
      counts: config.extensions.counts,
    },
    evidence: sensorList(context),
    activity: await recentActivity(context),
  };
}
