import type { Config } from "../config/complete.ts";
import { nodeServer } from "../io/http/node-server.ts";
import { Connection } from "../io/mqtt/connection.ts";
import { SYSTEM_DISK } from "../io/storage/disk.ts";
import { chooseDriver } from "../scanners/radio/drivers.ts";
import type { PairingDriver } from "../scanners/radio/pairing/adapter.ts";
import type { RadioSupervisor } from "../scanners/radio/supervisor.ts";
import type { Scanner } from "../scanners/scanner.ts";
import { SILENT_LOG } from "../support/log.ts";
import { logChanges } from "./change-log.ts";
import { IdentityWatch } from "./devices/identity-watch.ts";
import { Readings } from "./devices/readings.ts";
import { DeviceRegistry } from "./devices/registry.ts";
import type { Extension, ExtensionContext } from "./extension.ts";
import { ExtensionEvents } from "./extension-events.ts";
import { ExtensionHost } from "./extension-host.ts";
import { RecentSightings } from "./history/recent-sightings.ts";
import { Home } from "./home.ts";
import { Journal } from "./journal/journal.ts";
import { keepJournal } from "./journal/start.ts";
import { clientId, type NodeOptions } from "./mqtt/broker.ts";
import { BrokerChoice } from "./mqtt/broker-choice.ts";
import { publishHome } from "./mqtt/outputs.ts";
import { answerRequests } from "./mqtt/requests.ts";
import { holdDuringStartupGrace } from "./mqtt/startup-grace.ts";
import { storedBroker } from "./mqtt/stored-broker.ts";
import { serveUserTopics } from "./mqtt/user-topics.ts";
import { PairingOnDemand } from "./pairing/on-demand.ts";
import { PeopleRegistry } from "./people/registry.ts";
import { Calibration } from "./rooms/calibration.ts";
import { WalkStore } from "./rooms/store.ts";
import { KnownScanners } from "./scanning/known-scanners.ts";
import { Prober } from "./scanning/prober.ts";
import { RemoteScanners } from "./scanning/remote-scanners.ts";
import { setupOf, startRadio } from "./scanning/start.ts";
import { Adjustments } from "./settings/adjustments.ts";
import { keepRedundancy } from "./state/redundancy-store.ts";
import { StateStore } from "./state/store.ts";

export interface HubOptions extends NodeOptions {
  readonly extensions: readonly Extension[];
  /** A past to start with, as the demo has. */
  readonly sightings?: RecentSightings;
  readonly pairingDriver?: PairingDriver;
}

