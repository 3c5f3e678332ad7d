// Converts switchbot-actions' config.yaml, from its version 1.0 onwards.

import { normalAddress } from "../../../../advert/address.ts";
import { InputError } from "../../../../support/errors.ts";
import { brokerUrl, DeviceList, type Importer, idOf, login, type Settings } from "../../conversion.ts";
import type { InputEntry } from "../../input/entry.ts";
import { yaml } from "../../input/formats.ts";
import { seconds } from "../../input/timespan.ts";
import { translateRule } from "./rules.ts";

const SECTIONS = [
  "scanner",
  "devices",
  "automations",
  "actions",
  "timers",
  "mqtt",
  "prometheus",
  "prometheus_exporter",
  "logging",
];
/** The inrange logger for each of Python's, by how its name starts or ends. */
const LOGGERS: [RegExp, string][] = [
  [/^bleak|^switchbot(?:\.|$)|scanner$/, "bluetooth"],
  [/mqtt|paho/, "mqtt"],
  [/automation|action|handler|timer|trigger|^httpx/, "rules"],
  [/exporter|prometheus/, "metrics"],
];
const SWITCHED_OFF = "its section is switched off";

function scanning(root: InputEntry, isVersion1: boolean): Settings {
  const scanner = root.at("scanner");
  if (scanner.at("enabled").flag() === false) {
    scanner.explainRest(SWITCHED_OFF);
    return { driver: "none" };
  }
  const length = seconds(scanner.at("duration"), 0.5) ?? 3;
  const rests =
    scanner.at("wait").given || (!scanner.at("cycle").given && !isVersion1 && !root.has("prometheus_exporter"));
  const cycle = rests ? length + (seconds(scanner.at("wait")) ?? 1) : (seconds(scanner.at("cycle"), length) ?? 10);
  return { adapter: scanner.at("interface").text(), scan_cycle: Math.max(cycle, length, 1), scan_duration: length };
}

function logging(section: InputEntry): Settings {
  section.at("format").leave("logs are readable on a terminal, and JSON otherwise");
  const levels: Settings = {};
  for (const logger of section.at("loggers").members()) {
    const part = LOGGERS.find(([pattern]) => pattern.test(logger.key.replace("switchbot_actions", "")))?.[1];
    if (part && levels[part]) logger.leave(`an earlier logger has set the level for ${part}`);
    else if (part) levels[part] = logger.text()?.toLowerCase();
  }
  return { level: section.at("level").text()?.toLowerCase(), levels };
}

function metrics(section: InputEntry, isVersion1: boolean): Settings | undefined {
  if (!(section.at("enabled").flag() ?? isVersion1)) {
    section.explainRest(SWITCHED_OFF);
    return undefined;
  }
  const target = (key: string) => section.at("target").at(key);
  const addresses = target("addresses")
    .items()
    .map((item) => normalAddress(item.text() ?? "") ?? item.leave("it is not an address"));
  if (addresses.length > 0 && !addresses.some(Boolean))
    target("addresses").note("has no address left, so every SwitchBot in range gets metrics");
  const only = target("metrics")
    .items()
    .map((item) => item.text());
  return {
    switchbot: true,
    host: "0.0.0.0",
    port: section.at("port").text() ?? 8000,
    addresses,
    only,
  };
}

function aliases(section: InputEntry) {
  const devices = new DeviceList(["previous", "payload"]);
  const ids = new Map<string, string>();
  for (const alias of section.members()) {
    const mac = alias.shape === "map" ? normalAddress(alias.at("address").text() ?? "") : undefined;
    if (!mac) {
      alias.leave("its address is not one");
      continue;
    }
    alias.at("config").leave("it is for connecting, which inrange does not do");
    ids.set(alias.key, idOf(Object.assign(devices.add(alias, alias.key, "mac", mac), { household: false })));
  }
  return { ids, devices: devices.all };
}

function rulesIn(section: InputEntry, ids: ReadonlyMap<string, string>): Settings[] {
  const source = { ids, isVersion1: section.key !== "automations", isTimer: section.key === "timers" };
  return section
    .items()
    .map((rule, index) => translateRule(rule, `${source.isVersion1 ? section.key : "Automation"} #${index}`, source))
    .filter((rule) => rule !== undefined);
}

function broker(root: InputEntry): Settings | undefined {
  const mqtt = root.at("mqtt");
  // Before version 2.0 the section had no `enabled` key.
  if (
    !(mqtt.at("enabled").flag() ?? (mqtt.at("host").given || (root.has("mqtt") && root.has("prometheus_exporter"))))
  ) {
    mqtt.explainRest(SWITCHED_OFF);
    return undefined;
  }
  mqtt.at("reconnect_interval").leave("inrange reconnects within seconds");
  return { url: brokerUrl(mqtt.at("host"), mqtt.at("port")), ...login(mqtt.at("username"), mqtt.at("password")) };
}

export const switchBotActions: Importer = {
  name: "switchbot-actions",
  file: {
    names: [/^config\.ya?ml$/i],
    mark: /^["']?(?:automations|actions|timers|prometheus_exporter|prometheus|scanner)["']?:/m,
  },
  ifEmpty: "switchbot-actions has them under automations, or under actions and timers.",
  convert(input, file) {
    const root = input.read(file, yaml);
    if (!SECTIONS.some((key) => root.has(key)))
      throw new InputError(
        `${file}: has none of switchbot-actions' sections, such as automations. Check that it is the right file.`,
      );
    const isVersion1 =
      root.has("actions") ||
      root.has("timers") ||
      !["automations", "prometheus", "mqtt", "devices"].some((key) => root.has(key));
    const { ids, devices } = aliases(root.at("devices"));
    const rules = ["actions", "timers", "automations"].flatMap((section) => rulesIn(root.at(section), ids));
    const mqtt = broker(root);
    if (!mqtt && rules.some((rule) => rule.when === "mqtt" || JSON.stringify(rule.do).includes('"publish"')))
      root.note("has mqtt switched off, but some rules use it. Set mqtt.url to your broker");
    return {
      mqtt,
      bluetooth: scanning(root, isVersion1),
      metrics: metrics(root.at("prometheus", "prometheus_exporter"), isVersion1),
      log: logging(root.at("logging")),
      devices,
      rules,
    };
  },
};
