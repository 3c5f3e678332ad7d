// Loads a config: reads the file, applies the environment and the flags, and runs every check.

import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { checkParsed } from "./check-parsed.ts";
import { checkTyped } from "./check-typed.ts";
import { type Config, completeConfig, type ExtensionSummary } from "./complete.ts";
import { applyEnvironment, override } from "./env.ts";
import type { ConfigExtension } from "./extension.ts";
import { schemaWith } from "./schema.ts";
import { type Path, recordAt, valueAt } from "./shape.ts";
import { ConfigError, ConfigSource } from "./source.ts";
import { configTags } from "./tags.ts";
import { validate } from "./validate.ts";
import { readYamlFile } from "./yaml.ts";

export const USUAL_CONFIG = "config.yaml";

/** A value from the command line, which beats both the file and the environment. */
export interface Flag {
  readonly name: string;
  readonly path: Path;
  readonly value: string;
}

export interface LoadedConfig<Settings = unknown> {
  readonly config: Config & Settings;
  readonly warnings: readonly string[];
  readonly file: string;
  /** That file, and those that it includes. */
  readonly files: readonly string[];
  /** Whether the file is missing or has nothing in it. */
  readonly empty: boolean;
  /** Whether the config came from btdtrigger's file or flags, and so needs no broker. */
  readonly triggersOnly?: boolean;
}

function summarise(extensions: readonly ConfigExtension[], settings: unknown): ExtensionSummary {
  const counts = extensions
    .flatMap(({ lists = {} }) => Object.entries(lists))
    .map(([key, noun]) => [noun, (valueAt(settings, [key]) as unknown[]).length] as const);
  return {
    entities: extensions.flatMap((extension) => extension.entities?.(settings) ?? []),
    counts: Object.fromEntries(counts.filter(([, length]) => length > 0)),
    needRestart: extensions.flatMap(({ keys, reloads }) => (reloads ? [] : Object.keys(keys))),
  };
}

/** The functions that read a config with the core's keys and these extensions'. `Settings` is what they add. */
export function configReader<Settings>(extensions: readonly ConfigExtension[]) {
  const configSchema = schemaWith(extensions);
  const hubOnly = extensions.flatMap(({ lists = {} }) => Object.keys(lists));

  /** Throws a ConfigError that lists every mistake. */
  function buildConfig(source: ConfigSource, folder: string, env: NodeJS.ProcessEnv = {}, flags: readonly Flag[] = []) {
    source.warnings.push(...applyEnvironment(source, configSchema, env));
    for (const { name, path, value } of flags) override(source, path, value, name);
    const parsed = validate(source, configSchema);
    checkTyped(source, hubOnly);
    const completed = extensions.map((extension) => extension.complete?.(source, parsed));
    if (!parsed) throw new ConfigError(source.problems, source.warnings);

    const settings = Object.assign(completeConfig(parsed, source, folder), ...completed);
    const config: Config & Settings = { ...settings, extensions: summarise(extensions, settings) };
    checkParsed(source, parsed, config);
    for (const extension of extensions) extension.check?.(source, config);
    if (source.problems.length > 0) throw new ConfigError(source.problems, source.warnings);
    return { config, warnings: [...new Set(source.warnings)], files: [...source.files] };
  }

  /**
   * Without a `path`, the usual file is read if it exists. If it does not, the defaults and the environment are enough.
   */
  function loadConfig(
    path: string | undefined,
    env: NodeJS.ProcessEnv,
    flags: readonly Flag[] = [],
  ): LoadedConfig<Settings> {
    const file = path ?? USUAL_CONFIG;
    const found = path !== undefined || existsSync(file);
    const source = found ? readYamlFile(file, { tags: configTags(dirname(file), env) }) : new ConfigSource(file);
    const empty = Object.keys(recordAt(source.tree)).length === 0;
    return { ...buildConfig(source, dirname(file), env, flags), file, empty };
  }

  return { configSchema, buildConfig, loadConfig };
}
