// Finds the keys that phones give while they pair, in the packets of Linux's Bluetooth sockets. These packets also
// carry encryption keys, so none is ever logged.

import { readAddress } from "../../../advert/address.ts";
import { type Irk, Keyring } from "../../../advert/irk.ts";
import { LruMap } from "../../../support/lru-map.ts";
import { Secret } from "../../../support/secret.ts";

export const ACL_PACKET = 0x02;
const CONTINUATION = 1;
const SECURITY_CHANNEL = 6;
const IDENTITY_KEY = 0x08;
const IDENTITY_ADDRESS = 0x09;
const NEW_IRK_EVENT = 0x0018;
const MOST_KEYS = 64;

export function madeFrom(key: Irk, address: string): boolean {
  const keyring = new Keyring<true>();
  keyring.add(key, true);
  return keyring.resolve([address])[0] === true;
}

interface PeerLink {
  /** The start of a security message whose rest is still to come. */
  partial?: Buffer | undefined;
  key?: Buffer | undefined;
}

export class GivenKeys {
  private readonly given: { identity: string; key: Irk }[] = [];
  private readonly links = new LruMap<number, PeerLink>(MOST_KEYS);

  /** Takes an event of the management socket, which tells of all adapters. */
  readManagement(event: Buffer, adapterIndex: number): void {
    if (event.length >= 36 && event.readUInt16LE(0) === NEW_IRK_EVENT && event.readUInt16LE(2) === adapterIndex)
      this.add(readAddress(event, 13), event.subarray(20, 36));
  }

  /** Takes a packet of the raw socket. A key is followed, on the same connection, by the address that it belongs to. */
  readRaw(packet: Buffer): void {
    if (packet[0] !== ACL_PACKET || packet.length < 6) return;
    const handle = packet.readUInt16LE(1) & 0x0fff;
    const link = this.links.get(handle) ?? {};
    const continues = ((packet.readUInt8(2) >> 4) & 3) === CONTINUATION;
    if (continues && !link.partial) return;
    const frame = Buffer.concat([...(continues && link.partial ? [link.partial] : []), packet.subarray(5)]);
    link.partial = undefined;
    if (frame.length >= 4 && frame.readUInt16LE(2) !== SECURITY_CHANNEL) return;
    this.links.set(handle, link);
    if (frame.length < 4 || frame.length < 4 + frame.readUInt16LE(0)) link.partial = frame;
    else if (frame[4] === IDENTITY_KEY && frame.length === 21) link.key = frame.subarray(5);
    else if (frame[4] === IDENTITY_ADDRESS && frame.length === 12 && link.key) {
      this.add(readAddress(frame, 6), link.key);
      link.key = undefined;
    }
  }

  /**
   * The key of the phone that connected from `address`. Any connected device can claim an identity on the raw socket, so
   * a key must also have made that address, unless the system knew the phone already and so hid the address.
   */
  of(identity: string, address: string): Irk | undefined {
    const claimed = this.given.filter((entry) => entry.identity === identity).map(({ key }) => key);
    return address === identity ? claimed.at(-1) : claimed.find((key) => madeFrom(key, address));
  }

  /** A key of zeros is how a device says that it has none. */
  private add(identity: string, reversed: Buffer): void {
    if (reversed.every((byte) => byte === 0)) return;
    if (this.given.push({ identity, key: new Secret(Buffer.from(reversed).reverse()) }) > MOST_KEYS) this.given.shift();
  }
}
