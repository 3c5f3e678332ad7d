import { satelliteDiscovery } from "../../homeassistant/satellite-discovery.ts";
import { satelliteTopic } from "../../scanners/satellites/protocol.ts";
import { InputError } from "../../support/errors.ts";
import { listed, slug } from "../../support/text.ts";
import type { ExtensionContext } from "../extension.ts";
import type { ScannerEntry } from "./scanner-entry.ts";

/** What a satellite calls itself. It is missing for any other kind of scanner. */
export function satelliteName({ name, info }: ScannerEntry): string | undefined {
  return info.kind === "satellite" ? name.replace(/^satellite\//, "") : undefined;
}

export function scannerNamed({ scanners }: ExtensionContext["home"], name: unknown): ScannerEntry {
  const scanner = scanners.get(String(name));
  if (scanner) return scanner;
  const known = listed([...scanners.keys()], 20) || "none";
  throw new InputError(`No scanner has that name. Send {"name":"<name>"}; the scanners are ${known}.`);
}

/** Stops waiting for a scanner of any kind, until it reports again. A satellite's entities go too. Returns its name. */
export function retireScanner({ home, config, mqtt }: ExtensionContext, name: unknown): string {
  const scanner = scannerNamed(home, name);
  if (scanner.info.local && scanner.listening)
    throw new InputError(
      "That is this hub's own radio, and it is working. To do without it, set bluetooth.driver to none.",
    );
  // One that works is known again within a second, and would then be without its entities.
  const satellite = scanner.listening ? undefined : satelliteName(scanner);
  home.table.retire(scanner);

  if (satellite !== undefined) {
    const [root, id] = [config.mqtt.satellite_topic, slug(satellite)];
    for (const [topic] of satelliteDiscovery(mqtt.topics, root, id, { name: id, room: id }, 0))
      mqtt.retained.clear(topic);
    for (const leaf of ["health", "state"] as const) mqtt.retained.clearLater(satelliteTopic(root, id, leaf));
  }
  return scanner.name;
}
