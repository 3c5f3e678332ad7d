// The page's "Test" for a broker: whether it takes the login and inrange's messages, and has Home Assistant on it.

import type { Config } from "../../config/complete.ts";
import { Topics } from "../../homeassistant/topics.ts";
import { connectFault, publishFault } from "../../io/mqtt/faults.ts";
import { type BrokerAccess, showUrl } from "../../io/mqtt/settings.ts";
import { login, tryPublish } from "../../io/mqtt/trial.ts";
import type { Clock } from "../../support/clock.ts";

/** The faults name the config's keys, but here the user has typed into a form. */
function inFormWords(fault: string): string {
  return fault
    .replace("mqtt.username and mqtt.password", "the user name and the password")
    .replace(/(?:in )?mqtt\.url/, (key) => (key.startsWith("in") ? "in the address" : "the address"));
}

export async function testBroker(access: BrokerAccess, { mqtt }: Config, clock: Clock) {
  const broker = showUrl(access.url);
  const client = await login(access, "test").catch((error) => inFormWords(connectFault(error, broker)));
  if (typeof client === "string") return { works: false, message: client };
  const topics = new Topics(mqtt.base_topic, mqtt.discovery_prefix);
  const seen = new Map<string, string>();
  client.on("message", (topic, payload) => seen.set(topic, payload.toString()));
  const own = await tryPublish(client, `${topics.base}/bridge/doctor`, seen, clock);
  // This topic has a node id level, which Home Assistant subscribes to and a running gateway does not.
  const discoveryTopic = topics.discovery("device_tracker", "inrange/doctor");
  const discovery = mqtt.discovery ? await tryPublish(client, discoveryTopic, seen, clock) : undefined;
  client.end(true);
  if (!own.allowed) return { works: false, message: publishFault(`${topics.base}/#`) };
  if (discovery?.allowed === false) return { works: false, message: publishFault(`${topics.prefix}/#`) };
  const listening = discovery?.subscribers
    ? " Something listens for new devices there, which is most likely Home Assistant."
    : " Home Assistant is not listening there yet: add its MQTT integration, with this broker.";
  return {
    works: true,
    unheard: discovery?.subscribers === false || undefined,
    message: `The broker at ${broker} works.${discovery?.subscribers === undefined ? "" : listening}`,
  };
}
