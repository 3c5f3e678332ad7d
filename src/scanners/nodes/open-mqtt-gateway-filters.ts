// Reads from an OpenMQTTGateway's settings, and from the lists that were sent to it, which devices it leaves out.

import { normalAddress } from "../../advert/address.ts";
import type { Identities } from "../../advert/identity.ts";
import type { ReportFilter } from "../../presence/report-filter.ts";
import { parseObject } from "../../support/json.ts";
import { type NodeSettings, text } from "./format.ts";

/** The default is −100. A device in the same room is often weaker than this. */
const HIGHEST_FLOOR_DBM = -85;

const addressesIn = (list: unknown) =>
  (Array.isArray(list) ? list : []).flatMap((entry) => normalAddress(text(entry)) ?? []);
const hasOnlyKey = ({ irk, home_assistant, mac, ibeacon }: Identities) =>
  (irk ?? home_assistant) !== undefined && !mac && !ibeacon;

/** Theengs Gateway publishes none of its settings, and is known by that. */
const THEENGS: ReportFilter = {
  setting: "identities",
  cure: "Theengs Gateway drops a phone whose key is not in that setting. Add the key there, and the address that you give with it to the device's mac.",
  hides: hasOnlyKey,
  unlessReported: true,
};

export function openMqttGatewayFilters({ node, values }: NodeSettings): ReportFilter[] {
  const own = parseObject(values.get("BTtoMQTT") ?? "");
  const sent = own?.ignoreWBlist === true ? undefined : parseObject(values.get("config") ?? "");
  const [white, black] = [addressesIn(sent?.["white-list"]), addressesIn(sent?.["black-list"])];
  const addressesOf = ({ mac = [] }: Identities, address: string | undefined) => [
    ...mac,
    ...(address ? [address] : []),
  ];
  const floor = Number(own?.minrssi);
  const switchOff = "Set that to false on the gateway.";
  const filters: (ReportFilter | false)[] = [
    !own && /theengs/i.test(node) && THEENGS,
    white.length > 0 && {
      setting: "white-list",
      cure: "Clear the retained command with that list, and restart the gateway.",
      hides: (device, address) => !addressesOf(device, address).some((one) => white.includes(one)),
      unlessReported: true,
    },
    black.length > 0 && {
      setting: "black-list",
      cure: "Take them out of the retained command with that list, and restart the gateway.",
      hides: (device, address) => addressesOf(device, address).some((one) => black.includes(one)),
    },
    own?.enabled === false && { setting: "enabled", cure: "Set that to true on the gateway.", hides: () => true },
    own?.onlysensors === true && { setting: "onlysensors", cure: switchOff, hides: () => true, unlessReported: true },
    own?.filterConnectable === true && {
      setting: "filterConnectable",
      cure: switchOff,
      hides: () => true,
      unlessReported: true,
    },
    own?.randommacs === false && {
      setting: "randommacs",
      cure: "Set that to true on the gateway.",
      hides: hasOnlyKey,
      unlessReported: true,
    },
    floor > HIGHEST_FLOOR_DBM && { setting: `minrssi of ${floor}`, cure: "Set it to -100, the default." },
  ];
  return filters.filter((filter) => filter !== false);
}
