// The config's YAML tags, which are Home Assistant's: `!secret`, `!env_var` and `!include`. `!env` is the short form.

import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { InputError } from "../support/errors.ts";
import { recordAt } from "./shape.ts";
import type { ConfigSource } from "./source.ts";
import { closest } from "./suggest.ts";
import { quoted } from "./values.ts";
import { readYamlFile } from "./yaml.ts";
import type { Tags } from "./yaml-walker.ts";

/** `!secret name` reads `secrets.yaml` in this folder. */
export function secretTag(folder: string): Tags {
  const path = join(folder, "secrets.yaml");
  let secrets: ConfigSource | undefined;
  return {
    "!secret"(name, { warn }) {
      if (!existsSync(path))
        throw new InputError(`!secret needs the file ${path}. Create it, with lines like "name: value"`);
      secrets ??= readYamlFile(path);
      const tree = recordAt(secrets.tree);
      const problem = secrets.problems.find(({ message }) => message.startsWith(`${name}: `));
      if (problem) throw new InputError(`${problem.place}  ${problem.message}`);
      const own = `${secrets.placeOf([name])}  ${name}: `;
      for (const warning of secrets.warnings) if (warning.startsWith(own)) warn(warning);
      const value = Object.hasOwn(tree, name) ? tree[name] : undefined;
      if (typeof value === "string") return value;
      const near = closest(name, Object.keys(tree));
      throw new InputError(
        `${path} has no single value named ${quoted(name)}. ${near && near !== name ? `Did you mean ${near}?` : "Add it there"}`,
      );
    },
  };
}

export function configTags(folder: string, env: NodeJS.ProcessEnv): Tags {
  /** Whatever follows the name is the value for when the variable is not set. */
  const variable = (typed: string) => {
    const [name = "", ...fallback] = typed.trim().split(/\s+/);
    const value = Object.hasOwn(env, name) ? env[name] : undefined;
    if (value !== undefined || fallback.length > 0) return value ?? fallback.join(" ");
    throw new InputError(`the environment has no variable named ${quoted(name)}. Set it`);
  };
  return {
    ...secretTag(folder),
    "!env": variable,
    "!env_var": variable,
    "!include"(name, { file, include }) {
      if (name.trim() === "") throw new InputError("!include needs a file's name. Write it like !include devices.yaml");
      return include(isAbsolute(name) ? name : join(dirname(file), name));
    },
  };
}
