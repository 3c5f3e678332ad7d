import { createCipheriv } from "node:crypto";
import { readAddress } from "../advert/address.ts";
import type { Advertisement } from "../advert/advertisement.ts";
import { APPLE } from "../advert/beacons.ts";
import { encodeFields } from "../advert/fields.ts";
import { type Clock, every } from "../support/clock.ts";
import type { Listener, Scanner } from "./scanner.ts";

/** The sample key of the Bluetooth specification. */
const PHONE_KEY = "ec0234a357c8ad05341010a60a397d9b";
const CAR_UUID = "00112233-4455-6677-8899-aabbccddeeff";
const STEP_MS = 500;

/** The devices of the simulated home, as a user would configure them. */
export const SIMULATED_DEVICES = [
  { name: "Alex's phone", id: "alex_phone", irk: PHONE_KEY, icon: "mdi:cellphone" },
  { name: "Sam's keys", id: "sam_keys", mac: "C0:00:00:00:00:01", icon: "mdi:key" },
  { name: "Car", ibeacon: `${CAR_UUID}-258-772`, household: "false", icon: "mdi:car" },
];

/** A private address, made from the key as a phone makes it. */
function phoneAddress(rotation: number): string {
  const block = Buffer.alloc(16);
  block.writeUIntBE(0x400000 + ((Math.abs(rotation) * 7919 + 0x1a2b3c) % 0x3fffff), 13, 3);
  const hash = createCipheriv("aes-128-ecb", Buffer.from(PHONE_KEY, "hex"), null).update(block);
  return readAddress(Buffer.concat([block.subarray(13), hash.subarray(13)]).reverse(), 0);
}

const apple = (hex: string) => [{ id: APPLE, value: Buffer.from(hex, "hex") }];

interface Actor {
  address(seconds: number): string;
  readonly data: Buffer;
  /** The seconds of each round in which it is at home. */
  readonly home: readonly [from: number, to: number];
}

const ROUND_S = 30;
const ACTORS: readonly Actor[] = [
  {
    address: (seconds) => phoneAddress(Math.floor(seconds / 10)),
    data: encodeFields({ manufacturerData: apple("1005031c7a2f41"), appearance: 0x40, txPower: 12 }),
    home: [0, 16],
  },
  {
    address: () => "C0:00:00:00:00:01",
    data: encodeFields({ name: "Key ring", services: [0xfeed], serviceData: [{ id: 0x180f, value: Buffer.of(87) }] }),
    home: [0, 3],
  },
  {
    address: () => "C0:00:00:00:00:02",
    data: encodeFields({ manufacturerData: apple(`0215${CAR_UUID.replaceAll("-", "")}01020304c5`) }),
    home: [2, 12],
  },
];

/** A made-up home for the demo, in which people come and go within seconds. */
export function simulateHome(listener: Listener, clock: Clock): Scanner {
  const feed = listener.attach({ name: "hall", room: "Hall", kind: "simulated", check: () => feed.alive() });
  const startedAt = clock.now();
  feed.alive();
  const stop = every(clock, STEP_MS, () => {
    const seconds = (clock.now() - startedAt) / 1000;
    for (const { address, data, home } of ACTORS) {
      if (seconds % ROUND_S < home[0] || seconds % ROUND_S >= home[1]) continue;
      const advert: Advertisement = {
        address: address(seconds),
        addressType: "random",
        rssi: -58 - Math.round(Math.random() * 8),
        data,
      };
      feed.advert(advert);
    }
  });
  return { stop: async () => stop() };
}
