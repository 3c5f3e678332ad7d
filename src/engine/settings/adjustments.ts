// What the owner says about single scanners, which beats what a scanner says about itself.

import { normalAddress } from "../../advert/address.ts";

export const ADJUSTMENT_KEYS = ["room", "rssi_offset", "min_rssi", "room_min_rssi", "rooms", "needed"] as const;
export type AdjustmentKey = (typeof ADJUSTMENT_KEYS)[number];

export interface Adjustment {
  readonly room?: string | undefined;
  readonly rssi_offset?: number | undefined;
  readonly min_rssi?: number | undefined;
  readonly room_min_rssi?: number | undefined;
  readonly rooms?: boolean | undefined;
  readonly needed?: boolean | undefined;
}

export type EnteredAdjustment = Adjustment & { readonly id: string };

export interface Adjustments {
  /** The config's are found by a scanner's name or its Bluetooth address, and the page's by its id. */
  readonly configured: ReadonlyMap<string, Adjustment>;
  readonly entered: ReadonlyMap<string, Adjustment>;
}

export function indexAdjustments(
  configured: readonly (Adjustment & { readonly name: string })[],
  entered: readonly EnteredAdjustment[],
): Adjustments {
  const keyed = configured.flatMap((one) =>
    [one.name, normalAddress(one.name) ?? one.name].map((key) => [key, one] as const),
  );
  return { configured: new Map(keyed.reverse()), entered: new Map(entered.map((one) => [one.id, one])) };
}

interface Adjustable {
  readonly id: string;
  readonly name: string;
  readonly formerNames: readonly string[];
  readonly address: string | undefined;
}

/**
 * Where several set a key, the config beats the page, and an address beats a name. The config also finds a scanner by a
 * name that it had before, unless that is now one of the `names` in use.
 */
export function adjustmentOf(
  { id, name, formerNames, address = "" }: Adjustable,
  { adjustments: { configured, entered } }: { readonly adjustments: Adjustments },
  names: ReadonlyMap<string, unknown>,
): { adjustment: Adjustment; fixed: AdjustmentKey[] } {
  const former = formerNames.findLast((one) => configured.has(one) && !names.has(one)) ?? name;
  const inConfig = { ...(configured.get(name) ?? configured.get(former)), ...configured.get(address) };
  const { room, rssi_offset, min_rssi, room_min_rssi, rooms, needed } = { ...entered.get(id), ...inConfig };
  const fixed = ADJUSTMENT_KEYS.filter((key) => inConfig[key] !== undefined);
  return { adjustment: { room, rssi_offset, min_rssi, room_min_rssi, rooms, needed }, fixed };
}
