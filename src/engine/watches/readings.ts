import { EventEmitter } from "node:events";
import { type Advertisement, hasSignal } from "../../advert/advertisement.ts";
import { parseFields } from "../../advert/fields.ts";
import { mayHoldReadings, ReadingDecoder, type ReadingUpdate } from "../../advert/readings/decoder.ts";
import { LruMap } from "../../support/lru-map.ts";
import type { HomeView } from "../engine.ts";
import type { DeviceView } from "../views.ts";

/** Of sensors that are not in the config, between this many and twice as many are kept. */
const MOST_UNCONFIGURED = 250;

/** Sensors that only report changes still speak every few minutes. */
export const SENSOR_GONE_MS = 15 * 60_000;

/** A device that sends readings, whether configured or not. */
export interface SensorDevice {
  readonly decoder: ReadingDecoder;
  readonly device: DeviceView | undefined;
  address: string;
  rssi: number | undefined;
  readonly firstAt: number;
  heardAt: number;
  adverts: number;
}

/** The latest readings of every sensor in earshot. */
export class Readings extends EventEmitter<{ update: [sensor: SensorDevice, update: ReadingUpdate] }> {
  private readonly configured = new WeakMap<DeviceView, SensorDevice>();
  private readonly unconfigured = new LruMap<string, SensorDevice>(MOST_UNCONFIGURED);

  constructor(private readonly home: HomeView) {
    super();
    home.on("advert", ({ advert, owners: devices, at }) => {
      const promising = advert.decoded !== undefined || mayHoldReadings(advert.data);
      if (devices.length === 0 && promising) this.note(advert, undefined, at);
      for (const device of devices) if (promising || this.configured.has(device)) this.note(advert, device, at);
    });
  }

  of(owner: DeviceView | string): SensorDevice | undefined {
    return typeof owner === "string" ? this.unconfigured.get(owner) : this.configured.get(owner);
  }

  /** Those whose model is known, configured ones first. */
  list(): SensorDevice[] {
    const own = [...this.home.devices.values()].flatMap((device) => this.configured.get(device) ?? []);
    const taken = new Set(own.map(({ address }) => address));
    const others = [...this.unconfigured.entries()].flatMap(([address, sensor]) => (taken.has(address) ? [] : sensor));
    return [...own, ...others].filter(({ decoder }) => decoder.about.protocol);
  }

  private note({ address, rssi, data, decoded }: Advertisement, device: DeviceView | undefined, at: number): void {
    let sensor = this.of(device ?? address);
    if (!sensor) {
      sensor = {
        decoder: new ReadingDecoder(),
        device,
        address,
        rssi: undefined,
        firstAt: at,
        heardAt: at,
        adverts: 0,
      };
      if (device) this.configured.set(device, sensor);
      else this.unconfigured.set(address, sensor);
    }
    sensor.address = address;
    sensor.heardAt = Math.max(sensor.heardAt, at);
    sensor.adverts++;
    if (hasSignal(rssi)) sensor.rssi = rssi;
    const update = sensor.decoder.note(parseFields(data), at, decoded);
    if (update) this.emit("update", sensor, update);
  }
}
