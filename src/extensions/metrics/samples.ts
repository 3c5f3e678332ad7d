// Collects the current value of every metric from the devices, scanners, sensors and rules.

import type { Quantity, Value } from "../../advert/readings/reading.ts";
import { SENSOR_GONE_MS, type SensorDevice } from "../../engine/watches/readings.ts";
import type { ExtensionContext } from "../../gateway/extension.ts";
import { VERSION } from "../../support/version.ts";
import type { ActionCount } from "./action-counters.ts";
import type { MetricsSettings } from "./config.ts";

/**
 * Once an unconfigured sensor falls silent, its series lasts for as long as it had been heard, but at least for this.
 */
const SHORTEST_STAY_MS = 60_000;

/** One value of a metric. A name that ends in `_total` makes it a counter. */
export interface Sample {
  readonly name: string;
  readonly help: string;
  readonly labels: Readonly<Record<string, string>>;
  readonly value: number;
  /** What `metrics.only` can call it, besides its name. */
  readonly field?: string;
  /** The addresses of the device that it is about, for `metrics.addresses`. */
  readonly addresses?: readonly string[];
}

type MetricRow = readonly [name: string, help: string, value: number | boolean | undefined];

function rows(labels: Sample["labels"], list: readonly MetricRow[], more: Partial<Sample> = {}): Sample[] {
  return list.flatMap(([field, help, value]) =>
    value === undefined ? [] : { name: `inrange_${field}`, help, labels, value: Number(value), ...more },
  );
}

function deviceSamples({ home, clock }: ExtensionContext): Sample[] {
  return [...home.devices.values()].flatMap(({ id, settings, presence }) => {
    const { state, available, rssi, lastSeen, timeoutMs, confidence, address, room, name } = home.report(id);
    const addresses = [...(settings.mac ?? []), ...(settings.classic ?? []), address ?? ""];
    const known = available && presence.state !== "unknown";
    const age = lastSeen === undefined ? undefined : Math.max(Math.round(clock.wall() - lastSeen), 0) / 1000;
    const about = { addresses };
    return [
      ...rows({ device: id, name, room: room ?? "" }, [["device_info", "The device's name and room.", 1]], about),
      ...rows({ device: id }, [["device_rssi_dbm", "Smoothed signal at the nearest scanner.", rssi]], {
        ...about,
        field: "rssi",
      }),
      ...rows(
        { device: id },
        [
          ["device_home", "1 at home, 0 away; absent while that is not known.", known ? state === "home" : undefined],
          ["device_available", "Whether something that could hear the device is listening.", available],
          ["device_age_seconds", "Time since the device was last heard.", age],
          ["device_timeout_seconds", "The stale timeout in force.", timeoutMs / 1000],
          ["device_confidence_ratio", "How sure it is that the device is at home.", confidence / 100],
        ],
        about,
      ),
    ];
  });
}

function gatewaySamples({ home, mqtt, outputs }: ExtensionContext, counters: readonly ActionCount[]): Sample[] {
  return [
    ...rows({ version: VERSION }, [["build_info", "The version of inrange.", 1]]),
    ...rows({}, [
      [
        "household_home",
        "1 if anyone is home, 0 if nobody is; absent while that is not known.",
        home.household === "unknown" ? undefined : home.household === "home",
      ],
      ["broker_connected", "Whether the MQTT broker is connected.", mqtt.connection.connected],
    ]),
    ...home.scannerReports().flatMap(({ name, listening, advertRate }) =>
      rows({ scanner: name }, [
        ["scanner_listening", "Whether the scanner is working.", listening],
        ["scanner_advert_rate_hertz", "Adverts a second, over the last ten seconds or more.", advertRate],
        ["scanner_adverts_total", "Adverts heard.", home.scanners.get(name)?.adverts],
      ]),
    ),
    ...outputs.flatMap(({ name, dropped }) =>
      rows({ output: name }, [["lines_dropped_total", "Lines dropped because their output had stopped.", dropped]]),
    ),
    ...counters.flatMap(({ rule, kind, done, failed, dropped, seconds }) =>
      rows({ rule, action: kind }, [
        ["actions_total", "Actions run, including those that failed.", done + failed],
        ["action_failures_total", "Actions that failed.", failed],
        ["actions_dropped_total", "Actions skipped because their rule fired too fast.", dropped],
        ["action_seconds_total", "Time spent in actions.", seconds],
      ]),
    ),
  ];
}

