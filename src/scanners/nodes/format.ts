// What inrange needs to know of another project's MQTT nodes. They send what they have decoded, which is turned back
// into an advert so that one parser serves all.

import { addressBytes } from "../../advert/address.ts";
import type { Advertisement } from "../../advert/advertisement.ts";
import { APPLE } from "../../advert/beacons.ts";
import { type AdvertFields, type DataEntry, encodeFields } from "../../advert/fields.ts";
import { decodedReadings, type ReadingKeys } from "../../advert/readings/node-values.ts";
import type { ReportFilter } from "../../presence/report-filter.ts";

export type NodeMessage = Record<string, unknown>;

/** A topic filter below the root topic, and the index of the node's name among its levels. */
export interface NodeTopic {
  readonly filter: string;
  readonly level: number;
}

/** What is known of how one node is set up. */
export interface NodeSettings {
  readonly node: string;
  /** The latest payload of each of its `settings` topics, by that topic's last level. */
  readonly values: ReadonlyMap<string, string>;
  aliasOf(id: string): string | undefined;
  /** The id under which any node of its kind has last reported an address. */
  reportedAs(address: string): string | undefined;
}

export interface NodeFormat {
  readonly kind: string;
  /** What its makers call it. */
  readonly label: string;
  readonly reports: NodeTopic;
  readonly status: NodeTopic;
  /** Where a node keeps its room's real name, since its topics have only what is left of that in ASCII. */
  readonly roomNames?: NodeTopic;
  /** Where a node publishes a number that grows for as long as it scans, and how often. */
  readonly counters: readonly NodeTopic[];
  readonly counterMs: number;
  /** How often a node with the usual settings reports a device that it hears. */
  readonly reportMs: number;
  /** Retained messages that give devices other ids, with the original id at `level`. */
  readonly aliases?: NodeTopic;
  /** Where the settings show by which a node leaves devices out, and what those come to. */
  readonly settings: readonly NodeTopic[];
  filters(settings: NodeSettings): ReportFilter[];
  /** Whether a node that has only sent its status is a scanner. `maybe` is a node that is not waited for until it reports. */
  isScanner(node: string): boolean | "maybe";
  /** The number in one of the `counters` messages, or nothing if the message has none. */
  counter(message: NodeMessage): number | undefined;
  /** `idsOf` gives the ids that an alias stands for, and the alias itself. */
  advert(report: NodeMessage, idsOf: (alias: string) => readonly string[]): Advertisement | undefined;
}

/** ESPresense makes an empty level of a room's name that has no Latin letter or digit. */
export const NAMELESS = "_";

export function nodeNameIn(topic: string, root: string, { level }: NodeTopic): string | undefined {
  const name = topic.slice(root.length + 1).split("/")[level];
  return name === "" ? NAMELESS : name?.slice(0, 100);
}

export const text = (value: unknown) => (typeof value === "string" && value.length <= 600 ? value : "");
export const hex = (value: unknown) => Buffer.from(text(value), "hex");

/** Rebuilds a beacon's manufacturer data. `marker` is its first two bytes, in hex, which tell the kind of beacon. */
export function beacon(marker: string, uuid: string, major: unknown, minor: unknown, power: unknown): DataEntry[] {
  const bytes = Buffer.from(`${marker}${uuid.replaceAll("-", "")}0000000000`, "hex");
  if (bytes.length !== 23) return [];
  bytes.writeUInt16BE(Number(major) & 0xffff, 18);
  bytes.writeUInt16BE(Number(minor) & 0xffff, 20);
  bytes.writeUInt8(Number(power) & 0xff, 22);
  return [{ id: marker === "0215" ? APPLE : 0xffff, value: bytes }];
}

/** Returns nothing for a report without an RSSI, which is about something else, such as a device being absent. */
export function sighting(
  report: NodeMessage,
  sender: { address: string | undefined; addressType?: Advertisement["addressType"] },
  fields: Partial<AdvertFields>,
  keys: ReadingKeys,
): Advertisement | undefined {
  const { address, addressType } = sender;
  const { rssi } = report;
  if (!address || addressBytes(address).length !== 6 || typeof rssi !== "number" || !(Math.abs(rssi) <= 255))
    return undefined;
  return { address, addressType, rssi, data: encodeFields(fields), decoded: decodedReadings(report, keys) };
}
