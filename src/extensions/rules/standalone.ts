// Runs rules on the local radio alone, as btdtrigger does: no broker, no HTTP and nothing saved.

import type { Config } from "../../config/complete.ts";
import { resolveSettings } from "../../engine/settings/resolve.ts";
import { Readings } from "../../engine/watches/readings.ts";
import { ExtensionEvents } from "../../gateway/extension-events.ts";
import { Home } from "../../gateway/home.ts";
import type { NodeOptions } from "../../gateway/mqtt/broker.ts";
import { startRadio } from "../../gateway/scanning/start.ts";
import { chooseDriver } from "../../scanners/radio/drivers.ts";
import { ActionRunner } from "./action-runner.ts";
import type { RulesSettings } from "./config.ts";
import { HomeEventSource } from "./home-events.ts";

export async function startTriggers(config: Config & RulesSettings, { clock, log, print = () => {} }: NodeOptions) {
  const driver = await chooseDriver(config.bluetooth, clock);
  const home = new Home(clock);
  home.configure(resolveSettings(config));
  const context = { home, readings: new Readings(home), events: new ExtensionEvents(), clock };
  const rulesLog = log.part("rules");
  const runner = new ActionRunner({ clock, log: rulesLog, print }, context.events);
  const watch = new HomeEventSource(context, config.scanners.lost_after, rulesLog, (firing) => runner.run(firing));
  watch.setRules(config.rules);
  if (config.scanners.classic_discovery) watch.discoverClassic();
  const radio = driver && startRadio(config, driver, home, clock, log);
  return {
    reload: (next: Config & RulesSettings) => watch.setRules(next.rules),
    async stop(): Promise<void> {
      for (const part of [watch, runner, home]) part.stop();
      await radio?.stop();
    },
  };
}
