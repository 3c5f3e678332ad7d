// Looks for scanners that the owner has, or may have, and does not use.

import { z } from "zod";
import type { Config } from "../../config/complete.ts";
import { type Suggestion, suggestNodes, suggestProxies } from "../../gateway/scanning/suggestions.ts";
import { knownScannersFile } from "../../gateway/storage/scanner-list.ts";
import { matches } from "../../io/mqtt/topic.ts";
import { login } from "../../io/mqtt/trial.ts";
import { SYSTEM_DISK } from "../../io/storage/disk.ts";
import { PROXY } from "../../scanners/scanner.ts";
import type { Clock } from "../../support/clock.ts";
import { parseObject } from "../../support/json.ts";
import type { BrokerCheck } from "./broker.ts";
import { type Diagnosis, tip } from "./finding.ts";

const healthSchema = z.object({
  scanners: z.array(z.object({ kind: z.string() })),
  home_assistant_scanners: z.number().optional(),
});

/** Listens to the broker for `listenMs`. A login that fails is another check's to report. */
export async function findUnusedNodes(config: Config, listenMs: number, clock: Clock): Promise<Suggestion[]> {
  const { url } = config.mqtt;
  if (!url || config.node.role !== "hub") return [];
  const client = await login({ ...config.mqtt, url }, "doctor-nodes").catch(() => undefined);
  if (!client) return [];
  const found = suggestNodes(config, (filter, handler) => {
    client.subscribe(filter, () => {});
    client.on("message", (topic, payload, { retain }) => {
      if (matches(filter, topic)) handler({ topic, payload: payload.toString(), retained: retain });
    });
    return () => {};
  });
  await new Promise<void>((resolve) => clock.after(listenMs, resolve));
  client.end(true);
  return found();
}

export function unusedScanners(
  config: Config,
  running: BrokerCheck["running"],
  nodes: readonly Suggestion[],
): Diagnosis[] {
  if (config.node.role !== "hub") return [];
  const health = healthSchema.safeParse(parseObject(running?.health ?? "")).data;
  const stored = knownScannersFile({ path: config.data_dir, disk: SYSTEM_DISK }).read().content?.scanners;
  const known = health?.scanners ?? stored?.filter(({ retired }) => !retired) ?? [];
  const anyProxy = known.some(({ kind }) => kind === PROXY);
  const suggestions = [...nodes, ...suggestProxies(config, anyProxy, health?.home_assistant_scanners)];
  return suggestions.map(({ title, detail }) => tip("More scanners", `${title}. ${detail}`));
}
