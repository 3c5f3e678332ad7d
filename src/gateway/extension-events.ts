import { EventEmitter } from "node:events";
import type { Value } from "../advert/readings/reading.ts";

export type SensorValues = Readonly<Record<string, Value>>;

export interface SensorUpdate {
  readonly id: string;
  readonly values: SensorValues;
  /** Nothing for its first value, and for the first after a failure. */
  readonly previous: SensorValues | undefined;
  /** A press, which is over at once. */
  readonly momentary: boolean;
}

export interface ActionOutcome {
  readonly rule: string;
  readonly kind: string;
  readonly outcome: "done" | "failed" | "dropped";
  readonly tookMs: number;
}

export interface RuleOutline {
  readonly name: string;
  readonly do: readonly { readonly kind: string }[];
}

interface Events {
  sensor: [SensorUpdate];
  sensorFailed: [];
  /** The rules have been loaded or reloaded. */
  rules: [readonly RuleOutline[]];
  action: [ActionOutcome];
  /** The user has asked, on `mqtt.refresh_topic`, for everything to be read and published again. */
  refresh: [];
}

/** How one extension tells the others what has happened, since they never import each other. */
export class ExtensionEvents extends EventEmitter<Events> {
  /** The latest values of the host's sensors that are working. */
  readonly sensors = new Map<string, SensorValues>();
}
