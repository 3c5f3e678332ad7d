import { z } from "zod";
import type { Config } from "../../config/complete.ts";
import { SHARED_DEFAULTS } from "../../config/devices.ts";
import { isEmpty } from "../../engine/settings/removed.ts";
import { Batteries } from "../../engine/watches/batteries.ts";
import type { Readings } from "../../engine/watches/readings.ts";
import { Announcements } from "../../homeassistant/announcements.ts";
import { Bridge } from "../../homeassistant/bridge.ts";
import { EventPublisher } from "../../homeassistant/events/event-publisher.ts";
import { ExtraTopics } from "../../homeassistant/extra-topics.ts";
import { HouseholdPublisher } from "../../homeassistant/household-publisher.ts";
import { IntegrationLink } from "../../homeassistant/integration/link.ts";
import { PersonPublisher } from "../../homeassistant/person-publisher.ts";
import { PlacePublisher } from "../../homeassistant/place-publisher.ts";
import { Publisher } from "../../homeassistant/publisher.ts";
import { ReadingPublisher } from "../../homeassistant/reading-publisher.ts";
import { RoomPublisher } from "../../homeassistant/room-publisher.ts";
import { OFFLINE, ONLINE } from "../../homeassistant/settings.ts";
import { StaleTopicCleaner } from "../../homeassistant/stale-topics.ts";
import { Topics } from "../../homeassistant/topics.ts";
import { Connection, type Will } from "../../io/mqtt/connection.ts";
import { Requests } from "../../io/mqtt/requests.ts";
import { RetainedSet } from "../../io/mqtt/retained.ts";
import { AFTER_PUBLISH_MS, type Clock, coalesced, Timer } from "../../support/clock.ts";
import type { Log } from "../../support/log.ts";
import type { Home } from "../home.ts";
import type { EventStore } from "../storage/event-store.ts";
import type { StateStore } from "../storage/state-store.ts";
import { type Broker, clientId } from "./broker.ts";

export type MqttOutputs = ReturnType<typeof publishHome>;

interface OutputOptions {
  readonly home: Home;
  readonly readings: Readings;
  readonly config: Config;
  readonly broker: Broker;
  readonly state: Pick<StateStore, "keep" | "changed">;
  readonly eventStore: EventStore;
  readonly clock: Clock;
  readonly log: Log;
}

const names = z.array(z.string());
/** What `state.json` keeps of the entities that have been announced. */
const announcedSchema = z.object({ withdrawn: names, rooms: names, floors: names });

