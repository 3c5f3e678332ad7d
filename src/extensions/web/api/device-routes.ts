// The API's routes for devices, tracked or nearby.

import { z } from "zod";
import { ADDED_KEYS } from "../../../config/added.ts";
import { deviceSchema } from "../../../config/devices.ts";
import { annotations } from "../../../config/values.ts";
import { isTaken, personIdFor } from "../../../engine/settings/people-edits.ts";
import { HttpError } from "../../../io/http/json.ts";
import { freeName, slug } from "../../../support/text.ts";
import type { WebContext } from "../context.ts";
import { addDevice, removeDevice, updateDevice } from "../device-edits.ts";
import { takeBackCorrections } from "../really-home.ts";
import * as answers from "./answers.ts";
import { deviceDetail } from "./details.ts";
import { entityIdsOf } from "./entity-ids.ts";
import { type ApiRoute, Download, route, typedSetting } from "./route.ts";
import { recordingOf } from "./signal.ts";
import { deviceRows } from "./views.ts";

const setting = (description: string) => typedSetting.optional().describe(description);

/** The values are then read as the config's are. */
const changes = z.strictObject({
  ...Object.fromEntries(
    Object.entries(deviceSchema.shape)
      .filter(([key]) => ADDED_KEYS.includes(key))
      .map(([key, schema]) => [key, setting(annotations.get(schema)?.description ?? key)]),
  ),
  person: setting("The id of its owner. null or empty makes it nobody's."),
  new_person: setting("The name of an owner who is added with it."),
  home_assistant_person: setting("An id from /api/known-people. They become its owner, and are added if need be."),
});
const newDevice = changes.extend({
  nearby: setting("An address from /api/nearby, instead of an identity."),
  known: setting("An id from /api/known-devices, instead of an identity. Its owner comes with it."),
  paired: setting("An address from /api/paired, instead of an identity."),
});
const names = z.object({ device: z.string().max(200).optional(), person: z.string().max(200).optional() });

export function deviceRoutes(context: WebContext): ApiRoute[] {
  const { home, settings, sightings, nearby, clock } = context;
  const device = (id: string) => {
    const found = home.devices.get(id);
    if (!found) throw new HttpError(404, "No device has that id.");
    return found;
  };
  const detail = (id: string) => deviceDetail(context, device(id));
  const output = answers.deviceDetail;
  const entityIds = async ({ device: name, person }: z.output<typeof names>) => {
    const personId = person?.trim() ? personIdFor(settings.current, person) : undefined;
    const deviceId = name?.trim()
      ? slug(freeName(name, (id) => id === personId || isTaken(settings.current, id)))
      : undefined;
    const tracker = async (kind: "device" | "person", id: string | undefined) =>
      id && (await entityIdsOf(context, kind, id)).entity_id;
    return { device: await tracker("device", deviceId), person: await tracker("person", personId) };
  };
  return [
    route("GET /nearby", { summary: "What is being heard, strongest first.", output: z.array(answers.nearbyRow) }, () =>
      nearby.list(),
    ),
    route(
      "GET /entity-ids",
      { summary: "The entity ids that a new device and person would get.", input: names, output: answers.entityIds },
      ({ input }) => entityIds(input),
    ),
    route("GET /devices", { summary: "The tracked devices.", output: z.array(answers.deviceRow) }, () =>
      deviceRows(context),
    ),
    route("POST /devices", { summary: "Adds a device.", input: newDevice, output, status: 201 }, async ({ input }) =>
      detail(await addDevice(context, input)),
    ),
    route("GET /devices/:id", { summary: "One device, with its last day.", output }, ({ id }) => detail(id)),
    route(
      "PATCH /devices/:id",
      { summary: "Changes a device. One from the config can only be given an owner.", input: changes, output },
      async ({ id, input }) => detail(await updateDevice(context, device(id).id, input)),
    ),
    route(
      "DELETE /devices/:id",
      { summary: "Removes a device, and its entities.", output: z.object({ id: z.string() }) },
      async ({ id }) => ({ id: await removeDevice(context, id) }),
    ),
    route(
      "GET /devices/:id/recording",
      { summary: "Its last hour, for `inrange replay`.", output: "application/jsonl" },
      ({ id }) => {
        const text = recordingOf(sightings.recording(device(id).id, clock.now()), clock.wall() - clock.now());
        return new Download(`${id}.jsonl`, "application/jsonl", text);
      },
    ),
    route(
      "POST /devices/:id/left",
      { summary: "Says that it has left, although no exit door was used.", input: z.object({}), output },
      ({ id }) => detail(context.hasLeft(device(id).id)),
    ),
    route(
      "DELETE /devices/:id/corrections",
      { summary: 'Takes back every "It was really home" for this device.', output },
      ({ id }) => {
        takeBackCorrections(context, device(id));
        return detail(id);
      },
    ),
  ];
}
