export type Value = string | number | boolean;

/** What kind of thing a reading is, in Home Assistant's terms. */
export interface Quantity {
  readonly kind: "sensor" | "binary_sensor" | "event";
  readonly deviceClass?: string | undefined;
  readonly unit?: string | undefined;
  readonly stateClass?: "measurement" | "total" | undefined;
  /**
   * Whether a change is published at once, as for a door. Otherwise it waits for the next interval, as a temperature
   * does.
   */
  readonly publishAtOnce?: boolean;
  /** Whether the reading only describes the device or its protocol, and so gets no entity. */
  readonly internal?: boolean;
  readonly eventTypes?: readonly string[];
}

export interface SensorReading {
  readonly name: string;
  /** Missing if this packet cannot supply it. For an event it is the event's type, and is missing if none happened. */
  readonly value: Value | undefined;
  readonly quantity: Quantity;
}

/** What a scanner that decodes packets itself has read from one. */
export interface DecodedReadings {
  readonly model: string | undefined;
  readonly readings: readonly SensorReading[];
}

export const INTERNAL: Quantity = { kind: "sensor", internal: true };
export const TEXT: Quantity = { kind: "sensor", publishAtOnce: true };

export function measured(deviceClass?: string, unit?: string): Quantity {
  return { kind: "sensor", deviceClass, unit, stateClass: "measurement" };
}

/**
 * The name for a binary reading when the device also sends a number of the same name, as with battery, power, gas and
 * moisture.
 */
export function binaryName(name: string): string {
  return `${name}_binary`;
}

export function binary(deviceClass?: string): Quantity {
  return { kind: "binary_sensor", deviceClass, publishAtOnce: true };
}
