// The API's routes for Home Assistant's motion sensors and doors.

import { z } from "zod";
import { chooseSensor } from "../../../engine/settings/evidence-edits.ts";
import type { WebContext } from "../context.ts";
import { type ApiRoute, route } from "./route.ts";

const sensorRow = z.object({
  id: z.string().describe("Its entity id."),
  name: z.string(),
  kind: z.enum(["motion", "door"]),
  room: z.string().optional(),
  on: z.boolean().optional().describe("Missing while it is not being watched."),
  exit_door: z.boolean(),
  ignored: z.boolean(),
  fixed: z.boolean().describe("The config file names it, so it cannot be changed here."),
});
const output = z.object({
  motion: z.boolean().describe("Whether motion sensors are used at all."),
  sensors: z.array(sensorRow),
});
const choice = z.strictObject({ exit_door: z.boolean().optional(), ignored: z.boolean().optional() });

export type SensorRow = z.output<typeof sensorRow>;
export type SensorList = z.output<typeof output>;

/** An exit door that Home Assistant no longer has is listed too, so that it can be taken off. */
export function sensorList({ home, settings }: WebContext): SensorList {
  const { evidence, config } = settings.current;
  const gone = evidence.exitDoors.filter((id) => !home.sensors.has(id));
  const all = [
    ...home.sensors.values(),
    ...gone.map((id) => ({ id, name: id, kind: "door" as const, room: undefined, on: undefined })),
  ];
  const sensors = all.map(({ id, name, kind, room, on }) => ({
    ...{ id, name, kind, on },
    room: room?.name,
    exit_door: evidence.exitDoors.includes(id),
    ignored: evidence.ignored.includes(id),
    fixed: config.evidence.exit_doors.includes(id) || config.evidence.ignore.includes(id),
  }));
  return { motion: evidence.motion, sensors: sensors.sort((a, b) => a.name.localeCompare(b.name)) };
}

export function sensorRoutes(context: WebContext): ApiRoute[] {
  const { home, settings } = context;
  return [
    route("GET /sensors", { summary: "Home Assistant's motion sensors and doors.", output }, () => sensorList(context)),
    route(
      "PATCH /sensors/:id",
      { summary: "Makes a door an exit, or has a sensor ignored.", input: choice, output },
      async ({ id, input }) => {
        await settings.edit((draft) => chooseSensor(draft, home.sensors, id, input));
        return sensorList(context);
      },
    ),
  ];
}
