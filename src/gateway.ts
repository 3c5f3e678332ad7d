import type { Config } from "./config/load.ts";
import { healthRoute } from "./http/health.ts";
import { HttpServer } from "./http/server.ts";
import { type Broker, findBroker } from "./hub/broker.ts";
import { Home } from "./hub/home.ts";
import { narrate } from "./hub/narration.ts";
import { publishHome } from "./hub/outputs.ts";
import { whenSettled } from "./hub/settling.ts";
import { chooseDriver } from "./scanners/drivers.ts";
import type { Scanner } from "./scanners/scanner.ts";
import { RadioSupervisor } from "./scanners/supervisor.ts";
import { StateStore } from "./storage/state-store.ts";
import type { Clock } from "./support/clock.ts";
import type { Log } from "./support/log.ts";

export interface GatewayOptions {
  readonly clock: Clock;
  readonly log: Log;
  /** Instead of the one that the config names. */
  readonly broker?: Broker;
}

export type Gateway = Awaited<ReturnType<typeof startGateway>>;

/** Wires the parts together, and decides nothing. */
export async function startGateway(config: Config, options: GatewayOptions) {
  const { clock, log } = options;
  const broker = options.broker ?? (await findBroker(config, log.part("mqtt")));
  const driver = await chooseDriver(config.bluetooth, clock);
  const home = new Home(clock);
  const mqtt = publishHome(home, config, broker, clock, log.part("mqtt"));
  narrate(home, clock, log.part("presence"));

  const store = new StateStore(config.data_dir, config.node.name, clock, log.part("storage"));
  const restored = store.load();
  home.setDevices(config.devices, restored);
  store.start(() => [...home.devices.values()].map((device) => device.save(clock.now())));
  home.on("change", (device, before) => {
    if (device.tracked.state !== before.state) queueMicrotask(() => store.changed());
  });

  const scanners: Scanner[] = [];
  if (driver) {
    log.part("bluetooth").info(`Using the ${driver.kind} driver, as ${driver.why}`);
    scanners.push(new RadioSupervisor({ ...config.node, driver, listener: home, clock, log: log.part("bluetooth") }));
  }

  mqtt.connection.open();
  const stopSettling = whenSettled(home, restored !== undefined, clock, () => mqtt.retained.release());

  const http = new HttpServer(config.http, "http", clock, log.part("http"));
  const vitals = () => ({
    scanners: home.scannerReports().map(({ listening }) => listening),
    brokerConnected: mqtt.connection.connected,
  });
  http.routes.set("/healthz", healthRoute(vitals));
  await http.start();

  return {
    home,
    http,
    mqtt,
    scanners,
    /** Takes over the devices of a new config. */
    reload(next: Config): void {
      home.setDevices(next.devices);
    },
    async stop(): Promise<void> {
      stopSettling();
      http.stop();
      home.stop();
      await Promise.all([store.stop(), mqtt.stop().then(() => broker.close())]);
      // Last, because closing a kernel socket blocks the process for up to a second.
      await Promise.all(scanners.map((scanner) => scanner.stop()));
    },
  };
}
