import { looksAssigned, looksPrivate, normalAddress } from "../../advert/address.ts";
import { APPLE, EDDYSTONE } from "../../advert/beacons.ts";
import type { DataEntry } from "../../advert/fields.ts";
import { ESPRESENSE_KEYS } from "../../advert/readings/node-values.ts";
import { espresenseFilters } from "./espresense-filters.ts";
import { beacon, hex, type NodeFormat, sighting, text } from "./format.ts";

function beaconData(id: string, power: number): DataEntry[] {
  const [, kind, uuid, major, minor] = /^(iBeacon|altBeacon):([0-9a-f-]{36})-(\d+)-(\d+)$/i.exec(id) ?? [];
  return uuid ? beacon(kind?.toLowerCase() === "ibeacon" ? "0215" : "beac", uuid, major, minor, power) : [];
}

function eddystoneData(id: string, power: number): DataEntry[] {
  const [, namespace, instance] = /^eddy:([0-9a-f]{20})-([0-9a-f]{12})$/i.exec(id) ?? [];
  return namespace ? [{ id: EDDYSTONE, value: Buffer.of(0, power + 41, ...hex(`${namespace}${instance}`)) }] : [];
}

/** The ids that stand for a family of devices, and the service by which each is known. */
const SERVICES = { "tile:": 0xfeed, "smarttag:": 0xfd5a, "exp:": 0xfd6f };

function services(id: string): number[] {
  const listed = /^(?:sd|ad):/.test(id) ? [...id.matchAll(/0x([0-9a-f]{4})/gi)].map(([uuid]) => Number(uuid)) : [];
  return [...listed, ...Object.entries(SERVICES).flatMap(([start, service]) => (id.startsWith(start) ? service : []))];
}

/** Of Apple's messages, the id keeps only the type and length. */
function appleData(id: string): DataEntry[] {
  const start = id === "apple:findmy" ? "1219" : /^apple:([0-9a-f]{4}):/.exec(id)?.[1];
  return start ? [{ id: APPLE, value: hex(start) }] : [];
}

/** The firmware's `idType` for a public address. Newer releases leave the field out. */
const PUBLIC_MAC = 55;

/** A device goes by its bare address only if that is public or static: the firmware does not report a private one so. */
function isPublic(address: string, id: string, idType: unknown = PUBLIC_MAC): boolean {
  return normalAddress(id) === address && idType === PUBLIC_MAC && looksPrivate(address) && looksAssigned(address);
}

export const ESPRESENSE: NodeFormat = {
  kind: "espresense",
  label: "ESPresense",
  // Deeper topics are left out, because they carry sensor queries.
  reports: { filter: "devices/+/+", level: 2 },
  status: { filter: "rooms/+/status", level: 1 },
  roomNames: { filter: "rooms/+/name", level: 1 },
  counters: [{ filter: "rooms/+/telemetry", level: 1 }],
  counterMs: 15_000,
  reportMs: 5000,
  aliases: { filter: "settings/+/config", level: 1 },
  settings: ["include", "exclude", "max_distance", "known_macs", "known_irks"].map((key) => ({
    filter: `rooms/+/${key}`,
    level: 1,
  })),
  filters: espresenseFilters,
  isScanner: () => true,
  // The count of adverts is left out while it is zero.
  counter: ({ adverts }) => (typeof adverts === "number" ? adverts : 0),
  advert(report, idsOf) {
    const id = text(report.id);
    const ids = idsOf(id);
    const power = typeof report["rssi@1m"] === "number" ? report["rssi@1m"] : -59;
    const fields = {
      // For any other id, `name` is what the user called it in ESPresense.
      name: id.startsWith("name:") ? text(report.name) : undefined,
      manufacturerData: ids.flatMap((one) => [...beaconData(one, power), ...appleData(one)]),
      services: ids.flatMap(services),
      serviceData: ids.flatMap((one) => eddystoneData(one, power)),
    };
    const address = normalAddress(text(report.mac));
    const addressType = address && isPublic(address, id, report.idType) ? "public" : undefined;
    return sighting(report, { address, addressType }, fields, ESPRESENSE_KEYS);
  },
};
