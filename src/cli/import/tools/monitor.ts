// Converts the settings folder of andrewjfreyer's monitor script.

import { resolve } from "node:path";
import { SHARED_DEFAULTS } from "../../../config/devices.ts";
import { monitorAlias } from "../../../extensions/compat/monitor-messages.ts";
import { slug } from "../../../support/text.ts";
import { addressIn, brokerUrl, DeviceList, type Importer, idOf, login, type Settings } from "../conversion.ts";
import type { InputEntry } from "../input/entry.ts";
import { lines } from "../input/formats.ts";
import type { Input } from "../input/input.ts";
import { duration } from "../input/timespan.ts";
import { hasPreference, SHORTEST_INTERVAL_S, scriptSettings } from "./script-folder.ts";

const BEACON = /^[0-9a-f-]{36}-\d+-\d+$/i;
const LISTS = { known_static_addresses: "classic", known_beacon_addresses: "mac" } as const;

/** Reads a file whose lines are `MAC [name] [#comment]`. */
function listed(input: Input, file: string) {
  return input
    .beside(file, lines())
    .items()
    .flatMap((line) => {
      const text = line.text() ?? "";
      const [first = "", ...words] = text.replace(/#.*/s, "").trim().split(/\s+/);
      const isBeacon = file !== "known_static_addresses" && BEACON.test(first);
      const id = isBeacon ? first.toUpperCase() : addressIn(line, first);
      if (!id) return [];
      const name = words.join(" ") || id;
      // monitor keeps only ASCII in a topic. If no name or only a comment follows the address, it uses that as it is.
      const isBare = words.length === 0 && (isBeacon || text.trimStart() !== first);
      return { line, id, isBeacon, name, alias: (!isBare && monitorAlias(name.replace(/\P{ASCII}/gu, " "))) || id };
    });
}

function devicesIn(input: Input, useAliases: boolean) {
  const banned = listed(input, "address_blacklist");
  const devices = new DeviceList();
  const aliases: Settings = {};
  for (const [file, kind] of Object.entries(LISTS)) {
    for (const { line, id, isBeacon, name, alias } of listed(input, file)) {
      // The blacklist is only for adverts, so a phone on it was still probed.
      if (kind === "mac" && banned.some((entry) => entry.id === id)) {
        line.leave("its address is on the blacklist");
        continue;
      }
      const ownId = devices.has(slug(name)) ? slug(`${name.slice(0, 40)} ${id}`) : undefined;
      const device = devices.add(line, name, isBeacon ? "ibeacon" : kind, id, ownId);
      const branch = useAliases ? alias : id;
      // monitor reads the beacons last, so for an address in both lists their name makes the topic.
      aliases[idOf(device)] = branch === monitorAlias(device.name) ? undefined : branch;
      if (aliases[idOf(device)] && useAliases && device.name !== id)
        line.note(`keeps the topic that monitor gave it, which ends in ${branch}`);
    }
  }
  for (const { line } of banned) line.leave("inrange reports only the devices that are listed");
  return { devices: devices.all, aliases };
}

function topics(mqtt: InputEntry, preference: (key: string) => InputEntry): Settings {
  return {
    topic: mqtt.at("mqtt_topicpath").text() ?? "monitor",
    identity: mqtt.at("mqtt_publisher_identity").text(),
    retain: preference("SHOULD_RETAIN").flag(),
    single_topic: preference("MQTT_SINGLE_TOPIC_MODE").flag(),
    plain_topics: preference("FORMAT_MQTT").flag(),
    device_tracker: preference("DEVICE_TRACKER_REPORT").flag(),
    tracker_branch: preference("DEVICE_TRACKER_TOPIC_BRANCH").text(),
    tracker_home: preference("DEVICE_TRACKER_HOME_STRING").text(),
    tracker_away: preference("DEVICE_TRACKER_AWAY_STRING").text(),
  };
}

export const monitor: Importer = {
  name: "monitor",
  isItsFolder: (input) =>
    input.has("mqtt_preferences") &&
    (Object.keys(LISTS).some((file) => input.has(file)) || hasPreference(input, "mqtt_publisher_identity")),
  ifEmpty: "monitor lists its devices in known_static_addresses and known_beacon_addresses.",
  convert(input) {
    const { mqtt, behaviour } = scriptSettings(input);
    const preference = (...keys: [string, ...string[]]) =>
      behaviour.at(`PREF_${keys[0]}`, ...keys.slice(1).map((key) => `PREF_${key}`));
    const interval = (...keys: [string, ...string[]]) => duration(preference(...keys), SHORTEST_INTERVAL_S);
    for (const entry of behaviour.members())
      if (/_FILTER_|ARRIVAL_SCAN_ATTEMPTS|PERIODIC_MODE|TRIGGER_MODE/.test(entry.key))
        entry.leave("inrange probes on a schedule and on request, and not when an address appears");
    preference("BEACON_MODE").leave("the listed beacons are always reported, and no others");
    mqtt.at("mqtt_version").leave("inrange finds out which version the broker speaks");
    const { devices, aliases } = devicesIn(input, preference("ALIAS_MODE").flag() ?? true);
    const ca = mqtt.at("mqtt_certificate_path").text();
    input.report.say(
      "monitor's flags are not in its files. For -x, -s and -f, set retain, single_topic and plain_topics under compat.monitor.",
    );
    return {
      mqtt: {
        url: brokerUrl(mqtt.at("mqtt_address"), mqtt.at("mqtt_port"), ca ? "mqtts" : "mqtt"),
        ...login(mqtt.at("mqtt_user"), mqtt.at("mqtt_password")),
        tls: { ca: ca && resolve(input.folder, ca) },
      },
      bluetooth: { adapter: preference("HCI_DEVICE").text() },
      node: { name: mqtt.at("mqtt_publisher_identity").text() },
      presence: { max_timeout: duration(preference("BEACON_EXPIRATION"), SHARED_DEFAULTS.min_timeout / 1000) },
      classic: {
        misses: preference("DEPART_SCAN_ATTEMPTS").number(1, 100) ?? 3,
        retry_interval: interval("INTERSCAN_DELAY"),
        home_interval: interval("DEPART_SCAN_INTERVAL"),
        away_interval: interval("ARRIVE_SCAN_INTERVAL", "MINIMUM_TIME_BETWEEN_SCANS"),
      },
      compat: { monitor: { ...topics(mqtt, preference), aliases } },
      devices,
    };
  },
};
