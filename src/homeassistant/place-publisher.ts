// Gives each device and each person a sensor for their room, and one for their floor where Home Assistant has floors.

import type { Area } from "../engine/rooms/areas.ts";
import type { DeviceReport } from "../presence/report.ts";
import { type EntityOwner, entity, objectId } from "./entity.ts";
import { EnumSensors } from "./enum-sensors.ts";
import { type PublisherParts, UNKNOWN } from "./settings.ts";

/** A device or a person. */
export interface Placeable {
  readonly id: string;
  /** That of its tracker. */
  readonly uniqueId: string;
  readonly owner: EntityOwner;
  readonly discovery: boolean;
  readonly view: string;
  topic(leaf: string): string;
}

export interface Places {
  roomNames(): readonly string[];
  floorNames(): readonly string[];
  areaOf(room: string | undefined): Area | undefined;
}

export interface SavedOptions {
  readonly rooms: readonly string[];
  readonly floors: readonly string[];
}

export class PlacePublisher {
  private readonly rooms: EnumSensors;
  private readonly floors: EnumSensors;

  constructor(
    private readonly parts: PublisherParts,
    private readonly places: Places,
    saved?: SavedOptions,
  ) {
    this.rooms = new EnumSensors(parts, () => places.roomNames(), saved?.rooms);
    this.floors = new EnumSensors(parts, () => places.floorNames(), saved?.floors);
  }

  announce({ id, uniqueId, owner, discovery, view, topic }: Placeable): void {
    const sensor = (key: string, fields: Record<string, unknown>) => ({
      topic: topic(key),
      qos: owner.qos,
      view,
      discovery(options: readonly string[]) {
        const all = { ...fields, device_class: "enum", options, state_topic: topic(key) };
        return discovery ? [entity(owner, `sensor.${objectId(id, key)}`, `${uniqueId}-${key}`, all)] : [];
      },
    });
    this.rooms.set(sensor("room", { name: "Room", icon: "mdi:floor-plan", json_attributes_topic: topic("area") }));
    if (this.places.floorNames().length === 0) this.floors.remove(topic("floor"));
    else this.floors.set(sensor("floor", { name: "Floor", icon: "mdi:home-floor-1" }));
  }

  remove(topic: Placeable["topic"]): void {
    this.rooms.remove(topic("room"));
    this.floors.remove(topic("floor"));
    this.parts.retained.clearLater(topic("area"));
  }

  update(
    topic: Placeable["topic"],
    { state, room }: Pick<DeviceReport, "state" | "room">,
    qos: EntityOwner["qos"],
  ): void {
    const area = this.places.areaOf(room);
    const nowhere = state === "not_home" ? "not_home" : UNKNOWN;
    const ids = { area_id: area?.id ?? null, floor_id: area?.floor?.id ?? null };
    this.parts.retained.set(topic("area"), JSON.stringify(ids), qos);
    this.rooms.publish(topic("room"), room ?? nowhere);
    this.floors.publish(topic("floor"), area?.floor?.name ?? nowhere);
  }

  /** Call when there may be other rooms or floors. */
  review(): void {
    this.rooms.review();
    this.floors.review();
  }

  save(): SavedOptions {
    return { rooms: this.rooms.options, floors: this.floors.options };
  }

  stop(): void {
    this.rooms.stop();
    this.floors.stop();
  }
}
