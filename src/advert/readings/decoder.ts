// Gathers one device's sensor readings over its packets: BTHome's, SwitchBot's, or those that a node has decoded.

import { ownCopy } from "../advertisement.ts";
import { type AdvertFields, entryValue } from "../fields.ts";
import { BTHOME, decodeBtHome } from "./bthome.ts";
import { PacketOrder } from "./packet-order.ts";
import { binaryName, type DecodedReadings, type Quantity, type SensorReading, type Value } from "./reading.ts";
import {
  decodeSwitchBot,
  SWITCHBOT_COMPANY,
  SWITCHBOT_SERVICES,
  type SwitchBotData,
  switchBotData,
  switchBotModel,
} from "./switchbot.ts";

/** A device repeats the packet of one button press for about this long. */
const BURST_MS = 4000;
/** The most readings kept for one device. No real device has half as many. */
const MOST_READINGS = 100;
/** BTHome's packet id is one byte. SwitchBot's count of presses runs from 1 to 15. */
const PACKET_IDS = 256;
const BUTTON_COUNTS = 15;
const BUTTON: Quantity = { kind: "event", deviceClass: "button", eventTypes: ["press"] };

/** Whether a packet is from a known kind of sensor. It allocates nothing, because it runs for every advert. */
export function mayHoldReadings(data: Buffer): boolean {
  for (let at = 0; at + 3 < data.length; at += data.readUInt8(at) + 1) {
    const id = data.readUInt16LE(at + 2);
    if (data[at + 1] === 0x16 && (id === BTHOME || SWITCHBOT_SERVICES.includes(id))) return true;
    if (data[at + 1] === 0xff && id === SWITCHBOT_COMPANY) return true;
  }
  return false;
}

/** What one packet changed. */
export interface ReadingUpdate {
  readonly previous: Readonly<Record<string, Value>>;
  /** Button presses and dimmer turns. Each is reported once, however often its packet is repeated. */
  readonly events: Readonly<Record<string, string>>;
}

export class ReadingDecoder {
  /** The device's protocol and model, under pySwitchbot's names. Empty until they are known. */
  about: Readonly<Record<string, Value>> = {};
  values: Readonly<Record<string, Value>> = {};
  readonly quantities = new Map<string, Quantity>();
  sleepy = false;
  private halves: SwitchBotData = {};
  private packet: Buffer | undefined;
  private packetAt = -Infinity;
  private readonly order = new PacketOrder();

  /** Takes one packet. Returns nothing if it has no readings, or repeats an earlier one. */
  note(fields: AdvertFields, at: number, decoded?: DecodedReadings): ReadingUpdate | undefined {
    const readings = this.inOrder(this.decode(fields, at, decoded) ?? [], at);
    if (readings.length === 0) return undefined;
    this.packetAt = Math.max(this.packetAt, at);

    const previous = this.values;
    const values = { ...previous };
    const events: Record<string, string> = {};
    for (const { name: given, value, quantity } of readings) {
      const name = this.nameFor(given, quantity, values);
      const known = this.quantities.has(name);
      if (!known && (this.quantities.size >= MOST_READINGS || (value === undefined && quantity.kind !== "event")))
        continue;
      this.quantities.set(name, quantity);
      if (value === undefined) delete values[name];
      else if (quantity.kind === "event") events[name] = String(value);
      else values[name] = value;
    }
    this.values = values;
    return { previous, events };
  }

  private decode(fields: AdvertFields, at: number, decoded: DecodedReadings | undefined) {
    const btHome = entryValue(fields.serviceData, BTHOME);
    if (btHome) return this.fromBtHome(btHome, at);
    const halves = switchBotData(fields);
    // A satellite's copy of an older packet must not undo a newer one.
    if (at < this.packetAt) return undefined;
    const own = this.fromSwitchBot(halves, at);
    if (!decoded || ((halves.m || halves.s) && this.about.protocol === "switchbot")) return own;
    const model = decoded.model ?? "Sensor";
    if (!this.about.protocol) this.about = { protocol: "node", modelName: model, modelFriendlyName: model };
    return decoded.readings;
  }

  /** Leaves out what another scanner has delivered already, and the values of a packet that has been overtaken. */
  private inOrder(readings: readonly SensorReading[], at: number): readonly SensorReading[] {
    const id = readings.find(({ name }) => name === "packet_id")?.value;
    const events = readings.filter(({ quantity, value }) => quantity.kind === "event" && value !== undefined);
    if (typeof id !== "number") return at < this.packetAt ? [] : readings;
    // Some firmware never counts its id up, so a packet without events is known by its values too.
    const content = (events.length > 0 ? events : readings).map(({ value }) => value).join();
    const arrival = this.order.take(id, PACKET_IDS, content, at);
    if (arrival === "repeat") return [];
    return arrival === "late" || at < this.packetAt ? events : readings;
  }

  /**
   * Keeps a number and a binary reading of the same name apart. They can come in different packets, in either order.
   */
  private nameFor(name: string, quantity: Quantity, values: Record<string, Value>): string {
    const other = this.quantities.get(name);
    if (!other || other.kind === quantity.kind) return name;
    if (quantity.kind === "binary_sensor") return binaryName(name);
    this.quantities.set(binaryName(name), other);
    if (values[name] !== undefined) values[binaryName(name)] = values[name];
    return name;
  }

  private fromBtHome(data: Buffer, at: number): readonly SensorReading[] | undefined {
    // With a packet id, the same bytes are always a repeat, however late they come.
    if (this.packet?.equals(data) && ("packet_id" in this.values || at - this.packetAt < BURST_MS)) {
      this.packetAt = Math.max(this.packetAt, at);
      return undefined;
    }
    const packet = decodeBtHome(data);
    if (!packet) return undefined;
    if (at >= this.packetAt) this.packet = ownCopy(data);
    this.sleepy = packet.sleepy;
    this.about = { protocol: "bthome", modelName: "BTHome", modelFriendlyName: "BTHome sensor" };
    return packet.readings;
  }

  private fromSwitchBot({ m, s }: SwitchBotData, at: number): readonly SensorReading[] | undefined {
    const { halves } = this;
    if ((!m || halves.m?.equals(m)) && (!s || halves.s?.equals(s))) return undefined;
    this.halves = { m: m ? ownCopy(m) : halves.m, s: s ? ownCopy(s) : halves.s };
    const known = switchBotModel(this.halves);
    if (!known) return undefined;
    const { modelName, modelFriendlyName } = known.model;
    this.about = {
      protocol: "switchbot",
      modelName,
      modelFriendlyName,
      modelCode: known.code,
      isEncrypted: known.encrypted,
    };
    const readings = decodeSwitchBot(known.model, this.halves);
    const presses = readings.find(({ name }) => name === "button_count")?.value;
    if (presses === undefined) return readings;
    const isNew = presses !== this.values.button_count && typeof presses === "number" && presses !== 0;
    const arrival = isNew ? this.order.take(presses, BUTTON_COUNTS, "", at) : "next";
    if (arrival !== "next") {
      this.halves = halves;
      return arrival === "late" ? [{ name: "button", quantity: BUTTON, value: "press" }] : undefined;
    }
    // The count is 0 only after a change of battery, which is not a press.
    const pressed = presses !== 0 && presses !== (this.values.button_count ?? presses);
    return [...readings, { name: "button", quantity: BUTTON, value: pressed ? "press" : undefined }];
  }
}
