// Formats what a scan heard, strongest first. All of it is valid YAML, so any part can be pasted into a config.

import type { NearbyDevice } from "../../advert/nearby.ts";
import type { Offer } from "../../advert/trackable/verdict.ts";
import { UNSEEN_CHARACTERS } from "../../config/odd-text.ts";
import { count, escaped, freeName, printable, slug } from "../../support/text.ts";

/**
 * Leaves text plain if YAML reads it back unchanged. Otherwise it is quoted, with nothing left that a terminal would
 * act on.
 */
function yamlText(text: string): string {
  const plain = /^\w(?:[\w .-]|:(?=\w))*\w$/.test(text) && text.toLowerCase() !== "null";
  return plain ? text : printable(JSON.stringify(text)).replace(UNSEEN_CHARACTERS, escaped);
}

/** The config lines for one device. Its name gets a number if need be, and its id is added to `ids`. */
export function deviceLines(wantedName: string, kind: string, identity: string, ids: Set<string>): string[] {
  const name = freeName(wantedName, (id) => ids.has(id));
  ids.add(slug(name));
  return [`  - name: ${yamlText(name)}`, `    ${kind}: ${yamlText(identity)}`];
}

function summary({ rssi, address, info, isEncrypted }: NearbyDevice): string {
  const signal = rssi === undefined ? "no signal" : `${Math.round(rssi)} dBm`;
  const about = [
    info.name && JSON.stringify(info.name),
    info.manufacturer,
    info.model,
    isEncrypted && "encrypted, so it gives no readings",
  ]
    .filter(Boolean)
    .join(", ");
  return printable(`  # ${signal.padStart(9)}  ${address}  ${about}`.trimEnd());
}

export function scanReport(
  heard: readonly (NearbyDevice & Offer)[],
  trackedAs: (address: string) => string | undefined,
  usedIds: readonly string[],
): string {
  if (heard.length === 0)
    return "# Nothing was heard. Wake your device and hold it close, or listen longer with --duration 1m.";
  const ids = new Set(usedIds);
  const lines = [
    `# ${count(heard.length, "device")} heard, strongest first. Add yours to the end of config.yaml, and leave out the rest.`,
    "devices:",
  ];
  const refused = new Map<string, string[]>();
  for (const device of heard) {
    const { identity, advice, info, address } = device;
    const known = trackedAs(address);
    if (known !== undefined) {
      lines.push("", `${summary(device)}: already tracked as ${printable(known)}`);
    } else if (identity) {
      lines.push("", summary(device));
      if (advice) lines.push(`  # ${advice}`);
      lines.push(...deviceLines(info.name ?? info.model ?? info.manufacturer ?? "", identity.kind, identity.id, ids));
      if (device.isSensor)
        lines.push("    household: false # a sensor stays in the house. Remove this line if you carry it");
    } else {
      const group = refused.get(advice ?? "") ?? [];
      group.push(summary(device));
      refused.set(advice ?? "", group);
    }
  }
  for (const [advice, group] of refused) lines.push("", `  # Not offered. ${advice}`, group.join("\n"));
  return lines.join("\n");
}
