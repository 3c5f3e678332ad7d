// Tries a broker out, with a client of its own and no will, so that a running gateway is not disturbed.

import mqtt, { type MqttClient, type Packet } from "mqtt";
import { type Clock, within } from "../../support/clock.ts";
import { NO_SUBSCRIBERS, refusesVersion } from "./faults.ts";
import { accessOptions, type BrokerAccess } from "./settings.ts";

export const ANSWER_MS = 3000;

export async function login(access: BrokerAccess, purpose: string): Promise<MqttClient> {
  const attempt = (protocolVersion: 4 | 5) => {
    const clientId = `inrange-${purpose}-${process.pid}`;
    const options = {
      ...accessOptions(access),
      clientId,
      protocolVersion,
      reconnectPeriod: 0,
      connectTimeout: ANSWER_MS,
    };
    return new Promise<MqttClient>((resolve, reject) => {
      const client = mqtt.connect(options);
      client
        .on("connect", () => resolve(client))
        .on("error", reject)
        .on("close", () => reject(undefined));
    });
  };
  return attempt(5).catch((error) => (refusesVersion(error) ? attempt(4) : Promise.reject(error)));
}

/** Tests whether the broker takes a message. It is not retained, and no one acts on the topics that are tried. */
export async function tryPublish(
  client: MqttClient,
  topic: string,
  seen: ReadonlyMap<string, string>,
  clock: Clock,
  payload = "",
) {
  let reason: number | undefined;
  const noteReason = (packet: Packet) => {
    if (packet.cmd === "puback") reason = packet.reasonCode ?? 0;
  };
  client.on("packetreceive", noteReason);
  const attempt = async () => {
    const readBack = client.options.protocolVersion !== 5;
    if (readBack) await client.subscribeAsync(topic);
    await client.publishAsync(topic, payload, { qos: 1 });
    if (!readBack) return { allowed: true, subscribers: reason !== NO_SUBSCRIBERS };
    // MQTT 3.1.1 acknowledges a refused message too. An allowed one has been echoed by the time this unsubscribe is
    // answered.
    await client.unsubscribeAsync(topic);
    return { allowed: seen.has(topic) };
  };
  const refused = (): { allowed: boolean; subscribers?: boolean } => ({ allowed: false });
  return within(clock, ANSWER_MS, attempt().catch(refused), refused).finally(() =>
    client.off("packetreceive", noteReason),
  );
}
