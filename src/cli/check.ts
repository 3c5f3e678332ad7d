// `inrange check`: validates the config, and lists what it holds.

import { USUAL_CONFIG } from "../config/load.ts";
import { mistakesIn } from "../engine/settings/resolve.ts";
import { missingIds } from "../extensions/rules/config.ts";
import { showUrl } from "../io/mqtt/settings.ts";
import { InputError } from "../support/errors.ts";
import { count, countPeople, listed, printable } from "../support/text.ts";
import { type CommonOptions, print, readConfig, warn } from "./shared/setup.ts";

export async function check(options: CommonOptions): Promise<void> {
  const { config, warnings, file, settings, unreadable } = await readConfig({
    ...options,
    config: options.config ?? USUAL_CONFIG,
  });
  warnings.forEach(warn);
  if (unreadable) throw new InputError(printable(unreadable));
  const ids = config.devices.map(({ id }) => id);
  const missing = [...mistakesIn(settings), ...missingIds(config)];
  if (missing.length > 0) throw new InputError(missing.map((problem) => printable(`${file}  ${problem}`)).join("\n"));
  const others = Object.entries(config.extensions.counts).map(([noun, length]) => `${count(length, noun)}, `);
  const { length: people } = config.people;
  if (people > 0) others.unshift(`${countPeople(people)}, `);
  const broker = config.mqtt.url ? `the broker at ${showUrl(config.mqtt.url)}` : "no broker named";
  print(`${file} is valid: ${count(config.devices.length, "device")}, ${others.join("")}${broker}.`);
  const width = [...config.devices, ...config.people].reduce((widest, { id }) => Math.max(widest, id.length), 0);
  for (const { id, name } of config.devices) print(`  ${id.padEnd(width)}  ${printable(name)}`);
  for (const { id, name, devices, added = [] } of config.people) {
    const own = [...devices, ...added].filter((device) => ids.includes(device));
    print(`  ${id.padEnd(width)}  ${printable(name)}, a person with ${listed(own, 10) || "no device"}`);
  }
}
