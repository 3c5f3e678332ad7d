// Uses another project's MQTT nodes as scanners. No topic is ever logged, because ESPresense puts keys in them.

import type { Message } from "../../io/mqtt/subscriptions.ts";
import { parseObject } from "../../support/json.ts";
import { LruMap } from "../../support/lru-map.ts";
import { hasRoomFor, type RemoteOptions } from "../remote.ts";
import type { Scanner } from "../scanner.ts";
import { Aliases } from "./aliases.ts";
import { type NodeFormat, type NodeTopic, nodeNameIn, text } from "./format.ts";
import { NodeLink } from "./node-link.ts";

const LONGEST_ROOM_NAME = 80;

export class Nodes implements Scanner {
  private readonly links = new Map<string, NodeLink>();
  private readonly known = new Set<string>();
  private readonly statuses = new LruMap<string, boolean>(1000);
  private readonly roomNames = new LruMap<string, string>(1000);
  private readonly aliases = new Aliases();

  constructor(
    private readonly format: NodeFormat,
    private readonly options: RemoteOptions,
  ) {
    if (format.aliases)
      this.on(format.aliases, (id, { payload }) => this.aliases.set(id, text(parseObject(payload)?.id)));
    if (format.roomNames) this.on(format.roomNames, (name, { payload }) => this.nameRoom(name, payload));
    this.on(format.status, (name, { payload }) => this.status(name, payload.trim().toLowerCase()));
    this.on(format.reports, (name, { payload, retained }) => {
      const report = parseObject(payload);
      const advert = report && format.advert(report, (alias) => this.aliases.idsOf(alias));
      // A stored report shows that the node is a scanner, but not that anything is there now.
      const link = report && this.link(name);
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
  }

  /** Follows a scanner that the hub knows from before, if it is of this kind, whether or not it reports again. */
  recall(scanner: string): void {
    const prefix = `${this.format.kind}/`;
    const name = scanner.slice(prefix.length);
    if (!scanner.startsWith(prefix) || this.known.has(name)) return;
    this.known.add(name);
    if (this.statuses.get(name) !== undefined) this.link(name);
  }

  async stop(): Promise<void> {
    for (const link of this.links.values()) link.stop();
  }

  private on(topic: NodeTopic, handler: (name: string, message: Message) => void): void {
    const { root, connection } = this.options;
    connection.subscribe(`${root}/${topic.filter}`, (message) => {
      const name = nodeNameIn(message.topic, root, topic);
      if (name) handler(name, message);
    });
  }

  private nameRoom(node: string, payload: string): void {
    const room = payload
      .replace(/[\s\p{Cc}]+/gu, " ")
      .trim()
      .slice(0, LONGEST_ROOM_NAME);
    if (room === "" || room === this.roomNames.get(node)) return;
    this.roomNames.set(node, room);
    this.links.get(node)?.nameRoom(room);
  }

  private status(name: string, status: string): void {
    if (status !== "online" && status !== "offline") return;
    const online = status === "online";
    const scans = this.known.has(name) || this.format.isScanner(name);
    this.statuses.set(name, online);
    if (scans === true || (scans && online)) this.link(name, scans === "maybe")?.setOnline(online);
  }

  private link(name: string, tentative = false): NodeLink | undefined {
    if (this.links.has(name) || !hasRoomFor(this.links, this.options)) return this.links.get(name);
    this.known.add(name);
    const link = new NodeLink(name, this.format, this.options, { tentative, roomName: this.roomNames.get(name) });
    this.links.set(name, link);
    const online = this.statuses.get(name);
    if (online !== undefined) link.setOnline(online);
    return link;
  }
}
