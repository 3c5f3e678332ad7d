// The API's routes for rooms and their calibration.

import { z } from "zod";
import { roomsSchema, type WalkStatus, walkSchema } from "../../../engine/rooms/api-types.ts";
import { carriable } from "../../../engine/rooms/walks.ts";
import type { DeviceView } from "../../../engine/views.ts";
import { InputError } from "../../../support/errors.ts";
import { listed } from "../../../support/text.ts";
import type { WebContext } from "../context.ts";
import { type ApiRoute, route, typed } from "./route.ts";

const whereabouts = z.object({ device: typed.optional().describe("Its id."), room: typed.optional() });

export function roomRoutes({ home, calibration, settings, motion }: WebContext): ApiRoute[] {
  const device = (id: unknown): DeviceView => {
    const found = home.devices.get(String(id));
    if (found) return found;
    throw new InputError(
      `Name a device by its id. The devices are: ${listed([...home.devices.keys()], 20) || "none"}.`,
    );
  };
  const walk = (): WalkStatus => calibration.session?.status() ?? { state: "idle" };
  const after = async (change: unknown) => {
    await change;
    return home.roomsSummary();
  };
  const output = roomsSchema;
  return [
    route("GET /rooms", { summary: "The rooms, and who is in each.", output }, () => home.roomsSummary()),
    route("DELETE /rooms", { summary: "Forgets every walk.", output }, () => after(calibration.undo())),
    route(
      "PATCH /rooms/:id",
      { summary: "Renames a walked room.", input: z.object({ name: typed }), output },
      ({ id, input }) => after(calibration.rename(id, input.name)),
    ),
    route("DELETE /rooms/:id", { summary: "Forgets a room's walk.", output }, ({ id }) =>
      after(calibration.remove(id)),
    ),
    route(
      "POST /rooms/correct",
      { summary: "Says where a device really is.", input: whereabouts, output },
      ({ input }) => after(calibration.correct(device(input.device), input.room)),
    ),
    route("POST /rooms/reload", { summary: "Reads the stored walks and lessons again.", output }, () => {
      motion.reload();
      return after(settings.reload());
    }),
    route("DELETE /motion", { summary: "Forgets what motion sensors have taught.", output }, () =>
      after(motion.undo()),
    ),
    route("GET /walk", { summary: "How far the walk has come.", output: walkSchema }, walk),
    route(
      "GET /walk/devices",
      { summary: "The devices that can be carried on a walk.", output: z.object({ devices: z.array(z.string()) }) },
      () => ({ devices: carriable(home).map(({ id }) => id) }),
    ),
    route(
      "POST /walk",
      { summary: "Starts the walk of a room.", input: whereabouts, output: walkSchema, status: 201 },
      ({ input }) => calibration.startWalk(device(input.device), input.room).status(),
    ),
    route("DELETE /walk", { summary: "Stops the walk.", output: walkSchema }, () => {
      calibration.stop();
      return walk();
    }),
  ];
}
