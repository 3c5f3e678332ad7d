// Checks the login to the broker, the rights to publish, its size limits, and whether Home Assistant is listening.

import type { Config } from "../../config/complete.ts";
import { BIRTH_TOPIC } from "../../homeassistant/bridge.ts";
import { ONLINE } from "../../homeassistant/settings.ts";
import { Topics } from "../../homeassistant/topics.ts";
import { connectFault, publishFault } from "../../io/mqtt/faults.ts";
import { showUrl } from "../../io/mqtt/settings.ts";
import { ANSWER_MS, login, tryPublish } from "../../io/mqtt/trial.ts";
import { type Clock, within } from "../../support/clock.ts";
import { slug } from "../../support/text.ts";
import { type Diagnosis, failure, ok, warning } from "./finding.ts";
import { checkMessageSize } from "./message-size.ts";

/** The search for refused topics stops at this many, since each can take `ANSWER_MS`. */
const MOST_DENIED = 3;
const SET_UP_MQTT = "Add the MQTT integration in Home Assistant, with this broker and discovery prefix.";

export interface BrokerCheck {
  readonly findings: Diagnosis[];
  /** The state of each device by its id, if a gateway is online. */
  published?(id: string): string | undefined;
  /** Its latest health message, the household's attributes and its problems, if a gateway is online. */
  readonly running?: Readonly<Record<"health" | "household" | "problems", string | undefined>> | undefined;
}

/** A test topic in each branch where this node publishes, because an access list may allow one and not another. */
function testTopics({ node, mqtt, devices }: Config, topics: Topics): string[] {
  if (node.role === "satellite") return [`${mqtt.satellite_topic}/${slug(node.name)}/doctor`];
  const ofDevices = devices.map(({ id }) => topics.device(id, "doctor"));
  return [`${topics.base}/bridge/doctor`, `${topics.base}/household/doctor`, ...ofDevices];
}

export async function checkBroker(config: Config, clock: Clock): Promise<BrokerCheck> {
  const { url } = config.mqtt;
  if (!url) {
    return {
      findings: [
        failure("Broker", "none is set, and Home Assistant cannot use the embedded one. Set mqtt.url to its broker."),
      ],
    };
  }
  const access = { ...config.mqtt, url };
  const client = await login(access, "doctor").catch((error) => connectFault(error, showUrl(url)));
  if (typeof client === "string") return { findings: [failure("Broker", client)] };

  const topics = new Topics(config.mqtt.base_topic, config.mqtt.discovery_prefix);
  const seen = new Map<string, string>();
  client.on("message", (topic, payload) => seen.set(topic, payload.toString()));
  const reading = client
    .subscribeAsync([
      topics.status,
      topics.health,
      topics.household("attributes"),
      topics.problems,
      BIRTH_TOPIC,
      topics.device("+", "state"),
    ])
    .catch(() => {});
  await within(clock, ANSWER_MS, reading, () => {});

  const ownTopics = testTopics(config, topics);
  // This topic has a node id level, which Home Assistant subscribes to and a running gateway does not.
  const discoveryTopic = topics.discovery("device_tracker", "inrange/doctor");
  const denied: string[] = [];
  for (const topic of ownTopics) {
    if (denied.length < MOST_DENIED && !(await tryPublish(client, topic, seen, clock)).allowed) denied.push(topic);
  }
  const discovery = config.mqtt.discovery ? await tryPublish(client, discoveryTopic, seen, clock) : undefined;
  const allowed = ownTopics.slice(0, MOST_DENIED).find((topic) => !denied.includes(topic));
  client.end(true);

  const wholeBase = allowed === undefined && config.node.role === "hub";
  const refused = wholeBase ? [`${topics.base}/#`] : denied.map((topic) => topic.replace(/doctor$/, "#"));
  if (discovery?.allowed === false) refused.push(`${topics.prefix}/#`);
  const findings = [
    ok("Broker", `logged in to ${showUrl(url)}`),
    refused.length > 0
      ? failure("Publish rights", publishFault(refused.join(" or ")))
      : ok("Publish rights", "granted"),
    ...(allowed === undefined ? [] : await checkMessageSize(access, allowed, clock)),
  ];
  if (discovery?.subscribers) findings.push(ok("Home Assistant", "a client is subscribed to discovery"));
  else if (seen.get(BIRTH_TOPIC) === ONLINE) findings.push(ok("Home Assistant", "it says that it is online"));
  else if (discovery?.subscribers === false)
    findings.push(failure("Home Assistant", `nothing is listening for discovery. ${SET_UP_MQTT}`));
  else if (discovery)
    findings.push(warning("Home Assistant", `this broker does not show whether it is listening. ${SET_UP_MQTT}`));

  const online = seen.get(topics.status) === ONLINE;
  const running = online
    ? {
        health: seen.get(topics.health),
        household: seen.get(topics.household("attributes")),
        problems: seen.get(topics.problems),
      }
    : undefined;
  return { findings, running, published: (id) => (online ? seen.get(topics.device(id, "state")) : undefined) };
}
