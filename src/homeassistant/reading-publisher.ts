import type { DeviceInfo } from "../advert/describe.ts";
import type { ReadingDecoder, ReadingUpdate } from "../advert/readings/decoder.ts";
import type { DeviceConfig } from "../config/devices.ts";
import { type Cancel, every } from "../support/clock.ts";
import { parseObject } from "../support/json.ts";
import { deviceOwner, deviceView } from "./device-discovery.ts";
import type { RetainedMessage } from "./entity.ts";
import { readingDiscovery } from "./reading-discovery.ts";
import type { PublisherParts } from "./settings.ts";

/**
 * Events are held for this long after discovery, because Home Assistant misses one that comes before it has made the
 * entity.
 */
const ENTITY_READY_MS = 1500;

interface ReadingSource {
  readonly device: DeviceConfig;
  readonly info: DeviceInfo;
  readonly away: boolean;
  /** Missing until the device has sent a reading in this run. */
  readonly decoder: ReadingDecoder | undefined;
}

interface AnnouncedSensor {
  readonly announce: (messages: RetainedMessage[]) => void;
  announced: number;
  announcedAt: number;
  sentAt: number;
  /** The readings that an earlier run published. They fill the gaps, so that a restart does not blank the sensors. */
  inherited: Record<string, unknown> | undefined;
}

interface ReadingPublisherOptions extends PublisherParts {
  source(id: string): ReadingSource | undefined;
}

/**
 * Publishes configured devices' readings. A change such as a door opening goes out at once, and gradual ones such as
 * temperature once every `attribute_interval`.
 */
export class ReadingPublisher {
  readonly stop: Cancel;
  private readonly entries = new Map<string, AnnouncedSensor>();

  constructor(private readonly options: ReadingPublisherOptions) {
    const { settings, topics, connection, retained: set, clock } = options;
    connection.subscribe(topics.device("+", "readings"), ({ topic, payload, retained }) => {
      const id = topic.split("/").at(-2) ?? "";
      if (!retained || set.has(topic) || !options.source(id)) return;
      this.entry(id).inherited = parseObject(payload);
      this.send(id);
    });
    this.stop = every(clock, Math.max(settings.attribute_interval / 12, 100), () => {
      for (const [id, { sentAt }] of this.entries)
        if (clock.now() - sentAt >= settings.attribute_interval) this.send(id);
    });
  }

  update(id: string, { previous, events }: ReadingUpdate): void {
    const { decoder } = this.options.source(id) ?? {};
    if (!decoder) return;
    const entry = this.entry(id);
    const grown = entry.announced !== decoder.quantities.size;
    if (grown) this.announce(id);
    const urgent = [...decoder.quantities].some(
      ([name, { publishAtOnce }]) => publishAtOnce && decoder.values[name] !== previous[name],
    );
    if (grown || urgent || this.options.clock.now() - entry.sentAt >= this.options.settings.attribute_interval)
      this.send(id);

    const { topics, connection, clock } = this.options;
    for (const [name, type] of Object.entries(events)) {
      const payload = JSON.stringify({ event_type: type, steps: decoder.values[`${name}_steps`] });
      const publish = () => connection.publish(topics.device(id, `events/${name}`), payload, { qos: 1, retain: false });
      clock.after(entry.announcedAt + ENTITY_READY_MS - clock.now(), publish);
    }
  }

  /** Call when a device has arrived or left. The readings of one that is away are unknown, unless it is just asleep. */
  send(id: string): void {
    const { topics, retained, clock } = this.options;
    const entry = this.entries.get(id);
    const source = entry && this.options.source(id);
    if (!entry || !source) return;
    const { decoder, device } = source;
    const stale = source.away && !(decoder?.sleepy ?? entry.inherited?.sleepy);
    if (stale) entry.inherited = undefined;
    // Timestamps are kept: they cannot go stale, and older Home Assistant releases complain when one is missing.
    const shown = Object.entries(decoder?.values ?? {}).filter(([name]) => {
      const quantity = decoder?.quantities.get(name);
      return !quantity?.internal && (!stale || quantity?.deviceClass === "timestamp");
    });
    const values = { ...entry.inherited, ...Object.fromEntries(shown), ...(decoder?.sleepy && { sleepy: true }) };
    const [topic, payload] = [topics.device(id, "readings"), JSON.stringify(values)];
    if (retained.payloadOf(topic) !== payload) entry.sentAt = clock.now();
    retained.set(topic, payload, device.qos);
  }

  /** Call when the list of devices has been replaced. */
  review(): void {
    for (const [id, { announce }] of this.entries) {
      if (this.options.source(id)) {
        this.announce(id);
        continue;
      }
      announce([]);
      this.options.retained.clearLater(this.options.topics.device(id, "readings"));
      this.entries.delete(id);
    }
  }

  private entry(id: string): AnnouncedSensor {
    const fresh = { announced: 0, announcedAt: 0, sentAt: -Infinity, inherited: undefined };
    const entry = this.entries.get(id) ?? { announce: this.options.announcements.group(deviceView(id)), ...fresh };
    this.entries.set(id, entry);
    return entry;
  }

  private announce(id: string): void {
    const { topics, clock } = this.options;
    const { decoder, device, info } = this.options.source(id) ?? {};
    if (!decoder || !device || !info) return;
    const entry = this.entry(id);
    if (entry.announced !== decoder.quantities.size) entry.announcedAt = clock.now();
    entry.announced = decoder.quantities.size;
    const messages = readingDiscovery(deviceOwner(topics, device, info), id, decoder.quantities);
    entry.announce(device.discovery ? messages : []);
  }
}
