// Checks whether the broker limits the size of messages to less than inrange needs.

import mqtt, { type MqttClient } from "mqtt";
import { limitAndCure } from "../../io/mqtt/faults.ts";
import { findPayloadLimit } from "../../io/mqtt/size/gauge.ts";
import { filler, payloadRoom, type SizeLimit } from "../../io/mqtt/size/packet.ts";
import { findPacketLimit } from "../../io/mqtt/size/scout.ts";
import { PACKET_TOO_LARGE } from "../../io/mqtt/size/too-large-code.ts";
import { type Clock, within } from "../../support/clock.ts";
import { codeOf } from "../../support/errors.ts";
import { type Diagnosis, failure, warning } from "./finding.ts";

const SEARCH_MS = 6000;
/** Discovery messages come close to the first size, and those of devices with long names can pass it. */
const [NEEDED_BYTES, AMPLE_BYTES] = [1024, 4096];

/** Looks for a limit below `AMPLE_BYTES`, with test messages that are not retained. */
export async function findSizeLimit(client: MqttClient, topic: string, seen: Map<string, string>, clock: Clock) {
  const dial = () => mqtt.connect({ ...client.options, clientId: `${client.options.clientId}-scout` });
  const packet = await findPacketLimit({ dial, topic, clock }, AMPLE_BYTES);
  const readBack = client.options.protocolVersion !== 5;
  const takes = async (bytes: number) => {
    seen.delete(topic);
    if (readBack) await client.subscribeAsync(topic);
    const refusal = await client.publishAsync(topic, filler(bytes), { qos: 1 }).then(() => undefined, codeOf);
    if (readBack) await client.unsubscribeAsync(topic);
    return readBack ? seen.has(topic) : refusal !== PACKET_TOO_LARGE;
  };
  const room = payloadRoom(topic, Math.min(packet?.bytes ?? Infinity, AMPLE_BYTES));
  const bytes = await within(
    clock,
    SEARCH_MS,
    findPayloadLimit(takes, room).catch(() => undefined),
    () => undefined,
  );
  return bytes === undefined ? packet : ({ on: "payload", bytes } satisfies SizeLimit);
}

export function sizeFindings(limit: SizeLimit | undefined): Diagnosis[] {
  if (!limit || limit.bytes >= AMPLE_BYTES) return [];
  return limit.bytes < NEEDED_BYTES
    ? [failure("Message size", `discovery messages can be over ${limitAndCure(limit)}`)]
    : [warning("Message size", `a long message would be over ${limitAndCure(limit)}`)];
}
