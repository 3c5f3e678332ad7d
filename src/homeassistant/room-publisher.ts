// Gives each room an occupancy sensor.

import { RetainedGroup } from "../io/mqtt/retained.ts";
import type { RoomReport } from "../presence/report.ts";
import { slug } from "../support/text.ts";
import { entity, objectId, type RetainedMessage } from "./entity.ts";
import { OFFLINE, ONLINE, type PublisherParts, UNKNOWN } from "./settings.ts";

const LEAVES = ["attributes", "state", "availability"];

export class RoomPublisher {
  private readonly discovery: RetainedGroup;
  private announced: readonly RoomReport[] = [];

  constructor(private readonly options: PublisherParts) {
    this.discovery = new RetainedGroup(options.retained);
  }

  update(rooms: readonly RoomReport[]): void {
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

  private announce(rooms: readonly RoomReport[]): void {
    const { settings, topics, retained } = this.options;
    const essence = (list: readonly RoomReport[]) =>
      list.map(({ id, name, isArea }) => `${id} ${isArea} ${name}`).join("\n");
    if (essence(rooms) === essence(this.announced)) return;
    if (settings.discovery) this.discovery.replace(rooms.map((room) => this.discoveryOf(room)));
    for (const { id } of this.announced)
      if (!rooms.some((room) => room.id === id)) for (const leaf of LEAVES) retained.clearLater(topics.room(id, leaf));
    this.announced = rooms;
  }

  private discoveryOf({ id, name, isArea }: RoomReport): RetainedMessage {
    const { settings, topics } = this.options;
    const uniqueId = `${topics.gatewayId}-room_${id}`;
    const owner = {
      topics,
      qos: settings.qos,
      availability: [topics.status, topics.room(id, "availability")],
      device: {
        identifiers: [uniqueId],
        name,
        model: "Room",
        suggested_area: isArea ? name : undefined,
        via_device: topics.gatewayId,
      },
    };
    return entity(owner, `binary_sensor.${objectId(slug(topics.base), id, "occupancy")}`, uniqueId, {
      name: "Occupancy",
      device_class: "occupancy",
      state_topic: topics.room(id, "state"),
      json_attributes_topic: topics.room(id, "attributes"),
    });
  }
}
