import type { Config } from "../config/complete.ts";
import { BIRTH_TOPIC } from "../homeassistant/bridge.ts";
import { satelliteDiscovery } from "../homeassistant/satellite-discovery.ts";
import { OFFLINE, ONLINE } from "../homeassistant/settings.ts";
import { Topics } from "../homeassistant/topics.ts";
import { nodeServer } from "../io/http/node-server.ts";
import { Connection } from "../io/mqtt/connection.ts";
import { LIVE, LiveTopic } from "../io/mqtt/live-topic.ts";
import { RetainedSet } from "../io/mqtt/retained.ts";
import { chooseDriver } from "../scanners/radio/drivers.ts";
import { Forwarder } from "../scanners/satellites/forwarder.ts";
import { PROTOCOL_VERSION, probeSchema, type SatelliteLeaf, satelliteTopic } from "../scanners/satellites/protocol.ts";
import { every } from "../support/clock.ts";
import { parseObject } from "../support/json.ts";
import { slug } from "../support/text.ts";
import { VERSION } from "../support/version.ts";
import { clientId, findBroker, type NodeOptions } from "./mqtt/broker.ts";
import { startRadio } from "./scanning/start.ts";

const HEALTH_INTERVAL_MS = 60_000;

/** Wires a radio to the broker. A satellite has no devices and no keys, and keeps nothing. */
export async function startSatellite(config: Config, options: NodeOptions) {
  const { clock } = options;
  const { mqtt, node } = config;
  const log = options.log.part("mqtt");
  const broker = options.broker ?? (await findBroker(config, log));
  const driver = options.driver ?? (await chooseDriver(config.bluetooth, clock));
  const id = slug(node.name);
  const topic = (leaf: SatelliteLeaf) => satelliteTopic(mqtt.satellite_topic, id, leaf);

  const will = { topic: topic("state"), payload: OFFLINE, delayMs: mqtt.offline_delay, qos: mqtt.qos };
  const connection = new Connection({
    access: broker.access,
    dial: broker.dial,
    clientId: clientId(config),
    will,
    clock,
    log,
  });
  const status = { topic: will.topic, online: ONLINE, offline: OFFLINE };
  const retained = new RetainedSet(connection, status, mqtt.qos, clock, log);
  const batches = new LiveTopic(topic("adverts"), connection, retained.refusals, clock);
  if (mqtt.discovery) {
    const topics = new Topics(mqtt.base_topic, mqtt.discovery_prefix);
    for (const message of satelliteDiscovery(topics, mqtt.satellite_topic, id, node.name, mqtt.qos))
      retained.set(...message);
  }
  connection.subscribe(BIRTH_TOPIC, (message) => message.payload === ONLINE && !message.retained && retained.sync());

  let counted = { at: clock.now(), adverts: 0 };
  const startedAt = counted.at;
  const publishHealth = () => {
    const { listening, problem, adverts } = forwarder;
    const rate = (adverts - counted.adverts) / Math.max((clock.now() - counted.at) / 1000, 1);
    counted = { at: clock.now(), adverts };
    const uptime = Math.round((counted.at - startedAt) / 1000);
    const health = {
      version: VERSION,
      name: node.name,
      room: node.room,
      listening,
      problem,
      uptime,
      advert_rate: Math.round(rate * 10) / 10,
    };
    retained.set(topic("health"), JSON.stringify(health));
    retained.release();
  };
  const forwarder = new Forwarder({
    node,
    clock,
    changed: publishHealth,
    send: (...parts) => batches.send(parts.map((part) => JSON.stringify(part))),
    largestPayload: () => batches.largestPayload,
    congested: () => connection.congested,
  });
  const stopHealth = every(clock, HEALTH_INTERVAL_MS, publishHealth);
  const radio = driver && startRadio(config, driver, forwarder, clock, options.log);

  connection.subscribe(topic("probe"), async (message) => {
    const request = message.retained ? undefined : probeSchema.safeParse(parseObject(message.payload)).data;
    const result = request && (await forwarder.radio?.probe?.(request.address));
    if (result)
      connection.publish(topic("probed"), JSON.stringify({ version: PROTOCOL_VERSION, id: request.id, result }), LIVE);
  });
  connection.subscribe(topic("recover"), (message) => message.retained || forwarder.radio?.recover?.());
  connection.open();

  const http = nodeServer(
    config.http,
    () => ({
      scanners: [forwarder.listening],
      brokerConnected: connection.connected,
      brokerRefuses: retained.problem !== undefined,
    }),
    clock,
    options.log,
  );
  if (options.http !== false) await http.start();

  return {
    reload(): void {},
    async stop(): Promise<void> {
      for (const stop of [stopHealth, forwarder.stop, () => http.stop()]) stop();
      await connection.close();
      await Promise.all([radio?.stop(), broker.close()]);
    },
  };
}
