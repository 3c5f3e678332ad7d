// Mosquitto answers a message that is over its `message_size_limit` with the reason "packet too large", which MQTT 5
// does not allow in an acknowledgement. MQTT.js then drops the connection, so the message could never be refused
// without firing our will. It has no option for this, so the reason is added to its parser's table.

import { createRequire } from "node:module";

export const PACKET_TOO_LARGE = 0x95;

const fromMqtt = createRequire(createRequire(import.meta.url).resolve("mqtt"));
const { MQTT5_PUBACK_PUBREC_CODES: reasons = {} }: { MQTT5_PUBACK_PUBREC_CODES?: Record<number, string> } =
  fromMqtt("mqtt-packet/constants.js");
reasons[PACKET_TOO_LARGE] ??= "Packet too large";
