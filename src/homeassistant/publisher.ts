import type { DeviceConfig } from "../config/devices.ts";
import { RetainedGroup } from "../io/mqtt/retained.ts";
import type { DeviceReport } from "../presence/report.ts";
import { type Cancel, every } from "../support/clock.ts";
import { attributesOf } from "./attributes.ts";
import { deviceDiscovery } from "./device-discovery.ts";
import type { ExtraTopics } from "./extra-topics.ts";
import { OFFLINE, ONLINE, type PublisherParts, roomPayload, statePayload, TRACKER_LEAVES } from "./settings.ts";

interface AnnouncedDevice {
  device: DeviceConfig;
  readonly discovery: RetainedGroup;
  attributesAt: number;
  /** The state, coverage and room that the attributes were last sent with. */
  place: string;
}

interface PublisherOptions extends PublisherParts {
  readonly extraTopics: ExtraTopics;
  report(id: string): DeviceReport;
}

const placeOf = ({ state, room, coverage }: DeviceReport) => `${state} ${coverage} ${room}`;

/** Turns presence into the retained messages that Home Assistant reads. */
export class Publisher {
  private readonly entries = new Map<string, AnnouncedDevice>();
  readonly stop: Cancel;

  constructor(private readonly options: PublisherOptions) {
    const { settings, clock } = options;
    this.stop = every(clock, Math.max(settings.attribute_interval / 12, 100), () => this.refreshAttributes());
  }

  /** Announces these devices, and clears the topics of all others. */
  setDevices(devices: readonly DeviceConfig[]): void {
    const { topics, retained } = this.options;
    const wanted = new Map(devices.map((device) => [device.id, device]));
    for (const [id, { discovery }] of this.entries) {
      if (wanted.has(id)) continue;
      discovery.replace([]);
      for (const leaf of TRACKER_LEAVES) retained.clearLater(topics.device(id, leaf));
      this.entries.delete(id);
    }
    for (const device of devices) {
      const known = this.entries.get(device.id);
      if (known) known.device = device;
      else this.entries.set(device.id, { device, discovery: new RetainedGroup(retained), attributesAt: 0, place: "" });
      this.announce(device.id);
      this.update(device.id);
    }
    const stateTopics = devices.flatMap((device) => device.state_topic ?? []);
    this.options.extraTopics.set("state topics", stateTopics);
  }

  /** Call when a device's adverts have revealed more about it, such as its model or its battery. */
  announce(id: string): void {
    const entry = this.entries.get(id);
    const { topics, report } = this.options;
    entry?.discovery.replace(entry.device.discovery ? deviceDiscovery(topics, entry.device, report(id).info) : []);
  }

  /** Call when a device's state, room or availability has changed. */
  update(id: string): void {
    const entry = this.entries.get(id);
    if (!entry) return;
    const { topics, retained } = this.options;
    const { device } = entry;
    const report = this.options.report(id);
    // The attributes go first, so that an automation triggered by the state reads the ones that belong to it.
    if (placeOf(report) !== entry.place) this.sendAttributes(entry, report);
    const payload = statePayload(report, device);
    const arrives = report.state === "home" && retained.payloadOf(topics.device(id, "state")) !== payload;
    retained.set(topics.device(id, "state"), payload, device.qos);
    // Someone is waiting for the lights, so an arrival does not wait for the messages after it.
    if (arrives) this.options.connection.flush();
    if (device.state_topic) retained.set(device.state_topic, payload, device.qos);
    retained.set(topics.device(id, "room"), roomPayload(report), device.qos);
    retained.set(topics.device(id, "availability"), report.available ? ONLINE : OFFLINE, device.qos);
  }

  private refreshAttributes(): void {
    const { clock, settings, report } = this.options;
    const dueBefore = clock.now() - settings.attribute_interval;
    for (const [id, entry] of this.entries) if (entry.attributesAt <= dueBefore) this.sendAttributes(entry, report(id));
  }

  private sendAttributes(entry: AnnouncedDevice, report: DeviceReport): void {
    const { topics, retained, clock } = this.options;
    entry.attributesAt = clock.now();
    entry.place = placeOf(report);
    const attributes = attributesOf(report);
    // A stale `in_zones` would leave someone who is home out of Home Assistant's count of the zone.
    const brief = JSON.stringify({ in_zones: attributes.in_zones });
    retained.set(topics.device(report.id, "attributes"), JSON.stringify(attributes), entry.device.qos, brief);
  }
}
