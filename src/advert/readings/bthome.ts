import {
  type BtHomeObject,
  BUTTON_EVENTS,
  COMMAND_EVENTS,
  DIMMER_EVENTS,
  type Encoding,
  OBJECTS,
} from "./bthome-objects.ts";
import { binaryName, INTERNAL, type SensorReading, type Value } from "./reading.ts";

export const BTHOME = 0xfcd2;
const ENCRYPTED = 1;
const HAS_ADDRESS = 2;
const ONLY_ON_EVENTS = 4;

interface BtHomePacket {
  readonly readings: readonly SensorReading[];
  /** Whether the device sends only when something happens, so that its readings hold however long it is silent. */
  readonly sleepy: boolean;
}

const SIZES: Partial<Record<Encoding, number>> = { flag: 1, button: 1, dimmer: 2, time: 4 };

function readValue([, encoding, factor]: BtHomeObject, bytes: Buffer): Value | undefined {
  switch (encoding) {
    case "flag":
      return bytes[0] !== 0;
    case "button":
      return BUTTON_EVENTS[bytes.readUInt8(0)];
    case "dimmer":
      return DIMMER_EVENTS[bytes.readUInt8(0)];
    case "command":
      return COMMAND_EVENTS[bytes.readUInt8(1)];
    case "time":
      return new Date(bytes.readUInt32LE(0) * 1000).toISOString().replace(".000Z", "+00:00");
    case "text":
      return bytes.toString("utf8", 1);
    case "raw":
      return bytes.toString("hex", 1);
    default: {
      const whole = encoding.startsWith("s") ? bytes.readIntLE(0, bytes.length) : bytes.readUIntLE(0, bytes.length);
      return Number((whole * factor).toFixed(6));
    }
  }
}

function sizeOf(encoding: Encoding, firstByte: number): number {
  if (encoding === "text" || encoding === "raw") return 1 + firstByte;
  // A command is the number of its arguments in five bits, an opcode, and the arguments.
  if (encoding === "command") return 2 + (firstByte & 0x1f);
  return SIZES[encoding] ?? Number(encoding[1]);
}

/** The id fixes an object's length, so nothing can be read past an unknown one. */
function objectsIn(data: Buffer, start: number): { object: BtHomeObject; bytes: Buffer }[] {
  const found = [];
  for (let at = start; at < data.length; ) {
    const object = OBJECTS.get(data.readUInt8(at++));
    if (!object) break;
    const size = sizeOf(object[1], data[at] ?? 0);
    if (at + size > data.length) break;
    found.push({ object, bytes: data.subarray(at, at + size) });
    at += size;
  }
  return found;
}

export function isEncryptedBtHome(data: Buffer | undefined): boolean {
  return ((data?.[0] ?? 0) & ENCRYPTED) !== 0;
}

/** Reads unencrypted BTHome v2 service data. It never throws. */
export function decodeBtHome(data: Buffer): BtHomePacket | undefined {
  const [flags = 0] = data;
  if (flags >> 5 !== 2 || flags & ENCRYPTED) return undefined;
  const objects = objectsIn(data, flags & HAS_ADDRESS ? 7 : 1);

  const names = objects.map(({ object: [name, encoding] }) =>
    encoding === "flag" && objects.some(({ object }) => object[0] === name && object[1] !== "flag")
      ? binaryName(name)
      : name,
  );
  const readings = objects.flatMap(({ object, bytes }, index): SensorReading[] => {
    const sameName = names.flatMap((other, place) => (other === names[index] ? place : []));
    const name = `${names[index]}${sameName.length > 1 ? `_${sameName.indexOf(index) + 1}` : ""}`;
    const reading = { name, value: readValue(object, bytes), quantity: object[3] };
    const steps = { dimmer: bytes[1], command: bytes[2] }[object[1] as string];
    if (steps === undefined || reading.value === undefined) return [reading];
    return [reading, { name: `${name}_steps`, value: steps, quantity: INTERNAL }];
  });
  return { readings, sleepy: (flags & ONLY_ON_EVENTS) !== 0 };
}
