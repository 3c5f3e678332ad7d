// The two HCI operations of Bluetooth Classic that inrange uses: the name request and the inquiry.

import { addressBytes, readAddress } from "../../../advert/address.ts";
import type { ProbeResult } from "../../../presence/probing.ts";
import { type Clock, within } from "../../../support/clock.ts";
import type { HciLink } from "../hci/link.ts";

const INQUIRY = 0x0401;
const CANCEL_INQUIRY = 0x0402;
const NAME_REQUEST = 0x0419;
const CANCEL_NAME_REQUEST = 0x041a;
const INQUIRY_COMPLETE = 0x01;
const INQUIRY_RESULTS = [0x02, 0x22, 0x2f];
const NAME_REQUEST_COMPLETE = 0x07;
const UNKNOWN_COMMAND = 0x01;
const PAGE_TIMEOUT = 0x04;

/** A controller gives up paging after 5.12 s, and an answering phone may take a few more. */
const PROBE_TIMEOUT_MS = 12_000;
const INQUIRY_UNIT_MS = 1280;

function refusal(status: number): Error {
  return new Error(
    status === UNKNOWN_COMMAND
      ? "The adapter has no Classic Bluetooth. Use a dual-mode one."
      : `The adapter failed a Classic request (HCI status ${status}). If this goes on, plug it in again.`,
  );
}

/** Runs a command whose result comes later, as an event that `read` recognises. It gives nothing if that does not come in time, or `signal` aborts first. */
async function operation<Result>(
  link: HciLink,
  command: [number, Buffer],
  read: (event: Buffer) => Result | undefined,
  limitMs: number,
  clock: Clock,
  signal?: AbortSignal,
) {
  if (signal?.aborted) return undefined;
  let stopListening = () => {};
  const result = new Promise<Result | undefined>((resolve) => {
    signal?.addEventListener("abort", () => resolve(undefined));
    stopListening = link.listen((event) => {
      const value = event && read(event);
      if (!event || value !== undefined) resolve(value);
    });
  });
  try {
    const { status } = await link.command(...command);
    if (status !== 0) throw refusal(status);
    return await within(clock, limitMs, result, () => undefined);
  } finally {
    stopListening();
  }
}

/** Asks a device for its name, which needs no pairing. Only a page timeout is a miss; any other failure rejects. */
export async function requestName(
  link: HciLink,
  address: string,
  clock: Clock,
  signal?: AbortSignal,
): Promise<ProbeResult> {
  const target = addressBytes(address).reverse();
  const ours = (event: Buffer) =>
    event[1] === NAME_REQUEST_COMPLETE && event.subarray(4, 10).equals(target) ? event : undefined;
  // Page scan repetition mode R2 reaches every device, even when its clock offset is unknown.
  const event = await operation(
    link,
    [NAME_REQUEST, Buffer.of(...target, 2, 0, 0, 0)],
    ours,
    PROBE_TIMEOUT_MS,
    clock,
    signal,
  );
  if (!event) {
    await link.command(CANCEL_NAME_REQUEST, target);
    throw new Error("The adapter did not finish a Classic request. If this goes on, plug it in again.");
  }
  const status = event.readUInt8(3);
  if (status === PAGE_TIMEOUT) return { outcome: "miss" };
  if (status !== 0) throw refusal(status);
  return { outcome: "answer", name: event.toString("utf8", 10).replace(/\0.*/s, "") };
}

export interface Discoverable {
  readonly address: string;
  readonly isPhone: boolean;
}

/** Finds the devices that are in pairing mode. */
export async function inquire(link: HciLink, ms: number, clock: Clock, signal?: AbortSignal): Promise<Discoverable[]> {
  const found = new Map<string, Discoverable>();
  const collect = (event: Buffer) => {
    // Each response starts with the address. A plain Inquiry Result has one more reserved byte before the device's
    // class.
    const classAt = event[1] === INQUIRY_RESULTS[0] ? 9 : 8;
    const responses = INQUIRY_RESULTS.includes(event[1] ?? 0) ? (event[3] ?? 0) : 0;
    for (let at = 4; at < 4 + 14 * responses && at + 14 <= event.length; at += 14) {
      const address = readAddress(event, at);
      found.set(address, { address, isPhone: (event.readUInt8(at + classAt + 1) & 0x1f) === 2 });
    }
    return event[1] === INQUIRY_COMPLETE || undefined;
  };
  const units = Math.min(Math.ceil(ms / INQUIRY_UNIT_MS), 0x30);
  await operation(
    link,
    [INQUIRY, Buffer.of(0x33, 0x8b, 0x9e, units, 0)],
    collect,
    units * INQUIRY_UNIT_MS + 3000,
    clock,
    signal,
  );
  if (signal?.aborted) await link.command(CANCEL_INQUIRY);
  return [...found.values()];
}

export interface Inquiry {
  readonly found: readonly { readonly address: string; readonly name?: string }[];
  /** It is less than was asked for if the inquiry was cut short. */
  readonly searchedMs: number;
}

/** `needsName` is asked just before each name request, since that takes the radio for longer. */
export async function inquireWithNames(
  link: HciLink,
  ms: number,
  needsName: (address: string) => boolean,
  clock: Clock,
  signal: AbortSignal,
): Promise<Inquiry> {
  const startedAt = clock.now();
  // The inquiry is cancelled before it can end, because Linux takes the end of any for that of BlueZ's own scan.
  const ending = new AbortController();
  const callOff = clock.after(ms, () => ending.abort());
  signal.addEventListener("abort", () => ending.abort());
  const devices = signal.aborted ? [] : await inquire(link, 2 * ms, clock, ending.signal).finally(callOff);
  const searchedMs = signal.aborted ? Math.min(clock.now() - startedAt, ms) : ms;
  const found = [];
  for (const { address } of devices) {
    const asks = !signal.aborted && needsName(address);
    const reply = asks ? await requestName(link, address, clock, signal).catch(() => undefined) : undefined;
    found.push({ address, name: (reply?.outcome === "answer" && reply.name) || undefined });
  }
  return { found, searchedMs };
}
