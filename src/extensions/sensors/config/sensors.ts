import { z } from "zod";
import { isMac, normalAddress } from "../../../advert/address.ts";
import { kindOf } from "../../../config/entry-kind.ts";
import {
  described,
  duration,
  flag,
  label,
  matching,
  number,
  oneOf,
  parsed,
  quoted,
  withIssues,
} from "../../../config/values.ts";
import { InputError } from "../../../support/errors.ts";
import { slug } from "../../../support/text.ts";
import { PROGRAM_TIMEOUT_MS } from "../../actions/config.ts";
import { checkClass, commandOf, line, named, program } from "./common.ts";
import { checkPayloads, reportKey } from "./destinations.ts";

const RUNNING = ["interval", "timeout", "unit", "binary", "off_after", "device_class"];
const SENSOR_OPTIONS = {
  gpio: ["chip", "pull", "invert", "debounce", "device_class"],
  dht22: ["interval", "smoothing", "fahrenheit"],
  run: RUNNING,
  shell: RUNNING,
  heartbeat: ["interval"],
  roku: ["interval"],
  button: ["debounce"],
};

function parseButtonAddress(value: string): string {
  const address = normalAddress(value);
  if (address && isMac(address)) return address;
  throw new InputError(`${quoted(value)} is not a MAC address. Your router lists the button's`);
}

const typedSensor = z.strictObject({
  ...named,
  ...line,
  ...program,
  ...described({
    dht22: [
      matching(
        /^(?:\d{1,3}|auto|\/.+)$/,
        "is not a pin's number, auto, or a folder under /sys/bus/iio/devices",
      ).optional(),
      "A DHT22 thermometer: its pin, auto, or its folder under /sys/bus/iio/devices.",
    ],
    heartbeat: [flag.optional(), "true makes a sensor of inrange's uptime."],
    roku: [
      matching(/^[a-z0-9]{6,20}$/i, "is not a serial number, which is on the Roku's label").optional(),
      "The serial number of a Roku, whose address is then the value.",
    ],
    button: [parsed(parseButtonAddress).optional(), "The MAC address of a Dash-style Wi-Fi button."],
    pull: [oneOf(["up", "down", "none"]).optional(), "The GPIO line's pull resistor."],
    debounce: [duration().optional(), "Changes within this time count as one. Default: 50ms, and 5s for a button."],
    interval: [duration(100).optional(), "The time between readings."],
    smoothing: [number(1, 100).optional(), "How many of a DHT22's readings are averaged. Default: 1."],
    fahrenheit: [flag.optional(), "Whether a DHT22's temperature is in °F. Default: false."],
    unit: [label.optional(), "The unit of a program's output, which must then be a number."],
    binary: [flag.optional(), "Whether a program's output is ON or OFF. Default: false."],
    off_after: [number(1, 1000).optional(), "How many OFFs in a row turn a binary sensor off. Default: 1."],
  }),
  ...reportKey,
});

function sourceOf(entry: z.output<typeof typedSensor>) {
  const { gpio = 0, chip = "gpiochip0", pull, invert = false, debounce, interval, unit, binary = false } = entry;
  const kind = kindOf({ ...entry, heartbeat: entry.heartbeat || undefined }, SENSOR_OPTIONS, ["name", "id", "report"]);
  switch (kind) {
    case "gpio":
      return { kind, line: gpio, chip, pull, invert, debounceMs: debounce ?? 50 };
    case "dht22":
      return {
        kind,
        place: entry.dht22 ?? "auto",
        smoothing: entry.smoothing ?? 1,
        fahrenheit: entry.fahrenheit ?? false,
        intervalMs: interval ?? 30_000,
      };
    case "heartbeat":
      return { kind, intervalMs: interval ?? 60_000 };
    case "roku":
      return { kind, serial: entry.roku ?? "", intervalMs: interval ?? 300_000 };
    case "button":
      return { kind, address: entry.button ?? "", debounceMs: debounce ?? 5000 };
    default: {
      if (binary ? unit : entry.off_after)
        throw new InputError(
          binary ? "is binary, so it takes no unit. Remove one" : "off_after needs binary: true. Add that",
        );
      const timing = { intervalMs: interval ?? 60_000, timeoutMs: entry.timeout ?? PROGRAM_TIMEOUT_MS };
      return {
        kind: "command" as const,
        command: commandOf(entry),
        unit,
        binary,
        offAfter: entry.off_after ?? 1,
        ...timing,
      };
    }
  }
}

/** The values that a kind of sensor has. A report sends the first, unless it has a payload of its own. */
export function fieldsOf({ kind }: { kind: string }): string[] {
  if (kind === "dht22") return ["temperature", "humidity"];
  return kind === "heartbeat" ? ["uptime", "text", "milliseconds"] : ["value"];
}

export const sensorSchema = typedSensor.transform(
  withIssues((entry) => {
    const source = sourceOf(entry);
    if (source.kind === "gpio" || entry.binary) checkClass("binary sensor", entry.device_class);
    checkPayloads(entry.report, fieldsOf(source));
    return {
      id: entry.id ?? slug(entry.name),
      name: entry.name,
      deviceClass: entry.device_class,
      report: entry.report ?? [],
      source,
    };
  }),
);
export type SensorConfig = z.output<typeof sensorSchema>;
export type SourceOf<Kind> = Extract<SensorConfig["source"], { kind: Kind }>;
