import type { Config } from "../../config/complete.ts";
import { ESPRESENSE } from "../../scanners/nodes/espresense.ts";
import { Nodes } from "../../scanners/nodes/follow.ts";
import { OPEN_MQTT_GATEWAY } from "../../scanners/nodes/open-mqtt-gateway.ts";
import { readBatches } from "../../scanners/satellites/batches.ts";
import { proxiesRequest } from "../../scanners/satellites/protocol.ts";
import { Proxies } from "../../scanners/satellites/proxies.ts";
import { Satellites } from "../../scanners/satellites/satellites.ts";
import { PROXY, type Scanner } from "../../scanners/scanner.ts";
import type { Clock } from "../../support/clock.ts";
import type { Log } from "../../support/log.ts";
import type { Home } from "../home.ts";
import type { MqttOutputs } from "../mqtt/outputs.ts";
import { type Suggestion, suggestNodes, suggestProxies } from "./suggestions.ts";

/** Follows the kinds of scanner that report through the broker, as far as the config switches them on. */
export class RemoteScanners implements Scanner {
  private readonly kinds: (Scanner | undefined)[];
  private readonly unusedNodes: () => Suggestion[];

  constructor(
    private readonly config: Config,
    private readonly home: Home,
    private readonly outputs: MqttOutputs,
    clock: Clock,
    log: Log,
  ) {
    const { scanners, mqtt } = config;
    const { connection, retained, topics } = outputs;
    const under = (root: string) => ({ root, connection, listener: home, clock, log });
    const nodes: Nodes[] = [];
    if (scanners.espresense) nodes.push(new Nodes(ESPRESENSE, under(scanners.espresense_topic)));
    if (scanners.openmqttgateway || scanners.theengs)
      nodes.push(new Nodes(OPEN_MQTT_GATEWAY, under(scanners.openmqttgateway_topic)));
    for (const kind of nodes) home.on("scanner", ({ scanner }) => kind.recall(scanner.name));
    this.unusedNodes = suggestNodes(config, (filter, handler) => connection.subscribe(filter, handler, "optional"));

    const options = under(mqtt.satellite_topic);
    const isHeard = (address: string) =>
      [...home.scanners.values()].some((one) => one.source.kind !== PROXY && home.link(one)?.address?.() === address);
    const satellites = scanners.satellites ? new Satellites(options) : undefined;
    const proxies = scanners.home_assistant ? new Proxies(options, isHeard, (count) => this.offered(count)) : undefined;
    if (satellites || proxies) readBatches(options, { satellites, proxies });
    if (proxies) retained.set(topics.proxies, proxiesRequest(mqtt.satellite_topic));
    this.kinds = [...nodes, satellites, proxies];
  }

  suggestions(): Suggestion[] {
    const anyProxy = [...this.home.scanners.values()].some(({ source }) => source.kind === PROXY);
    return [...this.unusedNodes(), ...suggestProxies(this.config, anyProxy, this.outputs.bridge.offeredProxies)];
  }

  private offered(count: number): void {
    const { bridge } = this.outputs;
    if (count === bridge.offeredProxies) return;
    bridge.offeredProxies = count;
    bridge.publishHealth();
  }

  async stop(): Promise<void> {
    await Promise.all(this.kinds.map((kind) => kind?.stop()));
  }
}
