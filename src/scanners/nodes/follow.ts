// Uses another project's MQTT nodes as scanners. No topic is ever logged, because ESPresense puts keys in them.

import type { Message, SubscribeFlag } from "../../io/mqtt/subscriptions.ts";
import type { ReportFilter } from "../../presence/report-filter.ts";
import { parseObject } from "../../support/json.ts";
import { LruMap } from "../../support/lru-map.ts";
import { hasRoomFor, type RemoteOptions } from "../remote.ts";
import type { Scanner } from "../scanner.ts";
import { Aliases } from "./aliases.ts";
import { type NodeFormat, type NodeTopic, nodeNameIn, text } from "./format.ts";
import { NodeLink } from "./node-link.ts";

const LONGEST_ROOM_NAME = 80;
const LONGEST_SETTING = 10_000;

export class Nodes implements Scanner {
  private readonly links = new Map<string, NodeLink>();
  private readonly known = new Set<string>();
  private readonly statuses = new LruMap<string, boolean>(1000);
  private readonly roomNames = new LruMap<string, string>(1000);
  private readonly aliases = new Aliases();
  private readonly settings = new LruMap<string, Map<string, string>>(1000);
  private readonly reportedIds = new LruMap<string, string>(2000);

  constructor(
    readonly format: NodeFormat,
    private readonly options: RemoteOptions,
  ) {
    if (format.aliases)
      this.on(format.aliases, (id, { payload }) => this.aliases.set(id, text(parseObject(payload)?.id)));
    if (format.roomNames) this.on(format.roomNames, (name, { payload }) => this.nameRoom(name, payload));
    for (const topic of format.settings) this.on(topic, (name, message) => this.takeSetting(name, message), "optional");
    this.on(format.status, (name, { payload, retained }) => this.status(name, payload.trim().toLowerCase(), retained));
    this.on(format.reports, (name, { payload, retained }) => {
      const report = parseObject(payload);
      const advert = report && format.advert(report, (alias) => this.aliases.idsOf(alias));
      // A stored report shows that the node is a scanner, but not that anything is there now.
      const link = report && this.link(name);
      if (advert) this.reportedIds.set(advert.address, text(report?.id));
      if (advert && !retained) link?.report(advert);
    });
    for (const topic of format.counters) {
      this.on(topic, (name, { payload, retained }) => {
        const message = parseObject(payload);
        const value = message && format.counter(message);
        if (value !== undefined && !retained) this.link(name)?.count(value);
      });
    }
    options.connection.on("disconnect", () => {
      for (const name of this.links.keys()) this.statuses.delete(name);
      for (const link of this.links.values()) link.brokerLost();
    });
    options.connection.on("connect", () => {
      for (const link of this.links.values()) link.brokerBack();
    });
  }

  /** Follows a scanner that the hub knows from before, if it is of this kind, whether or not it reports again. */
  recall(scanner: string): void {
    const prefix = `${this.format.kind}/`;
    const name = scanner.slice(prefix.length);
    if (!scanner.startsWith(prefix) || this.known.has(name)) return;
    this.known.add(name);
    if (this.statuses.get(name) !== undefined) this.link(name);
  }

  /** The scanners that seem to be two nodes with one name. */
  get clashes(): string[] {
    const now = this.options.clock.now();
    return [...this.links.values()].flatMap((link) => (link.clash.isLikely(now) ? link.name : []));
  }

  async stop(): Promise<void> {
    for (const link of this.links.values()) link.stop();
  }

  private on(topic: NodeTopic, handler: (name: string, message: Message) => void, flag?: SubscribeFlag): void {
    const { root, connection } = this.options;
    connection.subscribe(
      `${root}/${topic.filter}`,
      (message) => {
        const name = nodeNameIn(message.topic, root, topic);
        if (name) handler(name, message);
      },
      flag,
    );
  }

  private takeSetting(node: string, { topic, payload }: Message): void {
    const values = this.settings.get(node) ?? new Map<string, string>();
    const essence = () =>
      this.filtersOf(node)
        .map(({ setting }) => setting)
        .join();
    const [key, before] = [topic.slice(topic.lastIndexOf("/") + 1), essence()];
    const isSame = values.get(key) === payload;
    this.settings.set(node, values.set(key, payload.slice(0, LONGEST_SETTING)));
    // OpenMQTTGateway repeats its settings with each count of its scans, which changes no filter.
    const isCounter = this.format.counters.some(({ filter }) => filter.endsWith(`/${key}`));
    if (isCounter ? essence() !== before : !isSame) this.links.get(node)?.describe({ filters: this.filtersOf(node) });
  }

  private filtersOf(node: string): ReportFilter[] {
    return this.format.filters({
      node,
      values: this.settings.get(node) ?? new Map(),
      aliasOf: (id) => this.aliases.of(id),
      reportedAs: (address) => this.reportedIds.get(address),
    });
  }

  private nameRoom(node: string, payload: string): void {
    const room = payload
      .replace(/[\s\p{Cc}]+/gu, " ")
      .trim()
      .slice(0, LONGEST_ROOM_NAME);
    if (room === "" || room === this.roomNames.get(node)) return;
    this.roomNames.set(node, room);
    this.links.get(node)?.describe({ roomName: room });
  }

  private status(name: string, status: string, retained: boolean): void {
    if (status !== "online" && status !== "offline") return;
    const online = status === "online";
    const scans = this.known.has(name) || this.format.isScanner(name);
    this.statuses.set(name, online);
    if (scans === true || (scans && online)) this.link(name, scans === "maybe")?.setOnline(online);
    if (!retained || !online) this.links.get(name)?.clash.status(online, this.options.clock.now());
  }

  private link(name: string, tentative = false): NodeLink | undefined {
    if (this.links.has(name) || !hasRoomFor(this.links, this.options)) return this.links.get(name);
    this.known.add(name);
    const link = new NodeLink(name, this.format, this.options, {
      tentative,
      roomName: this.roomNames.get(name),
      filters: this.filtersOf(name),
    });
    this.links.set(name, link);
    const online = this.statuses.get(name);
    if (online !== undefined) link.setOnline(online);
    return link;
  }
}
