// What the commands share: their common options, reading the config, printing, and stopping.

import { once } from "node:events";
import type { Config } from "../../config/complete.ts";
import type { Flag } from "../../config/load.ts";
import { parseDuration } from "../../config/values.ts";
import { type LoadedFullConfig, loadConfig } from "../../extensions/config.ts";
import { storedBroker } from "../../gateway/mqtt/stored-broker.ts";
import { EnteredFiles } from "../../gateway/storage/entered.ts";
import { MotionFiles } from "../../gateway/storage/motion-store.ts";
import { ownRadioIn } from "../../gateway/storage/scanner-list.ts";
import { SYSTEM_DISK } from "../../io/storage/disk.ts";
import { InputError, messageOf } from "../../support/errors.ts";
import { SILENT_LOG } from "../../support/log.ts";
import { clearProgress } from "../../support/progress.ts";
import { printable } from "../../support/text.ts";

export interface CommonOptions {
  readonly config?: string;
  readonly debug?: boolean;
  readonly interface?: string;
  readonly scanCycle?: string;
  readonly scanDuration?: string;
  readonly classicDiscovery?: boolean;
}

export function flagsIn(options: CommonOptions): Flag[] {
  const given = [
    ["--interface", ["bluetooth", "adapter"], options.interface],
    ["--scan-cycle", ["bluetooth", "scan_cycle"], options.scanCycle],
    ["--scan-duration", ["bluetooth", "scan_duration"], options.scanDuration],
    ["--classic-discovery", ["scanners", "classic_discovery"], options.classicDiscovery?.toString()],
  ] as const;
  return given.flatMap(([name, path, value]) => (value === undefined ? [] : { name, path, value }));
}

/** Returns the function that reads the config, now and at each reload. A `.toml` file is taken to be btdtrigger's. */
export async function configLoader(options: CommonOptions): Promise<() => LoadedFullConfig> {
  const { config: file } = options;
  if (!file || !/\.toml$/i.test(file)) return () => loadConfig(file, process.env, flagsIn(options));
  const { loadTriggerFile } = await import("./btdtrigger-config.ts");
  return () => loadTriggerFile(file, flagsIn(options));
}

/** The config, with what was set on the web page. `unreadable` says why some of that is missing, if it is. */
export async function readConfig(options: CommonOptions) {
  const loaded = (await configLoader(options))();
  const folder = { path: loaded.config.data_dir, disk: SYSTEM_DISK };
  const radio = ownRadioIn(folder, loaded.config.node.name);
  const entered = new EnteredFiles(folder, radio, SILENT_LOG).peek();
  const settings = entered.resolve(loaded.config);
  const { devices, people, unread } = settings;
  const broker = loaded.config.mqtt.url ? undefined : storedBroker(folder, SILENT_LOG).peek();
  const mqtt = { ...loaded.config.mqtt, ...broker?.value } as Config["mqtt"];
  const unreadable = [
    unread.devices,
    unread.people,
    unread.adjustments,
    unread.guestMode,
    unread.evidence,
    broker?.problem,
  ]
    .filter(Boolean)
    .join(" ");
  return {
    ...loaded,
    config: { ...loaded.config, devices: [...devices], people: [...people], mqtt },
    settings,
    entered,
    motion: new MotionFiles(folder, radio),
    unreadable,
  };
}

export function durationFlag(name: string, value: string): number {
  try {
    return parseDuration(value, 100);
  } catch (error) {
    throw new InputError(`${name}: ${messageOf(error)}.`);
  }
}

/** `--debug` beats every level in the config. */
export function logSettings({ log }: Config, { debug }: CommonOptions): Config["log"] {
  return debug ? { ...log, level: "debug", levels: {} } : log;
}

export function print(line: string): void {
  if (process.stdout.isTTY) clearProgress();
  process.stdout.write(`${line}\n`);
}

export function warn(line: string): void {
  clearProgress();
  process.stderr.write(`${printable(line)}\n`);
}

/** Lets a slow reader catch up, so that output does not pile up in memory. */
export async function drained(): Promise<void> {
  if (process.stdout.writableNeedDrain) await once(process.stdout, "drain");
}
