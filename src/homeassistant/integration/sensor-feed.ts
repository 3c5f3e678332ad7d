// Turns what the integration forwards of Home Assistant's motion sensors and doors into evidence.

import type { HomeView } from "../../engine/engine.ts";
import type { HomeEvidence } from "../../engine/evidence.ts";
import { type Cancel, type Clock, Timer } from "../../support/clock.ts";
import type { IntegrationLink } from "./link.ts";
import type { SensorStates } from "./protocol.ts";

/** The integration repeats the states every ten seconds, so after this long it is no longer watching. */
const SILENT_MS = 25_000;

/** A sensor counts as watched only while no message is missing, since a lost one may have told of a door. */
export function followSensors(
  home: HomeView,
  tell: (evidence: HomeEvidence) => void,
  link: IntegrationLink,
  clock: Clock,
): Cancel {
  let last: Pick<SensorStates, "run" | "number"> | undefined;
  const show = (stateOf: (id: string) => boolean | undefined) => {
    for (const { id, on } of [...home.sensors.values()])
      if (stateOf(id) !== on) tell({ kind: "sensor", id, on: stateOf(id) });
  };
  const silence = new Timer(clock, () => show(() => undefined));
  // While Home Assistant starts, it lists only the sensors that have been set up so far.
  link.on("registry", ({ sensors, ready }) => tell({ kind: "sensors", sensors, isWhole: ready }));
  link.on("sensors", ({ run, number, on, off }) => {
    if (run !== last?.run || number !== last.number + 1) show(() => undefined);
    last = { run, number };
    const states = new Map([...off.map((id) => [id, false] as const), ...on.map((id) => [id, true] as const)]);
    show((id) => states.get(id));
    silence.set(SILENT_MS);
  });
  home.on(["settings", "learned"], () => {
    const wanted = [...home.sensors.values()].flatMap(({ id, isUsed }) => (isUsed ? id : [])).sort();
    link.tell({ sensors: wanted.length > 0 ? wanted : undefined });
  });
  return () => silence.cancel();
}
