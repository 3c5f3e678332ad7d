import type { Config } from "../../config/complete.ts";
import { SHARED_DEFAULTS } from "../../config/devices.ts";
import { Bridge } from "../../homeassistant/bridge.ts";
import { ExtraTopics } from "../../homeassistant/extra-topics.ts";
import { HouseholdPublisher } from "../../homeassistant/household-publisher.ts";
import { PersonPublisher } from "../../homeassistant/person-publisher.ts";
import { Publisher } from "../../homeassistant/publisher.ts";
import { ReadingPublisher } from "../../homeassistant/reading-publisher.ts";
import { RoomPublisher } from "../../homeassistant/room-publisher.ts";
import { OFFLINE, ONLINE } from "../../homeassistant/settings.ts";
import { StaleTopicCleaner } from "../../homeassistant/stale-topics.ts";
import { Topics } from "../../homeassistant/topics.ts";
import { Connection } from "../../io/mqtt/connection.ts";
import { Requests } from "../../io/mqtt/requests.ts";
import { RetainedSet } from "../../io/mqtt/retained.ts";
import { AFTER_PUBLISH_MS, type Clock, Timer } from "../../support/clock.ts";
import type { Log } from "../../support/log.ts";
import type { Readings } from "../devices/readings.ts";
import type { Home } from "../home.ts";
import { roomReports } from "../rooms/reports.ts";
import { type Broker, clientId } from "./broker.ts";

interface Sources {
  readonly home: Home;
  readonly readings: Readings;
  /** While these have a problem, there are devices or people that the hub cannot read. */
  readonly registry: { readonly problem: string | undefined };
  readonly people: { readonly problem: string | undefined };
}

export type MqttOutputs = ReturnType<typeof publishHome>;

/** Wires a home to the broker. Nothing is sent until `connection.open` and `retained.release` are called. */
export function publishHome(
  { home, readings, registry, people }: Sources,
  config: Config,
  broker: Broker,
  clock: Clock,
  log: Log,
) {
  const { mqtt, node } = config;
  const topics = new Topics(mqtt.base_topic, mqtt.discovery_prefix);
  const will = { topic: topics.status, payload: OFFLINE, delayMs: mqtt.offline_delay, qos: mqtt.qos };
  const connection = new Connection({
    access: broker.access,
    dial: broker.dial,
    clientId: clientId(config),
    will,
    clock,
    log,
  });
  const ofTrackers = ["state", "availability"].flatMap((leaf) => [topics.device("+", leaf), topics.person("+", leaf)]);
  const verdicts = [topics.household, ...ofTrackers];
  const status = { topic: topics.status, online: ONLINE, offline: OFFLINE, verdicts };
  const retained = new RetainedSet(connection, status, mqtt.qos, clock, log);
  const parts = { topics, connection, retained, clock, log };

  const extraTopics = new ExtraTopics(topics, retained);
  const household = new HouseholdPublisher({ ...parts, settings: mqtt });
  const publisher = new Publisher({ ...parts, extraTopics, settings: mqtt, report: (id) => home.report(id) });
  const readingPublisher = new ReadingPublisher({
    ...parts,
    settings: mqtt,
    source(id) {
      const device = home.devices.get(id);
      const away = device?.presence.state === "not_home";
      return device && { device: device.settings, info: device.info, away, decoder: readings.of(device)?.decoder };
    },
  });
  const { payload_home = SHARED_DEFAULTS.payload_home, payload_not_home = SHARED_DEFAULTS.payload_not_home } = mqtt;
  const personPublisher = new PersonPublisher({ ...mqtt, payload_home, payload_not_home }, topics, retained);
  const announcePeople = () => personPublisher.setPeople([...home.people.all.values()].map((one) => one.report()));
  const rooms = new RoomPublisher({ ...parts, settings: mqtt });
  // Many devices can change at once, and the trackers' own messages should go first.
  const roomTimer = new Timer(clock, () => rooms.update(roomReports(home)));
  for (const event of ["change", "devices", "person", "people", "scanner", "retired", "rooms"] as const)
    home.on(event, () => roomTimer.pending || roomTimer.set(AFTER_PUBLISH_MS));
  const bridge = new Bridge({ ...parts, node: node.name, scanners: () => home.scannerReports() });
  const staleTopics = new StaleTopicCleaner({
    ...parts,
    extraTopics,
    hasUnreadDevices: () => registry.problem !== undefined,
    hasUnreadPeople: () => people.problem !== undefined,
    contested: () => bridge.conflict !== undefined,
    keeps: (id, isDiscovery) => {
      const device = home.devices.get(id);
      return device !== undefined && (device.settings.discovery || !isDiscovery);
    },
  });
  const requests = new Requests(connection, topics.base, clock, log);
  requests.on("refresh", () => retained.sync());

  home.on("devices", () => {
    publisher.setDevices([...home.devices.values()].map((device) => device.settings));
    household.update(home.householdReport);
    readingPublisher.review();
    announcePeople();
  });
  home.on("people", announcePeople);
  home.on("person", (person) => personPublisher.update(person.report()));
  home.on("change", (device, before) => {
    publisher.update(device.id);
    if (device.presence.state !== before.state) readingPublisher.send(device.id);
  });
  readings.on("update", ({ device }, update) => device && readingPublisher.update(device.id, update));
  home.on("described", (device) => clock.after(AFTER_PUBLISH_MS, () => publisher.announce(device.id)));
  home.on("householdReport", (report) => household.update(report));
  home.on("scanner", (_report, moved) => {
    bridge.publishHealth();
    if (moved) for (const id of home.devices.keys()) publisher.update(id);
  });
  home.on("retired", () => bridge.publishHealth());

  return {
    topics,
    connection,
    retained,
    requests,
    bridge,
    extraTopics,
    async stop() {
      for (const part of [publisher, household, readingPublisher, bridge, staleTopics]) part.stop();
      roomTimer.cancel();
      await connection.close();
    },
  };
}
