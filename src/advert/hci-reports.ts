import { AddressCache } from "./address.ts";
import type { Advertisement } from "./advertisement.ts";

const LE_META_EVENT = 0x3e;
const LEGACY_REPORT = 0x02;
const EXTENDED_REPORT = 0x0d;
const ANONYMOUS = 0xff;
const MORE_TO_COME = 1;
/** The Core specification's limit for one extended advert. */
const LONGEST_ADVERT = 1650;
/**
 * Controllers follow only a few chains of fragments at a time. More than this means that their last fragments were
 * lost.
 */
const OPEN_CHAINS = 32;

/**
 * Turns HCI events into adverts, and joins the fragments of long ones. A damaged event still yields its intact reports.
 */
export class ReportReader {
  private readonly addresses = new AddressCache();
  private readonly chains = new Map<string, Buffer>();

  constructor(private readonly emit: (advert: Advertisement) => void) {}

  /** Reads the event whose code is at `start`. Returns whether it was an advertising report. */
  read(packet: Buffer, start: number): boolean {
    if (packet[start] !== LE_META_EVENT) return false;
    const subevent = packet[start + 2];
    if (subevent !== LEGACY_REPORT && subevent !== EXTENDED_REPORT) return false;
    let offset = start + 4;
    for (let left = packet[start + 3] ?? 0; left > 0 && offset < packet.length; left--) {
      offset = subevent === LEGACY_REPORT ? this.legacy(packet, offset) : this.extended(packet, offset);
    }
    return true;
  }

  private legacy(packet: Buffer, offset: number): number {
    const end = offset + 9 + (packet[offset + 8] ?? 0);
    if (end < packet.length) {
      this.emit({
        address: this.addresses.read(packet, offset + 2),
        addressType: addressType(packet[offset + 1]),
        rssi: packet.readInt8(end),
        data: packet.subarray(offset + 9, end),
      });
    }
    return end + 1;
  }

  private extended(packet: Buffer, offset: number): number {
    const end = offset + 24 + (packet[offset + 23] ?? 0);
    if (end > packet.length || packet[offset + 2] === ANONYMOUS) return end;
    const address = this.addresses.read(packet, offset + 3);
    const continues = ((packet.readUInt8(offset) >> 5) & 3) === MORE_TO_COME;
    let data = packet.subarray(offset + 24, end);

    if (continues || this.chains.size > 0) {
      const chain = `${address}/${packet[offset + 11]}`;
      const earlier = this.chains.get(chain);
      if (earlier) data = Buffer.concat([earlier, data]);
      this.chains.delete(chain);
      if (this.chains.size >= OPEN_CHAINS) this.chains.clear();
      if (continues && data.length < LONGEST_ADVERT) this.chains.set(chain, data);
    }
    // A fragment is passed on with all that came before it: it is a sighting even if the rest is lost.
    this.emit({ address, addressType: addressType(packet[offset + 2]), rssi: packet.readInt8(offset + 13), data });
    return end;
  }
}

/** Types 2 and 3 are the public and random identities of an address that the controller has resolved. */
function addressType(code = 0): "public" | "random" {
  return code & 1 ? "random" : "public";
}
