// Reads from an ESPresense node's retained settings which devices it leaves out.

import type { Identities } from "../../advert/identity.ts";
import type { ReportFilter } from "../../presence/report-filter.ts";
import type { NodeSettings } from "./format.ts";

/** The default is 16 m. Much less no longer covers a room, as the node's distances are often double the real ones. */
const SHORTEST_RANGE_M = 10;

const entriesOf = (list = "") => list.toLowerCase().split(/\s+/).filter(Boolean);
const bare = (address: string) => address.replaceAll(":", "").toLowerCase();

/** The ids under which a node would report a device. Those of a beacon or an unresolved phone are only their start. */
function idsOf(
  device: Identities,
  address: string | undefined,
  { values, aliasOf, reportedAs }: NodeSettings,
): string[] {
  const seen = [address, ...(device.mac ?? [])].flatMap((one) => (one && reportedAs(one)) || []);
  const isKnown = (mac: string) => entriesOf(values.get("known_macs")).some((entry) => mac.startsWith(entry));
  const keys = (device.irk ?? []).map((key) => key.reveal().toString("hex"));
  const hasKey = (key: string) => entriesOf(values.get("known_irks")).includes(key) || aliasOf(`irk:${key}`);
  const derived = [
    ...(device.mac ?? []).map(bare).map((mac) => (isKnown(mac) ? `known:${mac}` : mac)),
    ...keys.map((key) => (hasKey(key) ? `irk:${key}` : "apple:")),
    ...(device.home_assistant ?? []).map(() => "apple:"),
    ...(device.ibeacon ?? []).map((id) => `iBeacon:${id}`),
    ...(device.altbeacon ?? []).map((id) => `altBeacon:${id}`),
    ...(device.eddystone ?? []).map((id) => `eddy:${id}`),
    ...(device.advertised_name ?? []).map(() => "name:"),
  ];
  return (seen.length > 0 ? seen : derived).map((id) => (aliasOf(id) ?? id).toLowerCase());
}

export function espresenseFilters(settings: NodeSettings): ReportFilter[] {
  const { values } = settings;
  const [included, excluded] = [entriesOf(values.get("include")), entriesOf(values.get("exclude"))];
  const range = Number(values.get("max_distance"));
  const hidesAll = (isHidden: (id: string) => boolean) => (device: Identities, address: string | undefined) => {
    const ids = idsOf(device, address, settings);
    return ids.length > 0 && ids.every(isHidden);
  };
  const filters: (ReportFilter | false)[] = [
    included.length > 0 && {
      setting: "include",
      cure: "Empty that setting on the node, or add their ids to it.",
      hides: hidesAll((id) => !included.some((entry) => id.startsWith(entry) || entry.startsWith(id))),
    },
    excluded.length > 0 && {
      setting: "exclude",
      cure: "Take their ids out of that setting on the node.",
      hides: hidesAll((id) => excluded.some((entry) => id.startsWith(entry))),
    },
    range > 0 &&
      range < SHORTEST_RANGE_M && { setting: `max_distance of ${range} m`, cure: "Set it to 16, the default." },
  ];
  return filters.filter((filter) => filter !== false);
}
