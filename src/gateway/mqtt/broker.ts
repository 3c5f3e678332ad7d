import type { Config } from "../../config/complete.ts";
import type { ConnectionOptions } from "../../io/mqtt/connection.ts";
import type { BrokerAccess } from "../../io/mqtt/settings.ts";
import { showUrl } from "../../io/mqtt/settings.ts";
import type { Disk } from "../../io/storage/disk.ts";
import type { RadioDriver } from "../../scanners/radio/radio.ts";
import type { OutputStatus } from "../../support/bounded-output.ts";
import type { Clock } from "../../support/clock.ts";
import type { Log } from "../../support/log.ts";
import { shortHash, slug } from "../../support/text.ts";

const MQTT_PORT = 1883;

export interface Broker {
  access(): Promise<BrokerAccess>;
  readonly dial?: ConnectionOptions["dial"];
  close(): Promise<void>;
  /** Why Home Assistant cannot use it, with the cure. */
  readonly shortcoming?: string | undefined;
}

export interface NodeOptions {
  readonly clock: Clock;
  readonly log: Log;
  /** Instead of the one that the config names. */
  readonly broker?: Broker;
  /** Instead of the adapter that the config names, and of the real disk. */
  readonly driver?: RadioDriver;
  readonly disk?: Disk;
  /** `false` opens no port. */
  readonly http?: false;
  /** Takes what the programs of rules print. */
  readonly print?: (line: string) => void;
  /** Where the log and `print` go, so that the lines that they drop can be shown. */
  readonly outputs?: readonly OutputStatus[];
}

/** The configured broker, or else an embedded one, which is only loaded then. */
export async function findBroker({ mqtt }: Config, log: Log): Promise<Broker> {
  const { url, username, password, tls } = mqtt;
  if (url) return { access: async () => ({ url, username, password, tls }), close: async () => {} };

  const { startEmbeddedBroker } = await import("../../io/mqtt/embedded.ts");
  const embedded = await startEmbeddedBroker({ ...mqtt.embedded, usualPort: MQTT_PORT, username, password }, log);
  const shortcoming =
    `Running an embedded broker at ${showUrl(embedded.url)}. Home Assistant cannot use it, as it lacks MQTT 5: ` +
    "enter Home Assistant's broker under Settings on the web page, or set mqtt.url, mqtt.username and mqtt.password.";
  log.info(shortcoming);
  return {
    access: async () => ({ url: embedded.url, username: username ?? "inrange", password }),
    close: embedded.close,
    shortcoming,
  };
}

/** The same at every start, which `offline_delay` needs, and different for each node and base topic. */
export function clientId({ mqtt, node }: Config): string {
  return mqtt.client_id ?? `inrange-${slug(node.name)}-${shortHash(`${node.role} ${node.name} ${mqtt.base_topic}`)}`;
}