/** Wires the parts of a hub together, and decides nothing. */
export async function startHub(config: Config, options: HubOptions) {
  const { clock, log, print = () => {}, outputs = [] } = options;
  const driver = options.driver ?? (await chooseDriver(config.bluetooth, clock));
  const folder = { path: config.data_dir, disk: options.disk ?? SYSTEM_DISK };
  const storageLog = log.part("storage");
  const broker = await BrokerChoice.open(config, options.broker, storedBroker(folder, storageLog), log.part("mqtt"));
  const store = new StateStore(folder, config.node.name, clock, storageLog);
  const restored = await store.load();
  const { writable } = store;

  const adjustments = new Adjustments(config.scanners.adjust, folder, storageLog, (name): string | undefined =>
    home.scanners.get(name)?.info.address?.(),
  );
  await adjustments.stored.load();
  const home = new Home(clock, adjustments.all());
  const readings = new Readings(home);
  const registry = new DeviceRegistry(config, home, folder, clock, storageLog);
  const people = new PeopleRegistry(config, home, registry, folder, storageLog);
  const mqtt = publishHome({ home, readings, registry, people }, config, broker, clock, log.part("mqtt"));
  const setup = setupOf(config);
  const knownScanners = new KnownScanners({ home, mqtt, folder, writable, restored, setup, clock, log: storageLog });
  const remoteScanners = new RemoteScanners(config, home, mqtt, clock, log.part("scanners"));
  const prober = new Prober(home, config.classic, clock, log.part("classic"));
  let radio: RadioSupervisor | undefined;
  const pairing = new PairingOnDemand({
    ...{ config, home, registry, prober, folder, clock },
    log: log.part("bluetooth"),
    radio: () => radio,
    driver: options.pairingDriver,
  });
  const healthInputs = () => ({
    scanners: home.scannerReports().map(({ listening }) => listening),
    brokerConnected: mqtt.connection.connected,
    brokerRefuses: mqtt.retained.problem !== undefined,
  });
  const http = nodeServer(config.http, healthInputs, clock, log);
  const extraConnections: Connection[] = [];
  const connectWithWill: ExtensionContext["connectWithWill"] = (name, will) => {
    const connection = new Connection({
      access: broker.access,
      dial: broker.dial,
      clientId: `${clientId(config)}-${name}`,
      will: { ...will, qos: config.mqtt.qos },
      clock,
      log: log.part("mqtt"),
    });
    extraConnections.push(connection);
    connection.open();
    return connection;
  };

  broker.on("changed", () => {
    for (const connection of [mqtt.connection, ...extraConnections]) connection.redial();
  });

  const { sightings = new RecentSightings() } = options;
  // The state's own warning has already said that the folder cannot be written.
  const journal = new Journal(folder, clock, writable ? storageLog : SILENT_LOG);
  const calibration = new Calibration(home, sightings, new WalkStore(folder, config.node.name), clock, storageLog);
  const context: ExtensionContext = {
    calibration,
    registry,
    people,
    knownScanners,
    adjustments,
    broker,
    journal,
    identityWatch: new IdentityWatch(home, log.part("presence")),
    suggestions: () => remoteScanners.suggestions(),
    state: store,
    sightings,
    config,
    home,
    readings,
    events: new ExtensionEvents(),
    prober,
    pairing: () => pairing.load(),
    mqtt,
    http,
    clock,
    log,
    print,
    outputs,
    connectWithWill,
  };
  logChanges(home, clock, log.part("presence"));

  await registry.start(restored);
  calibration.load();
  await people.start(restored?.people);
  sightings.follow(home);
  const closeJournal = keepJournal(journal, { home, sightings, connection: mqtt.connection, restored, clock });
  store.start(() => ({
    household: home.household,
    people: home.people.all.size > 0 ? home.people.save() : undefined,
    devices: [...[...home.devices.values()].map((device) => device.save(clock.now())), ...registry.unreadState],
  }));
  // The writes wait for a moment, so that the change is published first.
  const verdictChanged = () => queueMicrotask(() => store.changed());
  home.on("change", ({ presence }, before) => (presence.state === before.state ? store.moved() : verdictChanged()));
  home.on("household", verdictChanged).on("person", () => store.moved());
  const extensions = new ExtensionHost(options.extensions, context);
  serveUserTopics(context);
  await extensions.update(config);
  const scanners: Scanner[] = [remoteScanners];
  radio = driver && startRadio(config, driver, home, clock, log);
  if (radio) scanners.unshift(radio);
  void pairing.recover();
  const saveRedundancy = keepRedundancy(home, { folder, writable, node: config.node.name, clock, log: storageLog });
  answerRequests(context);
  const endStartupGrace = holdDuringStartupGrace(context, restored !== undefined, clock);
  if (options.http !== false) await http.start();
  if (home.devices.size + Object.keys(config.extensions.counts).length === 0)
    log.info("No device is tracked yet. Pick one on the web page, or paste lines from `inrange scan` into the config");
  mqtt.connection.open();

  return {
    ...context,
    scanners,
    /** Takes over what can change without a restart. */
    async reload(next: Config): Promise<void> {
      registry.reload(next);
      people.reload(next);
      calibration.load();
      await extensions.update(next);
    },
    async stop(): Promise<void> {
      endStartupGrace();
      for (const part of [http, prober, calibration, home, registry]) part.stop();
      const closing = [pairing.stop(), mqtt.stop(), ...extraConnections.map((connection) => connection.close())];
      await Promise.all([
        closeJournal(),
        store.stop(),
        knownScanners.stop(),
        saveRedundancy(),
        extensions.stop(),
        ...closing,
      ]);
      await broker.close();
      // Last, because closing a kernel socket blocks the process for up to a second.
      await Promise.all(scanners.map((scanner) => scanner.stop()));
    },
  };
}
