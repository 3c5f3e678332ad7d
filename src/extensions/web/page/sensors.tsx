// Home Assistant's sensors: which doors are exits, and which motion sensors are used.

import type { ComponentChildren } from "preact";
import type { Overview } from "../api/answers.ts";
import type { SensorList, SensorRow } from "../api/sensor-routes.ts";
import { Checkbox } from "./controls.tsx";
import { StatusMessage } from "./parts.tsx";
import { request, revisionOf, useAction, useFetched } from "./request.ts";

function useSensors(overview: Overview, kind: SensorRow["kind"]) {
  const [list, setList] = useFetched<SensorList>("sensors", revisionOf(overview));
  const { outcome, act } = useAction();
  const choose = ({ id }: SensorRow, choice: object, done: string) =>
    act(async () => {
      setList(await request<SensorList>("PATCH", `sensors/${id}`, choice));
      return done;
    });
  return { list, sensors: list?.sensors.filter((sensor) => sensor.kind === kind) ?? [], outcome, choose };
}

function labelOf({ name, room, on, fixed }: SensorRow, isUsed: boolean): string {
  const notes = [room, isUsed && on === undefined && "not being watched", fixed && "set in the config"].filter(Boolean);
  return notes.length > 0 ? `${name} (${notes.join(", ")})` : name;
}

function Card({ title, text, children }: { title: string; text: string; children: ComponentChildren }) {
  return (
    <section class="card stack">
      <h2>{title}</h2>
      <p class="quiet">{text}</p>
      {children}
    </section>
  );
}

export function ExitDoors({ overview }: { overview: Overview }) {
  const { list, sensors, outcome, choose } = useSensors(overview, "door");
  if (!list) return null;
  const text =
    sensors.length > 0
      ? "Tick every door by which someone can leave, or none. A flat battery then no longer empties the house, and a real departure does so sooner."
      : "Home Assistant has told of no door. With its inrange integration and a sensor on every way out, a flat battery no longer empties the house.";
  return (
    <Card title="Exit doors" text={text}>
      {sensors.map((door) => (
        <Checkbox
          key={door.id}
          label={labelOf(door, door.exit_door)}
          checked={door.exit_door}
          disabled={door.fixed}
          onChange={() =>
            choose(
              door,
              { exit_door: !door.exit_door },
              `${door.name} is ${door.exit_door ? "no longer" : "now"} an exit door.`,
            )
          }
        />
      ))}
      <StatusMessage outcome={outcome} />
    </Card>
  );
}

export function MotionSensors({ overview }: { overview: Overview }) {
  const { list, sensors, outcome, choose } = useSensors(overview, "motion");
  if (!list || sensors.length === 0) return null;
  const text = list.motion
    ? "These teach the rooms while you live there. Untick one that is outdoors, or that mostly sees another room. One with no area is not used."
    : "These are not used, because evidence.motion is false in the config.";
  return (
    <Card title="Motion sensors" text={text}>
      {sensors.map((sensor) => {
        const canBeUsed = list.motion && sensor.room !== undefined;
        return (
          <Checkbox
            key={sensor.id}
            label={labelOf({ ...sensor, room: sensor.room ?? "no area" }, canBeUsed && !sensor.ignored)}
            checked={canBeUsed && !sensor.ignored}
            disabled={sensor.fixed || !canBeUsed}
            onChange={() =>
              choose(
                sensor,
                { ignored: !sensor.ignored },
                `${sensor.name} is ${sensor.ignored ? "used again" : "ignored"}.`,
              )
            }
          />
        );
      })}
      <StatusMessage outcome={outcome} />
    </Card>
  );
}
