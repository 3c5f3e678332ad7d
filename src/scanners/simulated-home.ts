// A made-up home with four rooms for the demo, in which people come, move and go.

import { createCipheriv } from "node:crypto";
import { readAddress } from "../advert/address.ts";
import { APPLE } from "../advert/beacons.ts";
import { encodeFields } from "../advert/fields.ts";
import { type Clock, every } from "../support/clock.ts";
import { shortHash, slug } from "../support/text.ts";
import type { Scanner, ScannerListener } from "./scanner.ts";

/** The sample key of the Bluetooth specification. */
const PHONE_KEY = "ec0234a357c8ad05341010a60a397d9b";
const CAR_UUID = "00112233-4455-6677-8899-aabbccddeeff";
/** These have a scanner. The study lies beyond them, and has only a motion sensor. */
const ROOMS = ["Hall", "Kitchen", "Bedroom"];
export const SIMULATED_SENSOR = {
  id: "binary_sensor.study_motion",
  kind: "motion",
  name: "Study motion",
  room: "Study",
} as const;

/** The devices of the simulated home, as a user would configure them. */
export const SIMULATED_DEVICES = [
  { name: "Alex's phone", id: "alex_phone", irk: PHONE_KEY, icon: "mdi:cellphone" },
  { name: "Alex's watch", id: "alex_watch", mac: "C0:00:00:00:00:05", icon: "mdi:watch" },
  { name: "Sam's keys", id: "sam_keys", mac: "C0:00:00:00:00:01", icon: "mdi:key" },
  { name: "Car", ibeacon: `${CAR_UUID}-258-772`, household: "false", icon: "mdi:car" },
];

export const SIMULATED_PEOPLE = [
  { name: "Alex", devices: ["alex_phone", "alex_watch"] },
  { name: "Sam", devices: ["sam_keys"] },
];

/** A private address, made from a key as a phone makes it. */
function privateAddress(key: string, rotation: number): string {
  const block = Buffer.alloc(16);
  block.writeUIntBE(0x400000 + ((Math.abs(rotation) * 7919 + 0x1a2b3c) % 0x3fffff), 13, 3);
  const hash = createCipheriv("aes-128-ecb", Buffer.from(key, "hex"), null).update(block);
  return readAddress(Buffer.concat([block.subarray(13), hash.subarray(13)]).reverse(), 0);
}

const apple = (hex: string) => [{ id: APPLE, value: Buffer.from(hex, "hex") }];

interface SimulatedDevice {
  /** The id that it has among the configured devices. */
  readonly id?: string;
  address(round: number): string;
  readonly data: Buffer;
  /** Where it is in each second of a round: a room's number, or a dash while it is out. */
  readonly day: string;
  /** How many dB weaker than most devices it is heard. */
  readonly loss: number;
}

const ROUND_S = 40;
const ADVERTISERS: readonly SimulatedDevice[] = [
  {
    id: "alex_phone",
    address: (round) => privateAddress(PHONE_KEY, round),
    data: encodeFields({ manufacturerData: apple("1005031c7a2f41"), appearance: 0x40, txPower: 12 }),
    day: "000011111112222222211111000-------------",
    loss: 0,
  },
  {
    id: "alex_watch",
    address: () => "C0:00:00:00:00:05",
    data: encodeFields({ name: "Watch", appearance: 0xc0 }),
    // It lies on its charger in the bedroom while the phone goes back to the kitchen.
    day: "000011111112222222222222000-------------",
    loss: 3,
  },
  {
    id: "sam_keys",
    address: () => "C0:00:00:00:00:01",
    data: encodeFields({ name: "Key ring", services: [0xfeed], serviceData: [{ id: 0x180f, value: Buffer.of(87) }] }),
    day: "000---------000333333333000-------------",
    loss: 5,
  },
  {
    id: "car",
    address: () => "C0:00:00:00:00:02",
    data: encodeFields({ manufacturerData: apple(`0215${CAR_UUID.replaceAll("-", "")}01020304c5`) }),
    day: "--000000000000000000000000000-----------",
    loss: 20,
  },
  // The rest are not configured, so that there is something to find among the nearby devices.
  {
    address: () => "C0:00:00:00:00:03",
    data: encodeFields({ name: "Dog collar", appearance: 0x200 }),
    day: "1",
    loss: 9,
  },
  {
    address: () => "C0:00:00:00:00:04",
    data: encodeFields({ name: "Forerunner", appearance: 0xc0, manufacturerData: [{ id: 0x87, value: Buffer.of(1) }] }),
    day: "2",
    loss: 14,
  },
  {
    address: () => "C0:00:00:00:00:06",
    data: encodeFields({ name: "Thermometer", serviceData: [{ id: 0xfcd2, value: Buffer.from("40025c08", "hex") }] }),
    day: "1",
    loss: 18,
  },
  {
    address: () => privateAddress("11".repeat(16), 0),
    data: encodeFields({ manufacturerData: apple("1005011c000000") }),
    day: "0",
    loss: 30,
  },
];

/** How fast the simulation runs. The live demo is quick, and its history is the same round played slowly. */
interface Pace {
  readonly stepMs: number;
  readonly secondMs: number;
  readonly firstSecond: number;
}

interface SimulationOptions {
  readonly pace?: Pace;
  /** With this, only the device with this id advertises. */
  readonly only?: string;
  /** It is told at each step whether anyone is in the study. */
  motion?(isOn: boolean): void;
  /** The walk that is under way. Its device leaves its round, and moves about in that room. */
  walk?(): { readonly device: string; readonly room: string } | undefined;
}

/** The rooms lie in a row. One that has no scanner lies between two that have, or beyond the last. */
function placeOf(room: string): number {
  const known = [...ROOMS, SIMULATED_SENSOR.room].findIndex((name) => slug(name) === slug(room));
  return known >= 0 ? known : (Number.parseInt(shortHash(slug(room)), 16) % ROOMS.length) + 0.5;
}

export function simulateHome(listener: ScannerListener, clock: Clock, options: SimulationOptions = {}): Scanner {
  const { pace = { stepMs: 500, secondMs: 1000, firstSecond: 0 } } = options;
  const feeds = ROOMS.map((room) => {
    const feed = listener.attach({
      name: room.toLowerCase(),
      room,
      kind: "simulated",
      infallible: true,
      check() {},
    });
    feed.alive();
    return feed;
  });
  const startedAt = clock.now();
  const advertise = () => {
    const second = pace.firstSecond + Math.floor((clock.now() - startedAt) / pace.secondMs);
    const walk = options.walk?.();
    const inStudy = ({ day }: SimulatedDevice) => day.charAt(second % day.length) === String(ROOMS.length);
    options.motion?.(ADVERTISERS.some(inStudy));
    for (const { id, address, data, day, loss } of ADVERTISERS) {
      const place =
        walk && walk.device === id
          ? placeOf(walk.room) + 0.25 * Math.sin(clock.now() / 3000)
          : Number.parseInt(day.charAt(second % day.length), 10);
      if (Number.isNaN(place) || (options.only ?? id) !== id) continue;
      const currentAddress = address(Math.floor(second / ROUND_S));
      for (const scanner of ROOMS.keys()) {
        const rssi = -54 - loss - Math.round(15 * Math.abs(scanner - place) + Math.random() * 6);
        if (rssi > -98) feeds[scanner]?.advert({ address: currentAddress, addressType: "random", rssi, data });
      }
    }
  };
  advertise();
  const stop = every(clock, pace.stepMs, advertise);
  return { stop: async () => stop() };
}
