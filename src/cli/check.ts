import { USUAL_CONFIG } from "../config/load.ts";
import { showUrl } from "../mqtt/settings.ts";
import { count, printable } from "../support/text.ts";
import { type CommonOptions, print, readConfig, warn } from "./setup.ts";

export function check(options: CommonOptions): void {
  const { config, warnings, file } = readConfig({ config: options.config ?? USUAL_CONFIG });
  warnings.forEach(warn);
  const broker = config.mqtt.url ? `the broker at ${showUrl(config.mqtt.url)}` : "no broker named";
  print(`${file} is valid: ${count(config.devices.length, "device")}, ${broker}.`);
  const width = config.devices.reduce((widest, { id }) => Math.max(widest, id.length), 0);
  for (const { id, name } of config.devices) print(`  ${id.padEnd(width)}  ${printable(name)}`);
}
