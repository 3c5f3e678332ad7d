import { z } from "zod";
import { addPerson, removePerson, updatePerson } from "../../../engine/settings/people-edits.ts";
import { HttpError } from "../../../io/http/json.ts";
import type { WebContext } from "../context.ts";
import * as answers from "./answers.ts";
import { personDetail } from "./details.ts";
import { type ApiRoute, route } from "./route.ts";
import { personRows } from "./views.ts";

const changes = z.strictObject({
  name: z.string().optional(),
  devices: z.array(z.string()).optional().describe("The ids of all their devices. Each is taken from anyone else."),
});
const newPerson = changes.extend({
  name: z.string(),
  id: z.string().optional().describe("Default: made from the name."),
});

export function peopleRoutes(context: WebContext): ApiRoute[] {
  const { home, settings } = context;
  const person = (id: string) => {
    const found = home.people.get(id);
    if (!found) throw new HttpError(404, "Nobody has that id.");
    return found;
  };
  const detail = (id: string) => personDetail(context, person(id));
  const output = answers.personDetail;
  return [
    route("GET /people", { summary: "Everyone.", output: z.array(answers.personRow) }, () => personRows(context)),
    route("POST /people", { summary: "Adds a person.", input: newPerson, output, status: 201 }, async ({ input }) =>
      detail(await settings.edit((draft) => addPerson(draft, input))),
    ),
    route("GET /people/:id", { summary: "One person, with their last day.", output }, ({ id }) => detail(id)),
    route("PATCH /people/:id", { summary: "Changes a person.", input: changes, output }, async ({ id, input }) => {
      await settings.edit((draft) => updatePerson(draft, person(id).id, input));
      return detail(id);
    }),
    route(
      "DELETE /people/:id",
      { summary: "Removes a person. Their devices stay.", output: z.object({ id: z.string() }) },
      async ({ id }) => {
        await settings.edit((draft) => removePerson(draft, person(id).id));
        return { id };
      },
    ),
  ];
}
