// Checks the scanners that a hub knows, whether the household is waiting for one, and the hub's other problems.

import { z } from "zod";
import type { Config } from "../../config/complete.ts";
import { WAYS_OUT } from "../../engine/household-report.ts";
import { knownScannersFile } from "../../gateway/storage/scanner-list.ts";
import { SYSTEM_DISK } from "../../io/storage/disk.ts";
import { parseObject } from "../../support/json.ts";
import { isoTime } from "../../support/time.ts";
import type { BrokerCheck } from "./broker.ts";
import { type Diagnosis, failure, ok, warning } from "./finding.ts";

const healthSchema = z.object({
  scanners: z.array(
    z.object({
      name: z.string(),
      listening: z.boolean(),
      problem: z.string().optional(),
      down_since: z.string().optional(),
      needed: z.boolean().optional(),
    }),
  ),
});
const problemsSchema = z.object({
  list: z.array(z.object({ code: z.string(), title: z.string(), detail: z.string() })),
});
/** These have a check of their own, which also works while no hub is running. */
const CHECKED =
  /^(?:scanner_(?:down|unproven|cannot_probe)|nodes_not_found|(?:devices|people|adjustments|evidence|guest_mode)_unreadable)$/;
const householdSchema = z.object({ awaiting: z.array(z.string()) });

function fromRunningHub({ health = "", household = "" }: NonNullable<BrokerCheck["running"]>): Diagnosis[] {
  const awaiting = householdSchema.safeParse(parseObject(household)).data?.awaiting ?? [];
  const scanners = healthSchema.safeParse(parseObject(health)).data?.scanners ?? [];
  return scanners.map(({ name, listening, problem, down_since, needed }) => {
    const subject = `Scanner ${name}`;
    if (problem === undefined) return ok(subject, listening ? "listening" : "starting");
    const down = `down${down_since ? ` since ${down_since}` : ""}. ${problem}`;
    if (awaiting.includes(name)) return failure(subject, `${down} The household is waiting for it. ${WAYS_OUT}.`);
    if (!needed) return warning(subject, `${down} It is not needed, so nobody waits for it.`);
    return warning(
      subject,
      `${down} The household will wait for it, unless it has been shown to be redundant. ${WAYS_OUT}.`,
    );
  });
}

function fromDisk({ data_dir }: Config): Diagnosis[] {
  const file = knownScannersFile({ path: data_dir, disk: SYSTEM_DISK });
  const { content, fault } = file.read();
  if (fault)
    return [warning("Scanners", `${file.path} ${fault}. Mend it, or delete it if all your scanners are working.`)];
  return (content?.scanners ?? []).flatMap(({ name, down_since }) =>
    down_since === undefined
      ? []
      : warning(`Scanner ${name}`, `was down since ${isoTime(down_since)} when the gateway last ran. ${WAYS_OUT}.`),
  );
}

export function checkScanners(config: Config, running: BrokerCheck["running"]): Diagnosis[] {
  if (config.node.role !== "hub") return [];
  return running ? fromRunningHub(running) : fromDisk(config);
}

export function hubProblems({ node }: Config, running: BrokerCheck["running"]): Diagnosis[] {
  const { list = [] } = problemsSchema.safeParse(parseObject(`{"list":${running?.problems}}`)).data ?? {};
  const others = node.role === "hub" ? list.filter(({ code }) => !CHECKED.test(code)) : [];
  return others.map(({ title, detail }) => warning("Hub", `${title}. ${detail}`));
}
