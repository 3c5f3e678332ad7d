// Turns parsed settings into the finished config, by filling in the values that depend on other settings.

import { hostname } from "node:os";
import { resolve } from "node:path";
import { slug } from "../support/text.ts";
import { completeDevice, SHARED_DEFAULTS } from "./devices.ts";
import { completePerson } from "./people.ts";
import type { ParsedConfig } from "./schema.ts";
import type { Path } from "./shape.ts";
import type { ConfigSource } from "./source.ts";

export type Config = ReturnType<typeof completeConfig> & { readonly extensions: ExtensionSummary };

/** Something with an id that an extension announces, such as a GPIO sensor. No device may have the same id. */
export interface ExtensionEntity {
  readonly kind: string;
  readonly id: string;
  readonly name: string;
  /** Where it is in the config. */
  readonly path: Path;
}

/** What the core needs to know about the extensions' settings. */
export interface ExtensionSummary {
  readonly entities: readonly ExtensionEntity[];
  /** The length of each of their lists that is not empty, by the word for one item. */
  readonly counts: Readonly<Record<string, number>>;
  /** Their top-level keys whose changes need a restart. */
  readonly needRestart: readonly string[];
}

/** Paths in a file are relative to `folder`, where that file is. */
export function completeConfig(parsed: ParsedConfig, source: ConfigSource, folder: string) {
  const { url: written, tls, ...mqtt } = parsed.mqtt;
  const { role, room } = parsed.node;
  // A satellite's default name includes its room, because satellites are often copies of one SD card with one host
  // name.
  const name = parsed.node.name ?? (role === "satellite" && room ? `${hostname()}-${slug(room)}` : hostname());
  const located = (value: string, ...path: string[]) => resolve(source.isFromFile(path) ? folder : ".", value);
  const file = (key: "ca" | "cert" | "key") => tls[key] && located(tls[key], "mqtt", "tls", key);
  return {
    ...parsed,
    mqtt: {
      ...mqtt,
      url: written?.url,
      username: mqtt.username ?? written?.username,
      password: mqtt.password ?? written?.password,
      discovery: mqtt.discovery ?? SHARED_DEFAULTS.discovery,
      qos: mqtt.qos ?? SHARED_DEFAULTS.qos,
      tls: { ca: file("ca"), cert: file("cert"), key: file("key"), verify: tls.verify },
    },
    node: { ...parsed.node, name, room: room ?? name, ...(room === name && { hasRoom: true }) },
    log: { ...parsed.log, file: parsed.log.file && located(parsed.log.file, "log", "file") },
    data_dir: located(parsed.data_dir, "data_dir"),
    people: parsed.people.map(completePerson),
    devices: parsed.devices.map((device) =>
      completeDevice(device, { ...parsed.presence, ...mqtt }, parsed.classic.misses),
    ),
  };
}
