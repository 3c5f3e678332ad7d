// The identities by which a device is recognised: its address, IRK, beacon id or advertised name.

import { InputError } from "../support/errors.ts";
import { dashedUuid } from "./beacons.ts";
import { type Irk, irkFingerprint } from "./irk.ts";

/** The ways to recognise one device. Any of them is enough. */
export interface Identities {
  readonly mac?: readonly string[] | undefined;
  readonly classic?: readonly string[] | undefined;
  readonly irk?: readonly Irk[] | undefined;
  readonly ibeacon?: readonly string[] | undefined;
  readonly altbeacon?: readonly string[] | undefined;
  readonly eddystone?: readonly string[] | undefined;
  readonly advertised_name?: readonly string[] | undefined;
}

/** The identities that a device sends inside its adverts. */
export const SENT_KINDS = ["ibeacon", "altbeacon", "eddystone", "advertised_name"] as const;
export type SentKind = (typeof SENT_KINDS)[number];

/** An identity that is not secret, as the key and value that the config takes. */
export interface OpenIdentity {
  readonly kind: SentKind | "mac";
  readonly id: string;
}

/** Returns a string for each identity, for comparing them. The strings contain IRKs, so they must not be shown. */
export function identityKeys(identities: Identities): string[] {
  return [
    ...(["mac", "classic", ...SENT_KINDS] as const).flatMap(
      (kind) => identities[kind]?.map((id) => `${kind} ${id}`) ?? [],
    ),
    ...(identities.irk ?? []).map(irkFingerprint),
  ];
}

export function sharesIdentity(one: Identities, other: Identities): boolean {
  return one === other || identityKeys(one).some((key) => identityKeys(other).includes(key));
}

/** Reads `uuid`, `uuid-major` or `uuid-major-minor`, also as ESPresense and Home Assistant spell them. The latter adds the address at which it saw the beacon, which is not needed. */
export function parseBeaconId(text: string): string {
  const match = /^(?:(?:i|alt)beacon:)?((?:[0-9a-f]-?){31}[0-9a-f])((?:[-_: ]+\d{1,5}){0,2})$/i.exec(
    text.trim().replace(/(?<=_\d{1,5}_\d{1,5})_(?:[0-9a-f]{2}[:_]){5}[0-9a-f]{2}$/i, ""),
  );
  if (!match?.[1]) {
    throw new InputError("is not a beacon id, which is a UUID with an optional -major-minor. `inrange scan` shows it");
  }
  const numbers = (match[2]?.match(/\d+/g) ?? []).map(Number);
  if (numbers.some((number) => number > 0xffff)) throw new InputError("major and minor go up to 65535");
  return [dashedUuid(match[1].replaceAll("-", "").toLowerCase()), ...numbers].join("-");
}

/** Reads `namespace` or `namespace-instance`. */
export function parseEddystoneId(text: string): string {
  const digits = text.toLowerCase().replace(/^eddy(?:stone)?:|\b0x|[\s:_-]/g, "");
  if (!/^[0-9a-f]{20}(?:[0-9a-f]{12})?$/.test(digits)) {
    throw new InputError(
      "is not an Eddystone id: 20 hex digits of namespace, then optionally 12 of instance. `inrange scan` shows it",
    );
  }
  return digits.length === 20 ? digits : `${digits.slice(0, 20)}-${digits.slice(20)}`;
}
