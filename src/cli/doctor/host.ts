// The checks that need no open radio: Node's version, the data folder, permissions, the raw socket and rfkill.

import { accessSync, constants, existsSync } from "node:fs";
import { dirname } from "node:path";
import type { Config } from "../../config/complete.ts";
import { driverShortcoming, pickDriver, thisHost } from "../../scanners/radio/drivers.ts";
import { kernelAdapters, NO_RAW_PERMISSION, rfkillBlock } from "../../scanners/radio/linux-host.ts";
import { fileFault } from "../../support/errors.ts";
import { type Diagnosis, failure, ok, warning } from "./finding.ts";

const OLDEST_NODE = 20;

function checkDataFolder(folder: string): Diagnosis {
  let existing = folder;
  while (!existsSync(existing)) existing = dirname(existing);
  try {
    accessSync(`${existing}/`, constants.W_OK);
    return ok("Data folder", folder);
  } catch (error) {
    return warning("Data folder", `${folder} cannot be written, so a restart forgets everything: ${fileFault(error)}.`);
  }
}

export function checkHost(config: Config): Diagnosis[] {
  const findings = [
    Number.parseInt(process.versions.node, 10) >= OLDEST_NODE
      ? ok("Node", process.version)
      : failure("Node", `${process.version} is too old. Install Node ${OLDEST_NODE} or newer.`),
    checkDataFolder(config.data_dir),
  ];
  const host = thisHost();
  const { kind } = pickDriver(config.bluetooth, host);
  if (kind === "hci") {
    findings.push(
      host.mayUseRawSockets ? ok("Permissions", "raw sockets are allowed") : failure("Permissions", NO_RAW_PERMISSION),
    );
  }
  if (kind === "bluez") {
    const shortcoming = driverShortcoming(config.bluetooth);
    findings.push(
      shortcoming ? warning("Raw socket", shortcoming) : ok("Raw socket", "the controller itself can be asked"),
    );
  }
  if (kind === "hci" || kind === "bluez") {
    const { adapter } = config.bluetooth;
    const blocks = kernelAdapters()
      .filter((name) => !adapter?.startsWith("hci") || name === adapter)
      .map(rfkillBlock);
    // One unblocked adapter is enough here. Whether it is the right one shows when it is opened.
    if (blocks.length > 0)
      findings.push(blocks.includes(undefined) ? ok("rfkill", "not blocked") : failure("rfkill", blocks.join(" ")));
  }
  return findings;
}
