// Translates the names in switchbot-actions' conditions and templates.

import { MODELS } from "../../../../advert/readings/switchbot-models.ts";
import { isKnownName } from "../../../../extensions/actions/templates/variables.ts";
import { isRecord } from "../../../../support/json.ts";
import { Untranslatable } from "../../input/entry.ts";

const FIELDS = new Map(
  MODELS.flatMap(({ fields }) => Object.entries(fields).map(([name, [quantity]]) => [name, quantity])),
);
const FLOATS = ["temperature", "power"];
const HIDDEN_SWITCHES = [
  "isEncrypted",
  "switchMode",
  "tested",
  "calibration",
  "fahrenheit",
  "sensor_inserted",
  "adaptive_state",
  "led_state",
];
const RENAMED: Record<string, string> = { model: "modelCode", timestamp: "time" };

export class Names {
  /** `ids` has each alias under `devices`, with the id that it gets. */
  constructor(
    private readonly ids: ReadonlyMap<string, string>,
    private readonly trigger: "reading" | "mqtt",
  ) {}

  idOf(alias: string): string {
    const id = this.ids.get(alias);
    if (id === undefined) throw new Untranslatable(`"${alias}" is not among its devices`);
    return id;
  }

  name(given: string): string {
    const [first = "", ...rest] = given.split(".");
    const renamed = (field: string) => (Object.hasOwn(RENAMED, field) ? RENAMED[field] : field) ?? field;
    let name = renamed(given);
    if (rest.length > 0 && this.ids.has(first)) name = `${this.idOf(first)}.${renamed(rest.join("."))}`;
    else if (first === "previous" && rest.length > 0) name = `previous.${this.name(rest.join("."))}`;
    else if (this.trigger === "mqtt" && given !== "topic" && given !== "payload") name = `payload.${given}`;
    if (!isKnownName(name, this.trigger)) throw new Untranslatable(`inrange has no reading called ${given}`);
    return name;
  }

  /** With `shown`, the text is for people to read, so its values are formatted as Python formatted them. */
  template(text: unknown, shown = true): string {
    return String(text).replace(
      /\{\{|\}\}|\{([^{}:!]+)(?:![rs])?(?::([^{}]*))?\}/g,
      (match, given?: string, format?: string) => {
        if (given === undefined || /["'\s]/.test(given)) return match;
        const name = this.name(given);
        const field = this.trigger === "mqtt" && name.includes("payload") ? "" : (name.split(".").at(-1) ?? "");
        const isSwitch = FIELDS.get(field)?.kind === "binary_sensor" || HIDDEN_SWITCHES.includes(field);
        const alone = match === text ? "s" : "";
        const spelt = format ?? (shown ? (FLOATS.includes(field) ? ".1f" : isSwitch ? "True/False" : alone) : "");
        return `{${name}${spelt ? `:${spelt}` : ""}}`;
      },
    );
  }

  payload(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => this.payload(item));
    if (isRecord(value))
      return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, this.payload(inner)]));
    return typeof value === "string" ? this.template(value) : value;
  }
}
