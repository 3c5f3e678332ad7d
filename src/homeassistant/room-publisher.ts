// Gives each room an occupancy sensor.

import type { RoomReport } from "../presence/report.ts";
import { slug } from "../support/text.ts";
import { entity, objectId, type RetainedMessage } from "./entity.ts";
import { OFFLINE, ONLINE, type PublisherParts, UNKNOWN } from "./settings.ts";
import { roomUniqueId } from "./topics.ts";

const LEAVES = ["attributes", "state", "availability"];

type ShownRoom = RoomReport & { readonly icon: string | undefined };

export class RoomPublisher {
  private readonly replace: (messages: RetainedMessage[]) => void;
  private announced: readonly ShownRoom[] = [];

  constructor(private readonly options: PublisherParts) {
    this.replace = options.announcements.group("#/rooms");
  }

  update(rooms: readonly ShownRoom[]): void {
    const { topics, retained } = this.options;
    this.announce(rooms);
    for (const { id, occupied, occupants } of rooms) {
      const set = (leaf: string, payload: string) => retained.set(topics.room(id, leaf), payload);
      // An entity goes unavailable before its state is withdrawn, and is available only once it has the new one.
      if (occupied === undefined) set("availability", OFFLINE);
      set("attributes", JSON.stringify({ occupants }));
      set("state", occupied === undefined ? UNKNOWN : occupied ? "ON" : "OFF");
      if (occupied !== undefined) set("availability", ONLINE);
    }
  }

  private announce(rooms: readonly ShownRoom[]): void {
    const { settings, topics, retained } = this.options;
    const essence = (list: readonly ShownRoom[]) =>
      list.map(({ id, name, icon }) => `${id} ${icon} ${name}`).join("\n");
    if (essence(rooms) === essence(this.announced)) return;
    if (settings.discovery) this.replace(rooms.map((room) => this.discoveryOf(room)));
    for (const { id } of this.announced)
      if (!rooms.some((room) => room.id === id)) for (const leaf of LEAVES) retained.clearLater(topics.room(id, leaf));
    this.announced = rooms;
  }

  private discoveryOf({ id, name, icon }: ShownRoom): RetainedMessage {
    const { settings, topics } = this.options;
    const uniqueId = roomUniqueId(topics, id);
    const owner = {
      topics,
      qos: settings.qos,
      availability: [topics.status, topics.room(id, "availability")],
      // A `suggested_area` would create an area for any name that Home Assistant does not know, so the integration sets it.
      device: {
        identifiers: [uniqueId],
        name,
        manufacturer: "inrange",
        model: "Room",
        via_device: topics.gatewayId,
      },
    };
    return entity(owner, `binary_sensor.${objectId(slug(topics.base), id, "occupancy")}`, uniqueId, {
      name: "Occupancy",
      icon,
      device_class: "occupancy",
      state_topic: topics.room(id, "state"),
      json_attributes_topic: topics.room(id, "attributes"),
    });
  }
}
