// A sensor's or actuator's section, in any of sensorReporter's layouts: the .ini of 2016, of Python 2 or of Python 3, or
// the YAML. They differ most in how they say where a value goes.

import { statSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import type { Settings } from "../../conversion.ts";
import { type InputEntry, Untranslatable } from "../../input/entry.ts";

export interface CarriedConnection {
  /** The key that its destinations have in a report. */
  readonly key: "topic" | "item";
  /** Python 3 puts this before every topic. */
  readonly root?: string | undefined;
}

export interface SectionScope {
  readonly defaults: InputEntry;
  /** By their names in lower case. */
  readonly connections: ReadonlyMap<string, CarriedConnection>;
  readonly folder: string;
}

/** Where one of a sensor's values goes: its name under `Connections` in YAML, if it has one, and its keys in an .ini. */
export interface Outlet {
  readonly yaml?: string | undefined;
  readonly ini: readonly [string, ...string[]];
  /** Python 2's DHT puts this after its one destination. */
  readonly suffix?: string;
}

/** The Raspberry Pi's header pins by their number, as BCM numbers. Power and ground have none. */
const BOARD_PINS = new Map(
  "3:2 5:3 7:4 8:14 10:15 11:17 12:18 13:27 15:22 16:23 18:24 19:10 21:9 22:25 23:11 24:8 26:7 27:0 28:1 29:5 31:6 32:12 33:13 35:19 36:16 37:26 38:20 40:21"
    .split(" ")
    .map((pair) => pair.split(":") as [string, string]),
);

const INTERPRETER = /(?:^|\/)(?:(?:ba|da|z)?sh|python[\d.]*|perl|ruby|node|php)$/;

const underRoot = ({ root }: CarriedConnection, topic: string) => (root ? `${root}/${topic}` : topic);

/** The last part of a section's `Class` in lower case, or its `Type` in files from 2016. */
export function kindOf(entry: InputEntry): string {
  if (entry.at("Class").given) entry.at("Type").leave("sensorReporter went by Class");
  return (entry.at("Class", "Type").text()?.split(".").at(-1) ?? "").toLowerCase();
}

export class Section {
  /** In Python 3, a class has a package as well as a module. */
  readonly isPython3: boolean;

  constructor(
    readonly entry: InputEntry,
    readonly name: string,
    private readonly scope: SectionScope,
  ) {
    this.isPython3 = (entry.at("Class").peek()?.split(".").length ?? 0) > 2;
  }

  get isYaml(): boolean {
    return this.at("Connections").given;
  }

  /** Its own setting, or else the one under DEFAULT. */
  at(key: string, ...otherwise: string[]): InputEntry {
    const own = this.entry.at(key, ...otherwise);
    const shared = own.given ? undefined : this.scope.defaults.at(key, ...otherwise);
    return shared?.given ? shared : own;
  }

  /** What stands under DEFAULT may serve another section, so only its own settings are left out. */
  leave(keys: readonly string[], reason: string): void {
    for (const key of keys) this.entry.at(key).leave(reason);
  }

  /** The numbers of `Address1`, `Address2` and so on, up to the first gap. */
  numbered(key: string): number[] {
    const numbers = [];
    this.at(`${key}1`).need();
    while (this.at(`${key}${numbers.length + 1}`).given) numbers.push(numbers.length + 1);
    return numbers;
  }

  /** The names of the outputs that stand under its connections. */
  outputNames(): string[] {
    return [...new Set(this.routes().flatMap(({ route }) => route?.members().map(({ key }) => key) ?? []))];
  }

  /** The `report` entries that send an output over each connection. `payloads` is given that connection's name. */
  reports({ yaml, ini, suffix = "" }: Outlet, payloads: (connection: string) => Settings = () => ({})): Settings[] {
    const flat = this.isYaml ? undefined : this.at(...ini).text();
    return this.routes().flatMap(({ name, connection, route }) => {
      const place = yaml === undefined ? route : route?.at(yaml);
      const destination = place
        ? place.at(connection.key === "item" ? "Item" : "StateDest").text()
        : flat && flat + suffix;
      if (!destination) return [];
      if (connection.key === "item") return { item: destination.replaceAll("/", "_"), ...payloads(name) };
      return {
        topic: underRoot(connection, destination),
        retain: place?.at("Retain").flag() || undefined,
        ...payloads(name),
      };
    });
  }

  /** An actuator's topics. inrange takes commands over MQTT only. */
  commandTopics(commandKey: string, resultKeys?: readonly [string, ...string[]]) {
    const routes = this.routes();
    const mqtt = routes.find(({ connection }) => connection.key === "topic");
    if (!mqtt) throw new Untranslatable("it takes its commands from no MQTT connection, and inrange has no other kind");
    if (routes.some(({ connection }) => connection.key === "item"))
      this.entry.note("is no longer connected to openHAB's REST API. Have openHAB use its MQTT topics instead");
    const { connection, route } = mqtt;
    const command =
      route?.at("CommandSrc") ?? (this.isPython3 ? this.at("CommandSrc", commandKey) : this.at(commandKey));
    const result = resultKeys && (route?.at("StateDest") ?? this.at(...resultKeys)).text();
    return { topic: underRoot(connection, command.need()), result_topic: result && underRoot(connection, result) };
  }

  /** Its GPIO line, by its BCM number. */
  line(): Settings {
    const pin = this.at("Pin").need().trim();
    const chip = this.at("GpioChip").text();
    const gpio = this.at("PinNumbering").choice("BCM", "BOARD") === "BOARD" ? BOARD_PINS.get(pin) : pin;
    if (!gpio) throw new Untranslatable("its Pin is no GPIO pin of the header");
    return { gpio, chip: chip && `gpiochip${chip}` };
  }

  /** A command's words. sensorReporter ran in its own folder, so a file there gets its full path. */
  words(key: string): string[] {
    const entry = this.at(key);
    return entry
      .need()
      .trim()
      .split(/[ \t\n]+/)
      .map((word, index, words) => {
        const path = resolve(this.scope.folder, word);
        const mayBeFile = /[./]/.test(word) || INTERPRETER.test(words[index - 1] ?? "");
        const isLocal = /^\.\.?\//.test(word) || (index === 0 && word.includes("/")) || (mayBeFile && isFile(path));
        if (isAbsolute(word) || !isLocal) return word;
        entry.note(
          isFile(path)
            ? "names a file in sensorReporter's folder, and now has its full path. Keep the file there"
            : "names a file that is not beside the config. Check its path",
        );
        return path;
      });
  }

  /** Each of its connections that was carried over, with what stands under it in YAML. */
  private routes(): { name: string; connection: CarriedConnection; route?: InputEntry }[] {
    const list = this.at("Connection", "ReportType");
    const named = this.isYaml
      ? this.at("Connections")
          .members()
          .map((route) => ({ name: route.key, route }))
      : (list.text() ?? "MQTT").split(",").map((name) => ({ name: name.trim() }));
    return named.flatMap((one) => {
      const connection = this.scope.connections.get(one.name.toLowerCase());
      if (!connection) this.entry.note("names a connection that was not carried over, so nothing goes there");
      return connection ? { ...one, connection } : [];
    });
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
