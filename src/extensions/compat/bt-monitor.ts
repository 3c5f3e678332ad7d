// Answers bt_monitor's scan requests. bt_monitor has no device list: each request carries its device, and is answered
// with a confidence.

import { z } from "zod";
import { isMac, normalAddress } from "../../advert/address.ts";
import type { ExtensionContext } from "../../gateway/extension.ts";
import { FORBIDDEN_IN_TOPIC } from "../../io/mqtt/topic.ts";
import { messageOf } from "../../support/errors.ts";
import { parseObject } from "../../support/json.ts";
import { LruMap } from "../../support/lru-map.ts";
import type { ToolSettings } from "./config.ts";
import { localTime } from "./local-time.ts";
import { namedAdapterProber } from "./named-adapter.ts";

const scanRequest = z.object({
  cmd: z.literal("scan"),
  DeviceName: z
    .string()
    .min(1)
    .max(248)
    .refine((name) => !FORBIDDEN_IN_TOPIC.test(name)),
  Address: z
    .string()
    .max(40)
    .refine((text) => isMac(normalAddress(text) ?? "")),
  Adapter: z
    .union([z.string(), z.number()])
    .transform((given) => /^\s*(?:hci)?(\d{1,2})\s*$/i.exec(String(given))?.[1])
    .transform((number) => (number === undefined ? undefined : `hci${Number(number)}`))
    .optional()
    .catch(undefined),
  ScansForAway: z.union([z.string(), z.number()]).transform(Number).pipe(z.number().min(1).max(100)),
});

export function emulateBtMonitor(context: ExtensionContext, settings: ToolSettings<"bt_monitor">): void {
  const { mqtt, clock } = context;
  const probe = namedAdapterProber(context);
  const log = context.log.part("compat");
  const own = `${settings.topic}/${settings.publisher_id}`;
  const confidences = new LruMap<string, number>(1000);
  const scanning = new Set<string>();

  async function scan(
    { DeviceName, Address, Adapter, ScansForAway }: z.infer<typeof scanRequest>,
    address: string,
  ): Promise<void> {
    let confidence = confidences.get(address) ?? 0;
    do {
      const result = await probe(Adapter, address);
      if (result.outcome === "error") return;
      const present = result.outcome === "answer" && result.name === DeviceName;
      confidence = present ? 100 : Math.max(confidence - 100 / ScansForAway, 0);
      confidences.set(address, confidence);
      // bt_monitor is Python, which prints a miss's confidence as a float, and the time with microseconds.
      const Confidence = present || !Number.isInteger(confidence) ? String(confidence) : confidence.toFixed(1);
      const Timestamp = `${localTime(Math.round(clock.wall())).toSQL({ includeOffset: false })}000`;
      const reply = JSON.stringify({ DeviceName, DeviceAddress: Address, Confidence, Timestamp }, undefined, 4);
      mqtt.connection.publish(`${own}/${DeviceName}`, reply, { qos: 0, retain: false });
    } while (confidence > 0 && confidence < 100);
  }

  // Both topics are taken, because bt_monitor's README says `scan` and its shipped config says `cmd`.
  const commands = new Set([settings.command_topic, "cmd", "scan"]);
  for (const filter of [...commands].flatMap((command) => [`${settings.topic}/${command}`, `${own}/${command}`])) {
    mqtt.connection.subscribe(filter, ({ payload, retained }) => {
      if (retained) return;
      const { data: request, error } = scanRequest.safeParse(parseObject(payload));
      const address = normalAddress(request?.Address ?? "");
      if (!request || !address) {
        const fault = error?.issues[0]?.path[0];
        const cause = fault === undefined ? "it is not a JSON object" : `its ${String(fault)} is missing or wrong`;
        return log.warn(
          `A bt_monitor request on ${filter} was ignored: ${cause}. It needs cmd, DeviceName, Address and ScansForAway.`,
        );
      }
      if (scanning.has(address)) return;
      scanning.add(address);
      scan(request, address)
        .catch((failure) => log.warn(`A bt_monitor request was dropped. ${messageOf(failure)}`))
        .finally(() => scanning.delete(address));
    });
  }
}
