// Finds the mistakes that show only once every value has been read, and the defaults are filled in.

import { isMac } from "../advert/address.ts";
import { formatDuration } from "../support/text.ts";
import type { Config } from "./complete.ts";
import { SHARED_DEFAULTS } from "./devices.ts";
import { checkOwners } from "./people.ts";
import type { ParsedConfig } from "./schema.ts";
import { showPath } from "./shape.ts";
import type { ConfigSource } from "./source.ts";
import { tlsProblems } from "./tls.ts";

function checkTimeouts(source: ConfigSource, parsed: ParsedConfig, { devices }: Config): void {
  const { min_timeout = SHARED_DEFAULTS.min_timeout, max_timeout = SHARED_DEFAULTS.max_timeout } = parsed.presence;
  // Devices can be added on the web page, and then get the shared timeouts.
  if (devices.length === 0 && min_timeout > max_timeout)
    source.addWarning(["presence"], "min_timeout is above max_timeout. Change one");
  for (const [index, { min_timeout, max_timeout }] of devices.entries()) {
    if (min_timeout <= max_timeout) continue;
    const own = parsed.devices[index];
    source.addProblem(
      own?.min_timeout || own?.max_timeout ? ["devices", index] : ["presence"],
      `min_timeout (${formatDuration(min_timeout)}) is above max_timeout (${formatDuration(max_timeout)}). Change one`,
    );
  }
}

/** Checks the people's and the extensions' ids. Two devices with the same id are found earlier, by `checkTyped`. */
function checkIds(source: ConfigSource, { devices, people, extensions }: Config): void {
  const owners = new Map(devices.map(({ id }, index) => [id, `devices[${index}]`]));
  for (const { id, path } of [
    ...people.map(({ id }, index) => ({ id, path: ["people", index] })),
    ...extensions.entities,
  ]) {
    if (owners.has(id)) source.addProblem(path, `has the id "${id}", and so has ${owners.get(id)}. Change one`);
    owners.set(id, showPath(path));
  }
}

/** Only macOS gives devices a UUID in place of their address. */
function checkUuids(source: ConfigSource, { devices }: Config): void {
  for (const [index, { mac = [] }] of devices.entries())
    if (process.platform !== "darwin" && !mac.every(isMac))
      source.addWarning(
        ["devices", index, "mac"],
        "is a UUID, which stands for an address only on macOS. If it is an iBeacon's, put it under ibeacon",
      );
}

/** An address in the place of a name would never be heard, unless a device has no better name than that. */
function checkNames(source: ConfigSource, { devices }: Config): void {
  for (const [index, { advertised_name = [] }] of devices.entries())
    if (advertised_name.some((name) => /^(?:[0-9a-f]{2}:){5}[0-9a-f]{2}$/i.test(name)))
      source.addWarning(["devices", index, "advertised_name"], "looks like an address. If it is one, put it under mac");
}

function checkDoors(source: ConfigSource, { evidence: { exit_doors, ignore } }: Config): void {
  for (const id of exit_doors.filter((one) => ignore.includes(one)))
    source.addWarning(
      ["evidence", "ignore"],
      `has the exit door ${id}, which is then no exit. Take it out of one list`,
    );
}

export function checkParsed(source: ConfigSource, parsed: ParsedConfig, config: Config): void {
  checkTimeouts(source, parsed, config);
  checkUuids(source, config);
  checkNames(source, config);
  checkDoors(source, config);
  checkIds(source, config);
  checkOwners(source, config.people);
  for (const { setting, problem } of tlsProblems(config.mqtt.tls)) source.addProblem(["mqtt", "tls", setting], problem);
}
