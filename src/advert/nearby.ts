// The list of the devices that were heard most recently, whether configured or not.

import { LruMap } from "../support/lru-map.ts";
import { type Advertisement, hasSignal } from "./advertisement.ts";
import { type DeviceInfo, describeDevice, isSensor } from "./describe.ts";
import { entryValue, parseFields } from "./fields.ts";
import { BTHOME, isEncryptedBtHome } from "./readings/bthome.ts";
import { Evidence, type Sender } from "./trackable/evidence.ts";
import { type Offer, offerFor } from "./trackable/verdict.ts";

export interface NearbyDevice {
  address: string;
  sender: Sender;
  info: DeviceInfo;
  /** It stays in the house, so it should not count as someone being home. */
  isSensor: boolean;
  /** It is a sensor whose readings cannot be read. */
  isEncrypted: boolean;
  /** A moving average, in dBm. */
  rssi: number | undefined;
  adverts: number;
  lastAt: number;
}

export class NearbyList {
  readonly evidence: Evidence;
  private readonly byAddress: LruMap<string, NearbyDevice>;

  constructor(capacity: number) {
    this.byAddress = new LruMap(capacity);
    this.evidence = new Evidence(capacity);
  }

  get(address: string): NearbyDevice | undefined {
    return this.byAddress.get(address);
  }

  offer({ sender }: NearbyDevice): Offer {
    return offerFor(this.evidence, sender);
  }

  /** `at` is in milliseconds. */
  note(advert: Advertisement, at: number, scanner?: string): NearbyDevice {
    const { address, rssi } = advert;
    const sender = this.evidence.note(advert, at, scanner);
    let heard = this.byAddress.get(address);
    if (!heard) {
      heard = {
        address,
        sender,
        info: {},
        isSensor: false,
        isEncrypted: false,
        rssi: undefined,
        adverts: 0,
        lastAt: at,
      };
      this.byAddress.set(address, heard);
    }
    const fields = parseFields(advert.data);
    heard.sender = sender;
    heard.info = describeDevice(heard.info, fields);
    heard.isSensor ||= isSensor(fields);
    heard.isEncrypted ||= isEncryptedBtHome(entryValue(fields.serviceData, BTHOME));
    if (hasSignal(rssi)) heard.rssi = heard.rssi === undefined ? rssi : heard.rssi + 0.4 * (rssi - heard.rssi);
    heard.adverts++;
    heard.lastAt = at;
    return heard;
  }

  /** Lists the devices, strongest first. A beacon that has used several addresses is listed once, with the latest. */
  list(since = -Infinity): NearbyDevice[] {
    const devices = new Map<string, NearbyDevice>();
    for (const [address, heard] of this.byAddress.entries()) {
      if (heard.lastAt < since) continue;
      const { identity } = this.offer(heard);
      const key = identity ? `${identity.kind} ${identity.id}` : address;
      if (heard.lastAt >= (devices.get(key)?.lastAt ?? since)) devices.set(key, heard);
    }
    return [...devices.values()].sort((a, b) => (b.rssi ?? -200) - (a.rssi ?? -200));
  }
}
