// Decides when a device's battery is low.

import type { DeviceView } from "../views.ts";
import type { Readings } from "./readings.ts";

/** A battery is low from the first of each pair, and until it is above the second, as levels waver with the temperature. */
const PERCENT = [15, 20] as const;
/** A coin cell holds 3 V for most of its life, and is nearly flat at these. */
const VOLTS = [2.4, 2.55] as const;
/** A tag that does not measure its battery reports a voltage that no battery has. */
const LOWEST_VOLTS = 1.7;

export interface BatteryLevel {
  readonly isLow: boolean;
  /** Such as "is at 12%". */
  readonly words: string;
}

export class Batteries {
  /** `low` has the ids of the devices whose battery is low, and is kept across a restart. */
  constructor(
    private readonly readings: Pick<Readings, "of">,
    readonly low = new Set<string>(),
  ) {}

  /** It is missing for a device that has not told of its battery. */
  of(device: DeviceView): BatteryLevel | undefined {
    const level = this.measure(device, this.low.has(device.id) ? 1 : 0);
    if (level?.isLow) this.low.add(device.id);
    else if (level) this.low.delete(device.id);
    return level;
  }

  private measure(device: DeviceView, limit: 0 | 1): BatteryLevel | undefined {
    const { batteryPercent, batteryVolts = 0 } = device.info;
    const values: Readonly<Record<string, unknown>> = this.readings.of(device)?.decoder.values ?? {};
    const { battery = batteryPercent, battery_binary, low_battery } = values;
    const flags = [battery, battery_binary, low_battery].filter((value) => typeof value === "boolean");
    const measured =
      typeof battery === "number"
        ? { isLow: battery <= PERCENT[limit], words: `is at ${battery}%` }
        : batteryVolts > LOWEST_VOLTS && { isLow: batteryVolts <= VOLTS[limit], words: `is at ${batteryVolts} V` };
    if (measured && (measured.isLow || !flags.includes(true))) return measured;
    return flags.length > 0 ? { isLow: flags.includes(true), words: "is low" } : undefined;
  }
}
