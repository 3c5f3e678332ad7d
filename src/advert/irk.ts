// Identity resolving keys (IRKs): reads them, and resolves the private addresses that phones and watches make from
// them.

import { type Cipher, createCipheriv } from "node:crypto";
import { InputError } from "../support/errors.ts";
import { Secret } from "../support/secret.ts";

export type Irk = Secret<Buffer>;

/** What comes before the key in Home Assistant, ESPresense, BlueZ, Android and a Windows registry export. */
const LABEL = /^(?:"?(?:irk|key|le_local_key_irk|le_key_pid)"?\s*[:=]\s*)?(?:hex:)?/i;
/** The length of Android's LE_KEY_PID, which is the key followed by an address and its type. */
const KEY_AND_ADDRESS_DIGITS = 46;

/** Reads a key in any of its spellings. Errors never repeat it. */
export function parseIrk(text: string): Irk {
  const body = text.trim().replace(LABEL, "");
  const digits = body
    .replace(/\b0x([0-9a-f])\b/gi, "0$1")
    .replace(/\b0x/gi, "")
    .replace(/[\s,:\\{}[\]-]/g, "");
  if (/^[0-9a-f]*$/i.test(digits)) {
    if (digits.length === 32 || digits.length === KEY_AND_ADDRESS_DIGITS) {
      return new Secret(Buffer.from(digits.slice(0, 32), "hex"));
    }
    throw new InputError(`has ${digits.length} hex digits; an IRK has 32. Copy the whole key again`);
  }
  if (/^[\w+/-]{22}(?:==)?$/.test(body)) return new Secret(Buffer.from(body, "base64"));
  throw new InputError("is not an IRK, which is 32 hex digits or 24 characters of base64. Copy the key again");
}

/**
 * A string that is the same for a key in either byte order, to tell when one is given twice. It is as secret as the
 * key.
 */
export function irkFingerprint(irk: Irk): string {
  return bothOrders(irk)
    .map((key) => key.toString("hex"))
    .sort()
    .join();
}

function bothOrders(irk: Irk): Buffer[] {
  return [irk.reveal(), Buffer.from(irk.reveal()).reverse()];
}

/** Finds the owners of resolvable private addresses. Hex gives no clue to a key's byte order, so it tries both. */
export class Keyring<Owner> {
  private readonly ciphers: { cipher: Cipher; owner: Owner }[] = [];

  add(irk: Irk, owner: Owner): void {
    for (const key of bothOrders(irk)) {
      this.ciphers.push({ cipher: createCipheriv("aes-128-ecb", key, null).setAutoPadding(false), owner });
    }
  }

  /**
   * Returns the owner of each address. A batch is far cheaper than single calls, as the cost is in the call and not in
   * the AES.
   */
  resolve(addresses: readonly string[]): (Owner | undefined)[] {
    const blocks = Buffer.alloc(addresses.length * 16);
    const hashes = new Int32Array(addresses.length);
    addresses.forEach((address, index) => {
      blocks.writeUIntBE(threeBytes(address, 0), index * 16 + 13, 3);
      hashes[index] = threeBytes(address, 9);
    });
    const owners = new Array<Owner | undefined>(addresses.length);
    for (const { cipher, owner } of this.ciphers) {
      const output = cipher.update(blocks);
      for (let index = 0; index < hashes.length; index++) {
        const hash = hashes[index] as number;
        if (output[index * 16 + 15] === (hash & 0xff) && output.readUIntBE(index * 16 + 13, 3) === hash) {
          owners[index] = owner;
        }
      }
    }
    return owners;
  }
}

function threeBytes(address: string, at: number): number {
  return Number.parseInt(address.slice(at, at + 2) + address.slice(at + 3, at + 5) + address.slice(at + 6, at + 8), 16);
}