/** Wires a home to the broker. Nothing is sent until `connection.open` and `retained.release` are called. */
export function publishHome({ home, readings, config, broker, state, eventStore, clock, log }: OutputOptions) {
  const { mqtt, node } = config;
  const topics = new Topics(mqtt.base_topic, mqtt.discovery_prefix);
  const connections: Connection[] = [];
  const connect = (id: string, will: Omit<Will, "qos">) => {
    const { access, dial } = broker;
    const made = new Connection({ access, dial, clientId: id, will: { ...will, qos: mqtt.qos }, clock, log });
    connections.push(made);
    return made;
  };
  const connection = connect(clientId(config), { topic: topics.status, payload: OFFLINE, delayMs: mqtt.offline_delay });
  const ofTrackers = ["state", "availability"].flatMap((leaf) => [topics.device("+", leaf), topics.person("+", leaf)]);
  const verdicts = [topics.household("state"), topics.residents("state"), ...ofTrackers];
  const status = { topic: topics.status, online: ONLINE, offline: OFFLINE, verdicts };
  const retained = new RetainedSet(connection, status, mqtt.qos, clock, log);
  const kept = state.keep("discovery", () => ({ withdrawn: announcements.save(), ...places.save() }));
  const announced = announcedSchema.safeParse(kept.value).data;
  const announcements: Announcements = new Announcements(retained, announced?.withdrawn, () => state.changed());
  const parts = { topics, connection, retained, announcements, settings: mqtt, clock, log };

  const extraTopics = new ExtraTopics(topics, retained);
  const household = new HouseholdPublisher(parts);
  const places: PlacePublisher = new PlacePublisher(parts, home, announced);
  const low = state.keep("batteries", () => [...batteries.low].filter((id) => home.devices.has(id)));
  const batteries: Batteries = new Batteries(readings, new Set(names.safeParse(low.value).data));
  const publisher = new Publisher({
    ...parts,
    extraTopics,
    places,
    report: (id) => home.report(id),
    isBatteryLow(id) {
      const device = home.devices.get(id);
      return device && batteries.of(device)?.isLow;
    },
  });
  const readingPublisher = new ReadingPublisher({
    ...parts,
    source(id) {
      const device = home.devices.get(id);
      const away = device?.presence.state === "not_home";
      return device && { device: device.settings, info: device.info, away, decoder: readings.of(device)?.decoder };
    },
  });
  const { payload_home = SHARED_DEFAULTS.payload_home, payload_not_home = SHARED_DEFAULTS.payload_not_home } = mqtt;
  const personPublisher = new PersonPublisher(
    parts,
    { ...SHARED_DEFAULTS, ...mqtt, payload_home, payload_not_home },
    places,
  );
  const rooms = new RoomPublisher(parts);
  // Many devices can change at once, and the trackers' own messages should go first.
  const roomTimer = new Timer(clock, () =>
    rooms.update(home.roomReports().map((room) => ({ ...room, icon: home.areaOf(room.name)?.icon }))),
  );
  home.on(
    ["device", "person", "scanner", "outage", "retired", "settings", "learned"],
    () => roomTimer.pending || roomTimer.set(AFTER_PUBLISH_MS),
  );
  home.on(["scanner", "retired", "settings", "learned"], () => places.review());
  const integration = new IntegrationLink(parts);
  const events = new EventPublisher(parts, integration, home, eventStore.saved, () => eventStore.changed());
  eventStore.follow(() => events.save());
  const bridge = new Bridge({
    ...parts,
    node: node.name,
    scanners: () => home.scannerReports(),
    rival: (isThere) => home.take({ kind: "rival", isThere }),
  });
  const staleTopics = new StaleTopicCleaner({
    ...parts,
    extraTopics,
    hasUnreadDevices: () => home.settings.unread.devices !== undefined || home.lost.devices.length > 0,
    hasUnreadPeople: () => home.settings.unread.people !== undefined || home.lost.people.length > 0,
    inDoubt: () => bridge.conflict !== undefined || !isEmpty(home.lost),
    keeps: (id, isDiscovery) => {
      const device = home.devices.get(id);
      return device !== undefined && (device.settings.discovery || !isDiscovery);
    },
  });
  const requests = new Requests(connection, topics.base, clock, log);
  requests.on("refresh", () => retained.sync());

  let { areas } = home.settings;
  home.on("settings", ({ devices }) => {
    const { settings } = home;
    if (devices || settings.areas !== areas) publisher.setDevices(settings.devices);
    areas = settings.areas;
    household.update("household", home.householdReport);
    household.update("residents", home.residentsReport);
    household.showGuestMode(settings.unread.guestMode ? undefined : settings.guestMode);
    events.prune();
    eventStore.changed();
    readingPublisher.review();
    personPublisher.setPeople([...home.people.values()].map((one) => one.report()));
  });
  home.on("doubted", () => staleTopics.lookAgain());
  home.on("person", ({ after }) => personPublisher.update(after));
  home.on("device", ({ device, before, after }) => {
    publisher.update(device.id);
    if (after.state !== before.state) readingPublisher.send(device.id);
  });
  readings.on("update", ({ device }, update) => device && readingPublisher.update(device.id, update));
  home.on("described", ({ device }) => clock.after(AFTER_PUBLISH_MS, () => publisher.announce(device.id)));
  home.on(["household", "residents"], ({ kind, after }) => household.update(kind, after));
  home.on("verdict", (change) => events.verdict(change));
  home.on("leftBehind", (change) => events.leftBehind(change));
  const publishHealth = coalesced(clock, () => bridge.publishHealth());
  home.on(["scanner", "retired"], publishHealth);

  return {
    topics,
    connection,
    retained,
    requests,
    bridge,
    announcements,
    integration,
    batteries,
    extraTopics,
    /** Opens another connection to the broker, since each has only one last will. It is closed with the gateway. */
    connectWithWill(name: string, will: Omit<Will, "qos">): Connection {
      const extra = connect(`${clientId(config)}-${name}`, will);
      extra.open();
      return extra;
    },
    redial() {
      for (const one of connections) one.redial();
    },
    async stop() {
      for (const part of [publisher, places, events, integration, household, readingPublisher, bridge, staleTopics])
        part.stop();
      roomTimer.cancel();
      publishHealth.cancel();
      await Promise.all(connections.map((one) => one.close()));
      await eventStore.stop();
    },
  };
}
