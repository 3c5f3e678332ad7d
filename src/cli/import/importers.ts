// Picks the importer for a tool or for a path, and runs it.

import { existsSync } from "node:fs";
import { basename, dirname } from "node:path";
import { closest } from "../../config/suggest.ts";
import { readTextFile } from "../../support/encoding.ts";
import { InputError } from "../../support/errors.ts";

import type { Importer } from "./conversion.ts";
import { Input } from "./input/input.ts";
import { writeConfig } from "./output.ts";
import { btMonitor } from "./tools/bt-monitor.ts";
import { btdtrigger } from "./tools/btdtrigger.ts";
import { homeAssistant } from "./tools/home-assistant/index.ts";
import { monitor } from "./tools/monitor.ts";
import { presence } from "./tools/presence.ts";
import { roomAssistant } from "./tools/room-assistant.ts";
import { sensorReporter } from "./tools/sensor-reporter/index.ts";
import { switchBotActions } from "./tools/switchbot-actions/index.ts";
import { theengs } from "./tools/theengs.ts";

const IMPORTERS = [
  homeAssistant,
  roomAssistant,
  theengs,
  btdtrigger,
  switchBotActions,
  sensorReporter,
  presence,
  monitor,
  btMonitor,
];
const NAMES = IMPORTERS.map(({ name }) => name);
const ALIASES: Record<string, string> = { bermuda: "homeassistant", ha: "homeassistant", theengsgateway: "theengs" };

/** Files that are taken for importable ones, and what to do with them instead. */
const NOT_IMPORTED: readonly (readonly [mark: RegExp, advice: string])[] = [
  [
    /^(?:nodes|floors):/m,
    "It looks like ESPresense-companion's, which lists no devices. Set scanners.espresense to use its nodes.",
  ],
  [
    /^(?:people|rules|scanners|presence):|^\s+(?:mac|irk|ibeacon|classic):\s|^\s+url: mqtt/m,
    "It looks like a config of inrange's own, which needs no import.",
  ],
];

export function importerNamed(tool: string): Importer | undefined {
  const plain = (name: string) => name.toLowerCase().replace(/[-_ ]/g, "");
  return IMPORTERS.find(({ name }) => plain(name) === plain(tool) || plain(name) === ALIASES[plain(tool)]);
}

function unknownTool(tool: string): never {
  const near = closest(tool, NAMES);
  throw new InputError(
    `inrange cannot import from "${tool}". ${near ? `Did you mean ${near}? ` : ""}It knows ${NAMES.join(", ")}.`,
  );
}

function hasMark(path: string, mark: RegExp): boolean {
  try {
    return mark.test(readTextFile(path, () => {}));
  } catch {
    return false;
  }
}

function markedFile({ file }: Importer, input: Input): string | undefined {
  return file && input.candidates(file.names).find((path) => hasMark(path, file.mark));
}

/** The tools whose files these look like. */
function lookAlikes(input: Input): Importer[] {
  // Home Assistant's files can hold anything, so they could be taken for any other tool's.
  const isItsOwn = input.isFolder
    ? input.has(".storage")
    : /^(?:configuration|known_devices)\.yaml$/.test(basename(input.path));
  if (isItsOwn) return [homeAssistant];
  const byFile = IMPORTERS.filter((importer) => markedFile(importer, input));
  // A file that was named decides, whatever else lies in its folder.
  if (!input.isFolder && byFile.length > 0) return byFile;
  return IMPORTERS.filter((importer) => byFile.includes(importer) || importer.isItsFolder?.(input));
}

function otherAdvice(input: Input): string | undefined {
  return input.isFolder ? undefined : NOT_IMPORTED.find(([mark]) => hasMark(input.path, mark))?.[1];
}

/** Says whose files these look like, unless that is the tool that was tried. */
function hint(input: Input, tried: Importer): string | undefined {
  const alike = lookAlikes(input);
  if (alike.includes(tried)) return undefined;
  const name = alike[0]?.name;
  return name ? `These look like the files of ${name}. Try: inrange import ${name} ${input.path}` : otherAdvice(input);
}

function recognise(input: Input): Importer {
  const [first, ...others] = lookAlikes(input);
  if (first && others.length === 0) return first;
  const cause = first
    ? `these could be the files of ${[first, ...others].map(({ name }) => name).join(" or ")}.`
    : `this does not look like the files of any tool that inrange knows: ${NAMES.join(", ")}.`;
  throw new InputError(`${input.path}: ${cause} ${otherAdvice(input) ?? "Name the tool: inrange import TOOL PATH"}`);
}

function convert(importer: Importer, input: Input) {
  const file =
    markedFile(importer, input) ?? (importer.file ? input.candidates(importer.file.names.slice(0, 1))[0] : input.path);
  try {
    if (!file)
      throw new InputError(`${input.path}: this folder has no config of ${importer.name}. Name the file itself.`);
    return importer.convert(input, file);
  } catch (error) {
    const advice = error instanceof InputError && hint(input, importer);
    throw advice ? new InputError(`${error.message}\n${advice}`) : error;
  }
}

/** Home Assistant's `.storage`, or a file in it, stands for the folder that holds it. */
function outsideStorage(path: string): string {
  const storage = [path, dirname(path)].find((folder) => basename(folder) === ".storage");
  return storage && existsSync(path) ? dirname(storage) : path;
}

/** Returns a config that does what another tool's files say, and a note on all else in them. */
export function importConfig(tool: string | undefined, given: string): { text: string; notes: string[] } {
  const path = outsideStorage(given);
  const named = tool === undefined ? undefined : (importerNamed(tool) ?? unknownTool(tool));
  const input = new Input(path);
  const importer = named ?? recognise(input);
  const converted = convert(importer, input);
  input.reportUnread();
  const { text, settings } = writeConfig(converted, importer.name, input.report);
  const advice = hint(input, importer);
  if (!importer.isPrivate && !lookAlikes(input).some(({ isPrivate }) => isPrivate)) input.reportOtherFiles();

  const notes = [...(named ? [] : [`${path} is read as the settings of ${importer.name}.`]), ...input.report.lines()];
  if (/^\s*(?:password|token|irk): |:\/\/[^\s/]*:[^\s/]*@/m.test(text))
    notes.push("The result has passwords or keys in it, so keep it private.");
  const isEmpty = ["devices", "rules", "sensors", "actuators"].every((list) => !settings[list]);
  if (isEmpty && (advice ?? importer.ifEmpty))
    notes.push(`No device or rule was found in ${path}. ${advice ?? importer.ifEmpty}`);
  return { text, notes };
}
