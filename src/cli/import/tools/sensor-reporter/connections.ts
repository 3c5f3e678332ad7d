// Converts sensorReporter's connections, and its log settings.

import { resolve } from "node:path";
import { brokerUrl, login, type Settings } from "../../conversion.ts";
import { type InputEntry, Untranslatable } from "../../input/entry.ts";
import { type CarriedConnection, kindOf } from "./section.ts";

function certificates(section: InputEntry, folder: string): Settings {
  const ca = resolve(folder, section.at("CAcert").text() ?? "certs/ca.crt");
  return { ca, verify: section.at("TLSinsecure").flag() ? false : undefined };
}

function broker(section: InputEntry, root: string | undefined, folder: string): Settings {
  const tls = section.at("TLS").flag();
  const lastWill = section.at("LWT-Topic").text();
  section.at("Keepalive").leave("inrange's own is short, so that a power cut shows soon");
  return {
    url: brokerUrl(section.at("Host"), section.at("Port"), tls ? "mqtts" : "mqtt"),
    ...login(section.at("User"), section.at("Password")),
    tls: tls ? certificates(section, folder) : undefined,
    client_id: section.at("Client").text(),
    refresh_topic: section.at("Topic").text() ?? (root && `${root}/refresh`),
    will: lastWill
      ? { topic: lastWill, payload: section.at("LWT-Msg").text() }
      : root && { topic: `${root}/status`, payload: "OFFLINE", online: "ONLINE", retain: true },
  };
}

/** Returns the config's sections for the connections, and those that were carried over by their names. */
export function convertConnections(sections: readonly InputEntry[], folder: string) {
  const settings: Settings = { mqtt: undefined, openhab: undefined };
  const carried = new Map<string, CarriedConnection>();
  for (const section of sections) {
    section.convert(() => {
      const kind = kindOf(section) || section.key.toLowerCase();
      const key = /^mqtt(?:connection)?$/.test(kind)
        ? "mqtt"
        : /^(?:rest(?:connection)?|openhabrest)$/.test(kind)
          ? "openhab"
          : undefined;
      if (!key) throw new Untranslatable("inrange has only MQTT and REST connections");
      if (settings[key])
        throw new Untranslatable(
          "inrange has one connection of each kind. Run a second inrange, with its own base topic, for this one",
        );
      const name = (section.at("Name").text() ?? section.key).toLowerCase();
      const root = key === "mqtt" ? section.at("RootTopic").text() : undefined;
      settings[key] =
        key === "mqtt"
          ? broker(section, root, folder)
          : {
              url: section
                .at("URL")
                .need()
                .replace(/\/rest\/items\/?$/, ""),
              token: section.at("API-Token").text(),
            };
      carried.set(name, { key: key === "mqtt" ? "topic" : "item", root });
    });
  }
  return { settings, carried };
}

export function convertLogging(section: InputEntry): Settings {
  const level = section.at("Level", "LogLevel").text()?.toLowerCase();
  if (section.at("Syslog").flag()) {
    section
      .explainRest("the log went to syslog")
      .note("asks for syslog. inrange logs to standard error, which systemd passes on to it");
    return { level };
  }
  const file = section.at("File").text();
  return {
    level,
    file,
    max_size: section.at("MaxSize").number(1000, 1e11),
    files: section.at("NumFiles").number(1, 1000),
  };
}
