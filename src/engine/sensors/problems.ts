// The problems that the exit doors show, or have themselves.

import { isWaitingForWord } from "../../presence/doors.ts";
import type { Engine } from "../engine.ts";
import { type Problem, problem } from "../problems.ts";

const STAYED =
  "No exit door was used when it fell silent, so it is probably still at home, with a flat battery. Charge or replace " +
  "that. Until it is heard again, the house is not called empty. If it has really left, say so on the web page or with " +
  "the request device/left, and check that every way out is among the exit doors.";

const UNTIL_THEN = "Until then the doors say nothing, so a flat battery looks like leaving.";

function whyUnwatched(engine: Engine, id: string): string {
  if (engine.sensors.has(id)) return "Home Assistant has no state for it. Check its battery and its connection.";
  return engine.sensors.size > 0
    ? "Home Assistant has no such sensor that is shown as a door or an opening. Set its “Show as” there, or choose another exit door."
    : "Home Assistant has not told of it. Check the entity id, and that the inrange integration is loaded and as new as this hub.";
}

export function doorProblems(engine: Engine): Problem[] {
  const stayed = [...engine.devices.values()].filter(
    ({ settings, presence, owner }) =>
      settings.household && isWaitingForWord(presence) && !owner?.presence.leftBehind?.discounted,
  );
  return [
    ...stayed.flatMap(({ id, settings }) => problem("silent_without_door", STAYED, id, settings.name)),
    ...engine.settings.evidence.exitDoors.flatMap((id) => {
      const sensor = engine.sensors.get(id);
      const detail = sensor?.on === undefined ? `${whyUnwatched(engine, id)} ${UNTIL_THEN}` : undefined;
      return problem("door_unavailable", detail, id, sensor?.name);
    }),
  ];
}
