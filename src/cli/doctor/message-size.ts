// Searches for a limit on the size of the broker's messages, with test messages that are not retained.

import { limitAndCure } from "../../io/mqtt/faults.ts";
import { packetSize, payloadRoom } from "../../io/mqtt/packet-limit.ts";
import type { BrokerAccess } from "../../io/mqtt/settings.ts";
import { login, tryPublish } from "../../io/mqtt/trial.ts";
import type { Clock } from "../../support/clock.ts";
import { type Diagnosis, failure, warning } from "./finding.ts";

const SEARCH_MS = 15_000;
/** Discovery messages come close to the first size, and those of devices with long names can pass it. */
const [NEEDED_BYTES, AMPLE_BYTES] = [1024, 4096];

/** `topic` is one on which the broker has taken an empty message. A search that cannot be finished finds nothing. */
export async function checkMessageSize(access: BrokerAccess, topic: string, clock: Clock): Promise<Diagnosis[]> {
  const deadline = clock.now() + SEARCH_MS;
  let [takenBytes, refusedBytes] = [0, payloadRoom(topic, AMPLE_BYTES) + 1];
  let refusal: Awaited<ReturnType<typeof trySize>> | undefined;
  while (refusedBytes - takenBytes > 1) {
    // Most brokers have no limit, so the largest size is tried first.
    const bytes = refusal ? Math.floor((takenBytes + refusedBytes) / 2) : refusedBytes - 1;
    const result = await trySize(access, topic, bytes, clock).catch(() => undefined);
    if (!result || clock.now() > deadline) return [];
    if (result.taken) takenBytes = bytes;
    else [refusedBytes, refusal] = [bytes, result];
  }
  if (!refusal) return [];
  if (!refusal.overPacketLimit) return [sizeFinding("payload", takenBytes)];
  if (refusal.announced !== undefined) return [sizeFinding("packet", refusal.announced)];
  // Brokers differ in which of a packet's first bytes they count.
  return [sizeFinding("packet", Math.floor(packetSize(topic, takenBytes) / 10) * 10, "about ")];
}

/** Each size gets a connection of its own, because a broker hangs up on a packet that is too large. */
async function trySize(access: BrokerAccess, topic: string, bytes: number, clock: Clock) {
  const client = await login(access, "doctor-size");
  const seen = new Map<string, string>();
  client.on("message", (echoed, payload) => seen.set(echoed, payload.toString()));
  const announced = client.serverProperties?.maximumPacketSize;
  const closed = new Promise<undefined>((resolve) => client.once("close", () => resolve(undefined)));
  const answer = await Promise.race([closed, tryPublish(client, topic, seen, clock, ".".repeat(bytes))]);
  const overPacketLimit = !answer || !client.connected || packetSize(topic, bytes) > (announced ?? Infinity);
  client.end(true);
  return { taken: answer?.allowed === true, overPacketLimit, announced };
}

function sizeFinding(on: "packet" | "payload", bytes: number, about = ""): Diagnosis {
  const limit = limitAndCure(on, `${about}${bytes}`);
  return bytes < NEEDED_BYTES
    ? failure("Message size", `discovery messages can be over ${limit}`)
    : warning("Message size", `a long message would be over ${limit}`);
}
