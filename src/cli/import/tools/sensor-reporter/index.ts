// Converts sensorReporter's .ini or YAML file.

import { InputError } from "../../../../support/errors.ts";
import { freeName, slug } from "../../../../support/text.ts";
import { DeviceList, type Importer, ORIGIN, type Settings } from "../../conversion.ts";
import { type InputEntry, Untranslatable } from "../../input/entry.ts";
import { yaml } from "../../input/formats.ts";
import { ini } from "../../input/ini.ts";
import type { Format } from "../../input/input.ts";
import { ACTUATORS } from "./actuators.ts";
import { convertConnections, convertLogging } from "./connections.ts";
import { kindOf, Section, type SectionScope } from "./section.ts";
import { type Converted, SENSORS } from "./sensors.ts";

/** The first line that is no comment shows which it is, whatever the file is called. */
const iniOrYaml: Format = (text, path, report) => {
  const first = text.split("\n").find((line) => !/^\s*(?:[#;]|$)/.test(line)) ?? "";
  const isYaml = /^(?:---|%YAML|\{|["']?[\w .-]+["']?:\s*(?:[{&#]|$))/.test(first);
  return isYaml ? { ...yaml(text, path, report), caseless: true } : ini(text, path, report);
};

function convertSection(entry: InputEntry, scope: SectionScope): Converted {
  const [, role, suffix = ""] = /^(sensor|actuator)[\s_-]*(.*)/is.exec(entry.key) ?? [];
  if (!role) throw new Untranslatable("sensorReporter knows no such section");
  const kind = kindOf(entry);
  const [, label, convert] = (/^s/i.test(role) ? SENSORS : ACTUATORS).find(([kinds]) => kinds.test(kind)) ?? [];
  if (!kind) throw new Untranslatable("it has no Class");
  if (!convert)
    throw new Untranslatable(
      `inrange has no ${role.toLowerCase()} like ${kind.slice(0, 40)}. A command can often stand in for one`,
    );
  if (/^a/i.test(role)) entry.at("Poll").leave("an actuator is not polled");
  const name = entry.at("Name").text() ?? (/^\d*$/.test(suffix) ? `${label} ${suffix}`.trim() : suffix);
  return convert(new Section(entry, name, scope));
}

/** Gives each thing an id of its own. A device that several sections track is one device with all their reports. */
function gather(sections: readonly (readonly [InputEntry, Converted | undefined])[]) {
  const devices = new DeviceList();
  for (const [entry, converted] of sections) {
    for (const { name, kind, address, report } of converted?.devices ?? []) {
      const device = devices.add(entry, name, kind, address);
      device.report = [device.report ?? [], report].flat();
    }
  }
  const ids = new Set<string>();
  const named = (list: "sensors" | "actuators"): Settings[] =>
    sections.flatMap(([entry, converted]) =>
      (converted?.[list] ?? []).map((item) => {
        const name = freeName(String(item.name), (id) => ids.has(id) || devices.has(id));
        ids.add(slug(name));
        return { ...item, name, [ORIGIN]: entry };
      }),
    );
  return { devices: devices.all, sensors: named("sensors"), actuators: named("actuators") };
}

export const sensorReporter: Importer = {
  name: "sensorReporter",
  file: {
    names: [/^sensor_?reporter\.(?:ini|ya?ml)$/i, /\.(?:ini|ya?ml)$/i],
    mark: /^[ \t]*\[(?:Sensor|Actuator|Connection)[\w -]*\]|^(?:Sensor|Actuator|Connection)[^:\n]*:\s[^\0]{0,500}?\bClass\s*:/im,
  },
  ifEmpty: "sensorReporter has them in sections whose names start with Sensor or Actuator.",
  convert(input, file) {
    const root = input.read(file, iniOrYaml);
    const sections = root.shape === "map" ? root.members().filter(({ key }) => key.toUpperCase() !== "DEFAULT") : [];
    if (sections.length === 0)
      throw new InputError(`${file}: has no sections, such as [Sensor1]. Check that it is the right file.`);
    const isConnection = ({ key }: InputEntry) => /^(?:connection|mqtt$|rest$)/i.test(key);
    const { settings, carried } = convertConnections(sections.filter(isConnection), input.folder);
    const scope = { defaults: root.at("DEFAULT"), connections: carried, folder: input.folder };
    const others = sections.filter((section) => !isConnection(section) && section.key.toLowerCase() !== "logging");
    const lists = gather(others.map((entry) => [entry, entry.convert(() => convertSection(entry, scope))] as const));
    const log = convertLogging(root.at("Logging"));
    return { ...settings, log, bluetooth: lists.devices.length === 0 ? { driver: "none" } : undefined, ...lists };
  },
};
