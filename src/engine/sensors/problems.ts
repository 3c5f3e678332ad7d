// The problems that the exit doors show, or have themselves.

import { isWaitingForWord } from "../../presence/doors.ts";
import type { Engine } from "../engine.ts";
import { type Problem, problem } from "../problems.ts";

const STAYED =
  "It fell silent with no exit door used, so the house is not called empty until it is heard again. Charge or replace " +
  "its battery. If it has really left, press “It has left” on inrange's page, and check the exit doors under Settings.";

const UNTIL_THEN = "Until then the doors say nothing, so a flat battery looks like leaving.";

function whyUnwatched(engine: Engine, id: string): string {
  if (engine.sensors.has(id)) return "Home Assistant has no state for it. Check its battery and its connection.";
  return engine.sensors.size > 0
    ? "Home Assistant has no such sensor that is shown as a door or an opening. Check the spelling of the entity id, and its “Show as” there."
    : "Home Assistant has not told of it. Check the entity id, and that the inrange integration is loaded and as new as this hub.";
}

export function doorProblems(engine: Engine): Problem[] {
  const stayed = [...engine.devices.values()].filter(
    ({ settings, presence, owner }) =>
      settings.household && isWaitingForWord(presence) && !owner?.presence.leftBehind?.discounted,
  );
  return [
    ...stayed.flatMap(({ id, settings }) => problem("silent_without_door", STAYED, id, settings.name)),
    ...engine.unwatchedDoors.flatMap((id) =>
      problem("door_unavailable", `${whyUnwatched(engine, id)} ${UNTIL_THEN}`, id, engine.sensors.get(id)?.name),
    ),
  ];
}
