// Converts bt_monitor's config.yaml.

import { InputError } from "../../../support/errors.ts";
import { brokerUrl, type Importer, login } from "../conversion.ts";
import { yaml } from "../input/formats.ts";

export const btMonitor: Importer = {
  name: "bt_monitor",
  file: { names: [/^config\.ya?ml$/i], mark: /^(?!.*\ncompat:).*\bpublisher_id["']?\s*:/s },
  convert(input, file) {
    const root = input.read(file, yaml);
    const mqtt = root.at("mqtt");
    const publisher = mqtt.at("publisher_id").text();
    if (!mqtt.at("host").given || !publisher)
      throw new InputError(`${file}: it has no mqtt.host or mqtt.publisher_id. Name bt_monitor's config.yaml.`);
    for (const key of ["status_topic", "discovery", "discovery_prefix"])
      mqtt.at(key).leave("bt_monitor made no use of it either");
    input.report.say(
      "bt_monitor has no device list. Its requests are answered; for trackers, add each phone with `classic:`.",
    );
    return {
      mqtt: { url: brokerUrl(mqtt.at("host"), mqtt.at("port")), ...login(mqtt.at("user"), mqtt.at("password")) },
      node: { name: publisher },
      log: { level: root.at("general").at("LoggingLevel").text()?.toLowerCase() },
      compat: {
        bt_monitor: {
          topic: mqtt.at("base_topic").text() ?? "bt_monitor",
          publisher_id: publisher,
          command_topic: mqtt.at("command_topic").text(),
        },
      },
    };
  },
};
