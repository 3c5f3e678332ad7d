// Starts the rules on a hub: connects the home's events and the rules' MQTT topics to their actions.

import type { Config } from "../../config/complete.ts";
import type { ExtensionContext, RunningExtension } from "../../gateway/extension.ts";
import type { Cancel } from "../../support/clock.ts";
import { ActionRunner } from "./action-runner.ts";
import { missingIds, type RulesSettings } from "./config.ts";
import { HomeEventSource } from "./home-events.ts";

export function start(context: ExtensionContext<RulesSettings>): RunningExtension<RulesSettings> {
  const { home, prober, events, clock, print } = context;
  const { connection } = context.mqtt;
  const log = context.log.part("rules");

  const probe = (ids: readonly string[]) => {
    const devices = prober.devices.filter(({ id }) => ids.includes(id) || ids.includes("all"));
    prober.probeSoon(devices);
    const missing = ids.find((id) =>
      id === "all" ? devices.length === 0 : !devices.some((device) => device.id === id),
    );
    return (
      missing && `${missing === "all" ? "no device has a" : `"${missing}" has no`} classic address. Add one to probe it`
    );
  };
  const runner = new ActionRunner({ clock, log, print, connection, probe }, events);
  const watch = new HomeEventSource(context, context.config.scanners.lost_after, log, (firing) => runner.run(firing));

  if (context.config.scanners.classic_discovery) watch.discoverClassic();

  connection.on("connect", () => watch.review()).on("disconnect", () => watch.review());

  let subscriptions: Cancel[] = [];
  const reload = (config: Config & RulesSettings) => {
    const { rules } = config;
    events.emit("rules", rules);
    watch.setRules(rules);
    const earlier = subscriptions;
    const filters = new Set(rules.flatMap(({ topic }) => topic ?? []));
    subscriptions = [...filters].map((filter) =>
      connection.subscribe(filter, (message) => watch.message(filter, message, () => connection.connected)),
    );
    for (const cancel of earlier) cancel();
    for (const problem of missingIds(config, [...home.devices.keys()], [...home.people.keys()])) log.error(problem);
  };
  reload(context.config);
  watch.keepIn(context.state, () => connection.connected);

  return {
    reload,
    stop() {
      watch.stop();
      runner.stop();
    },
  };
}
