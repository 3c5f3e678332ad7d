// `inrange doctor`: checks the host, the radio, the broker and each device, and prints what it finds.

import { systemClock } from "../../support/clock.ts";
import { count, formatDuration, printable } from "../../support/text.ts";
import { type CommonOptions, durationFlag, print, readConfig, warn } from "../shared/setup.ts";
import { checkBroker } from "./broker.ts";
import { failure, warning } from "./finding.ts";
import { checkHost } from "./host.ts";
import { checkDevice, checkRadio } from "./radio.ts";
import { checkScanners, hubProblems } from "./scanners.ts";
import { findNodes, unusedProxies } from "./unused-scanners.ts";

const MARKS = { ok: "ok  ", tip: "tip ", warning: "warn", failure: "FAIL" };

export async function doctor(options: CommonOptions & { duration: string }): Promise<void> {
  const { config, warnings, unreadable } = await readConfig(options);
  const listenMs = durationFlag("--duration", options.duration);
  const clock = systemClock();
  warn(`Checking, and listening for ${formatDuration(listenMs)}…`);
  const [radio, broker, nodes] = await Promise.all([
    checkRadio(config, listenMs, clock),
    checkBroker(config, clock),
    findNodes(config, listenMs, clock),
  ]);
  const findings = [
    ...warnings.map((text) => warning("Config", text)),
    ...checkHost(config),
    ...radio.findings,
    ...broker.findings,
    ...checkScanners(config, broker.running),
    ...hubProblems(config, broker.running),
    ...nodes,
    ...unusedProxies(config, broker.running),
    ...(unreadable ? [failure("Added devices", unreadable)] : []),
    ...config.devices.map((device) => checkDevice(device, radio.heard, broker.published?.(device.id))),
  ];
  const width = Math.max(...findings.map(({ subject }) => subject.length));
  for (const { outcome, subject, text } of findings)
    print(printable(`${MARKS[outcome]}  ${subject.padEnd(width)}  ${text}`));
  const total = (outcome: string) => findings.filter((finding) => finding.outcome === outcome).length;
  print(`\n${count(total("failure"), "failure")}, ${count(total("warning"), "warning")}.`);
  if (total("failure") > 0) process.exitCode = 1;
}
