// Converts the settings folder of andrewjfreyer's presence script.

import { addressIn, brokerUrl, DeviceList, type Importer, login } from "../conversion.ts";
import type { InputEntry } from "../input/entry.ts";
import { lines } from "../input/formats.ts";
import { duration } from "../input/timespan.ts";
import { hasPreference, SHORTEST_INTERVAL_S, scriptSettings } from "./script-folder.ts";

const ADDRESS = /(?:[0-9a-f]{2}:){5}[0-9a-f]{2}/i;

/** presence takes every address in the file, even from a comment. Each is spelt in its topic as it was typed. */
function owners(file: InputEntry) {
  const devices = new DeviceList();
  const spellings = file.items().flatMap((line) => {
    const text = line.text() ?? "";
    const found = text.match(new RegExp(ADDRESS, "gi")) ?? [];
    if (found.length === 0) return addressIn(line, "") ?? [];
    if (ADDRESS.test(/#.*/s.exec(text)?.[0] ?? ""))
      line.note("has an address in a comment. presence tracked it, so it was kept");
    if (text.replace(/#.*/s, "").split(ADDRESS).join("").trim())
      line.note("has more than addresses, and the rest was left out");
    return found.filter((typed) => {
      const address = addressIn(line, typed);
      const isNew = address !== undefined && !devices.find(address);
      if (address) devices.add(line, `Phone ${address}`, "classic", address);
      return isNew;
    });
  });
  return { devices: devices.all, spellings };
}

export const presence: Importer = {
  name: "presence",
  isItsFolder: (input) =>
    input.has("mqtt_preferences") && (input.has("owner_devices") || hasPreference(input, "mqtt_room")),
  ifEmpty: "presence lists its phones in owner_devices.",
  convert(input) {
    const { mqtt, behaviour } = scriptSettings(input);
    const { devices, spellings } = owners(input.beside("owner_devices", lines(ADDRESS)));
    /** A second key is the setting's name in older files. */
    const interval = (key: string, ...older: string[]) => duration(behaviour.at(key, ...older), SHORTEST_INTERVAL_S);
    const [root, room] = [mqtt.at("mqtt_topicpath").text(), mqtt.at("mqtt_room").text()];
    const topics = { topic: root ?? "presence", room: room ?? "home", addresses: spellings };
    if (!root || !room)
      mqtt.note(`lacks mqtt_topicpath or mqtt_room, so the topics start with ${topics.topic}/${topics.room}`);
    input.report.say("presence's flags -b and -c have no counterpart: every probe is published.");
    return {
      mqtt: {
        url: brokerUrl(mqtt.at("mqtt_address"), mqtt.at("mqtt_port")),
        ...login(mqtt.at("mqtt_user"), mqtt.at("mqtt_password")),
      },
      bluetooth: { adapter: behaviour.at("hci_device").text() },
      node: { room },
      classic: {
        home_interval: interval("delay_between_owner_scans_present", "delayBetweenOwnerScansWhenPresent") ?? 30,
        away_interval: interval("delay_between_owner_scans_away", "delayBetweenOwnerScansWhenAway") ?? 6,
        retry_interval: interval("verification_of_away_loop_delay") ?? 3,
        misses: behaviour.at("verification_of_away_loop_size", "verifyByRepeatedlyQuerying").number(1, 100) ?? 6,
      },
      compat: { presence: topics },
      devices,
    };
  },
};
