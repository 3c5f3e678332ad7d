import type { DeviceConfig } from "../config/devices.ts";
import type { DeviceReport } from "../presence/report.ts";
import { type Cancel, every } from "../support/clock.ts";
import { attributesOf } from "./attributes.ts";
import { deviceDiscovery, deviceOwner, deviceView } from "./device-discovery.ts";
import type { RetainedMessage } from "./entity.ts";
import type { ExtraTopics } from "./extra-topics.ts";
import type { PlacePublisher } from "./place-publisher.ts";
import { OFFLINE, ONLINE, type PublisherParts, statePayload, TRACKER_LEAVES } from "./settings.ts";
import { deviceUniqueId } from "./topics.ts";
import { setAttributes, setTracker } from "./tracker-state.ts";

interface AnnouncedDevice {
  device: DeviceConfig;
  readonly announce: (messages: RetainedMessage[]) => void;
  hasBattery: boolean;
  attributesAt: number;
  /** The state, coverage and room that the attributes were last sent with. */
  place: string;
}

interface PublisherOptions extends PublisherParts {
  readonly extraTopics: ExtraTopics;
  readonly places: PlacePublisher;
  report(id: string): DeviceReport;
  /** It is missing for a device that has not told of its battery. */
  isBatteryLow(id: string): boolean | undefined;
}

const placeOf = ({ state, room, coverage }: DeviceReport) => `${state} ${coverage} ${room}`;

/** Turns presence into the retained messages that Home Assistant reads. */
export class Publisher {
  private readonly entries = new Map<string, AnnouncedDevice>();
  readonly stop: Cancel;

  constructor(private readonly options: PublisherOptions) {
    const { settings, clock } = options;
    this.stop = every(clock, Math.max(settings.attribute_interval / 12, 100), () => this.refresh());
  }

  /** Announces these devices, and clears the topics of all others. */
  setDevices(devices: readonly DeviceConfig[]): void {
    const { retained, announcements, places } = this.options;
    const wanted = new Map(devices.map((device) => [device.id, device]));
    for (const [id, { announce }] of this.entries) {
      if (wanted.has(id)) continue;
      const topic = this.topicOf(id);
      announce([]);
      places.remove(topic);
      for (const leaf of [...TRACKER_LEAVES, "battery_low"]) retained.clearLater(topic(leaf));
      this.entries.delete(id);
    }
    for (const device of devices) {
      const known = this.entries.get(device.id);
      if (known) known.device = device;
      else
        this.entries.set(device.id, {
          device,
          announce: announcements.group(deviceView(device.id)),
          hasBattery: false,
          attributesAt: 0,
          place: "",
        });
      this.announce(device.id);
      this.update(device.id);
    }
    const stateTopics = devices.flatMap((device) => device.state_topic ?? []);
    this.options.extraTopics.set("state topics", stateTopics);
  }

  /** Call when a device's adverts have revealed more about it, such as its model or its battery. */
  announce(id: string): void {
    const entry = this.entries.get(id);
    if (!entry) return;
    const { topics, places, report } = this.options;
    const { device, hasBattery } = entry;
    const { info } = report(id);
    const { discovery } = device;
    entry.announce(discovery ? deviceDiscovery(topics, device, info, hasBattery) : []);
    const owner = deviceOwner(topics, device, info);
    places.announce({
      id,
      uniqueId: deviceUniqueId(id),
      owner,
      discovery,
      view: deviceView(id),
      topic: this.topicOf(id),
    });
  }

  /** Call when a device's state, room or availability has changed. */
  update(id: string): void {
    const entry = this.entries.get(id);
    if (!entry) return;
    const { retained, connection, places } = this.options;
    const { device } = entry;
    const [report, topic] = [this.options.report(id), this.topicOf(id)];
    const payload = statePayload(report, device);
    const arrives = report.state === "home" && retained.payloadOf(topic("state")) !== payload;
    if (placeOf(report) === entry.place) retained.set(topic("state"), payload, device.qos);
    else setTracker(retained, topic, payload, this.attributesToSend(entry, report), device.qos);
    // Someone is waiting for the lights, so an arrival does not wait for the messages after it.
    if (arrives) connection.flush();
    if (device.state_topic) retained.set(device.state_topic, payload, device.qos);
    places.update(topic, report, device.qos);
    retained.set(topic("availability"), report.available ? ONLINE : OFFLINE, device.qos);
  }

  private topicOf(id: string): (leaf: string) => string {
    return (leaf) => this.options.topics.device(id, leaf);
  }

  private refresh(): void {
    const { clock, settings, topics, retained, report, isBatteryLow } = this.options;
    const dueBefore = clock.now() - settings.attribute_interval;
    for (const [id, entry] of this.entries) {
      const { qos } = entry.device;
      if (entry.attributesAt <= dueBefore)
        setAttributes(retained, topics.device(id, "attributes"), this.attributesToSend(entry, report(id)), qos);
      const isLow = isBatteryLow(id);
      if (isLow === undefined) continue;
      retained.set(topics.device(id, "battery_low"), isLow ? "ON" : "OFF", qos);
      if (entry.hasBattery) continue;
      entry.hasBattery = true;
      this.announce(id);
    }
  }

  private attributesToSend(entry: AnnouncedDevice, report: DeviceReport) {
    entry.attributesAt = this.options.clock.now();
    entry.place = placeOf(report);
    return attributesOf(report);
  }
}
