import { isDeepStrictEqual } from "node:util";
import type { Config } from "../config/load.ts";
import { type Gateway, startGateway } from "../gateway.ts";
import { systemClock } from "../support/clock.ts";
import { messageOf } from "../support/errors.ts";
import type { Log } from "../support/log.ts";
import { count } from "../support/text.ts";
import { VERSION } from "../support/version.ts";
import { type CommonOptions, openLog, readConfig, runUntil, stopRequested } from "./setup.ts";

const NEED_RESTART = ["bluetooth", "node", "http", "log", "data_dir", "mqtt"] as const;

function reload(gateway: Gateway, running: Config, options: CommonOptions, log: Log): void {
  try {
    const { config, file, found } = readConfig(options);
    if (!found && running.devices.length > 0) throw new Error(`${file} has gone.`);
    gateway.reload(config);
    log.info(`Reloaded ${file}: ${count(config.devices.length, "device")}`);
    const changed =
      NEED_RESTART.filter((key) => !isDeepStrictEqual(config[key], running[key])).join(", ") ||
      (config.mqtt.password?.reveal() === running.mqtt.password?.reveal() ? "" : "mqtt");
    if (changed) log.warn(`Restart inrange to apply the changes under ${changed}.`);
  } catch (error) {
    for (const line of messageOf(error).split("\n"))
      log.error(`Not reloaded, so the old config keeps running: ${line}`);
  }
}

export async function run(options: CommonOptions): Promise<void> {
  const stopped = stopRequested();
  let onHangUp = () => {};
  process.on("SIGHUP", () => onHangUp());

  const { config, warnings, file, found } = readConfig(options);
  const clock = systemClock();
  const log = await openLog(config, options, clock);
  log.info(`inrange ${VERSION} is starting, with ${count(config.devices.length, "device")}`);
  for (const warning of warnings) log.warn(warning);
  if (!found) log.info(`There is no ${file} here, so the defaults apply`);
  if (config.devices.length === 0)
    log.info("`inrange scan` shows the devices nearby, with lines to paste into the config");

  const gateway = await startGateway(config, { clock, log });
  onHangUp = () => reload(gateway, config, options, log);
  await runUntil(stopped, clock, () => {
    log.info("Stopping");
    return gateway.stop();
  });
}
