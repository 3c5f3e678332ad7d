// The owner's choices among Home Assistant's sensors.

import { parseSensorId } from "../../config/sensor-id.ts";
import { InputError } from "../../support/errors.ts";
import type { SensorView } from "../views.ts";
import type { Draft } from "./draft.ts";

export interface SensorChoice {
  readonly exit_door?: boolean | undefined;
  readonly ignored?: boolean | undefined;
}

/** A sensor that Home Assistant no longer has can still be taken off either list. */
export function chooseSensor(
  draft: Draft,
  sensors: ReadonlyMap<string, SensorView>,
  given: string,
  choice: SensorChoice,
): void {
  const { config, entered } = draft.require("evidence");
  const id = parseSensorId(given);
  const { kind } = sensors.get(id) ?? {};
  if ((choice.exit_door || choice.ignored) && !kind)
    throw new InputError("Home Assistant has told of no such sensor. Check that its inrange integration is loaded.");
  if (choice.exit_door && kind !== "door") throw new InputError("That sensor is not a door. Choose one that is.");
  if (choice.exit_door && config.evidence.ignore.includes(id))
    throw new InputError("The config file lists this sensor under evidence.ignore. Change it there.");
  const edited = (list: readonly string[], wanted: boolean | undefined, key: "exit_doors" | "ignore") => {
    if (wanted === false && config.evidence[key].includes(id))
      throw new InputError(`The config file lists this sensor under evidence.${key}. Change it there.`);
    return wanted === undefined ? list : [...list.filter((one) => one !== id), ...(wanted ? [id] : [])];
  };
  const { exitDoors, ignored } = entered.evidence;
  draft.set("evidence", {
    exitDoors: edited(exitDoors, choice.exit_door, "exit_doors"),
    ignored: edited(ignored, choice.ignored, "ignore"),
  });
}
