export type Value = string | number | boolean;

/** What kind of thing a reading is, in Home Assistant's terms. */
export interface Quantity {
  readonly kind: "sensor" | "binary_sensor" | "event";
  readonly deviceClass?: string | undefined;
  readonly unit?: string | undefined;
  readonly stateClass?: "measurement" | "total" | "total_increasing" | undefined;
  /** A change of it is news, like a door opening, and not drift, like a temperature. */
  readonly prompt?: boolean;
  /** It is about the device or its protocol, and gets no entity. */
  readonly internal?: boolean;
  readonly eventTypes?: readonly string[];
}

export interface Reading {
  readonly name: string;
  /** Nothing if this packet cannot supply it. For an event it is the type, or nothing if none happened. */
  readonly value: Value | undefined;
  readonly quantity: Quantity;
}

export const INTERNAL: Quantity = { kind: "sensor", internal: true };
export const TEXT: Quantity = { kind: "sensor", prompt: true };

export function measured(deviceClass?: string, unit?: string): Quantity {
  return { kind: "sensor", deviceClass, unit, stateClass: "measurement" };
}

export function binary(deviceClass?: string): Quantity {
  return { kind: "binary_sensor", deviceClass, prompt: true };
}