/** The Bluetooth sensors that are still in range. */
function presentSensors({ readings, clock }: ExtensionContext): SensorDevice[] {
  return readings.list().filter(({ device, firstAt, heardAt, decoder }) => {
    if (device) return device.presence.state === "home" || decoder.sleepy;
    return clock.now() - heardAt < Math.min(Math.max(heardAt - firstAt, SHORTEST_STAY_MS), SENSOR_GONE_MS);
  });
}

const numeric = (values: Readonly<Record<string, Value | undefined>>) =>
  Object.entries(values).flatMap(([field, value]) =>
    typeof value === "string" || value === undefined ? [] : [[field, Number(value)] as const],
  );

function readingSamples(sensors: readonly SensorDevice[]): Sample[] {
  // An unconfigured sensor that was heard only once is probably not the user's, and gets no series.
  return sensors
    .filter(({ device, adverts }) => device || adverts > 1)
    .flatMap(({ device, address, decoder, rssi }) => {
      const quantity = (field: string): Partial<Quantity> => decoder.quantities.get(field) ?? { unit: "dBm" };
      const shown = numeric({ ...decoder.values, rssi }).filter(([field]) => !quantity(field).internal);
      // A configured device may change its address, which must not start a new series.
      const who = { device: device?.id ?? "", address: device && !device.settings.mac ? "" : address };
      return shown.flatMap(([field, value]) => {
        const labels = {
          ...who,
          model: String(decoder.about.modelFriendlyName),
          reading: field,
          unit: quantity(field).unit ?? "",
        };
        return rows(labels, [["reading", "The latest value that a Bluetooth sensor sent.", value]], {
          field,
          addresses: [address],
        });
      });
    });
}

function hostSamples({ events }: ExtensionContext): Sample[] {
  return [...events.sensors].flatMap(([sensor, values]) =>
    numeric(values).flatMap(([field, value]) =>
      rows({ sensor, reading: field }, [["host_reading", "The latest value of a sensor on this host.", value]], {
        field,
      }),
    ),
  );
}

/** SwitchBot readings under the names and labels that switchbot-actions gave them. */
function switchBotSamples(sensors: readonly SensorDevice[]): Sample[] {
  return sensors
    .filter(({ decoder }) => decoder.about.protocol === "switchbot")
    .flatMap(({ address, decoder, rssi, adverts, device }) => {
      const labels = { address, model: String(decoder.about.modelName) };
      const values = numeric({
        ...decoder.values,
        rssi,
        isEncrypted: decoder.about.isEncrypted,
        advertisements_total: adverts,
      });
      const sample = (field: string, value: number, more = {}): Sample => {
        const help = `SwitchBot ${field.replaceAll("_", " ")}.`;
        return { name: `switchbot_${field}`, help, labels: { ...labels, ...more }, value, field, addresses: [address] };
      };
      const info = device ? [sample("device_info", 1, { name: device.settings.name })] : [];
      return [...values.flatMap(([field, value]) => (field.includes(".") ? [] : sample(field, value))), ...info];
    });
}

/** Samples are made afresh at each scrape, so nothing that has gone leaves a series behind. */
export function currentSamples(context: ExtensionContext<MetricsSettings>, counters: readonly ActionCount[]): Sample[] {
  const { addresses, switchbot } = context.config.metrics;
  const sensors = presentSensors(context);
  const all = [
    deviceSamples(context),
    readingSamples(sensors),
    hostSamples(context),
    gatewaySamples(context, counters),
    switchbot ? switchBotSamples(sensors) : [],
  ];
  return all
    .flat()
    .filter(
      (sample) => !addresses?.length || !sample.addresses || sample.addresses.some((one) => addresses.includes(one)),
    );
}
