import { z } from "zod";
import { AWAY_WHEN, ROLES } from "../../../config/people.ts";
import { addPerson, removePerson, updatePerson } from "../../../engine/settings/people-edits.ts";
import { HttpError } from "../../../io/http/json.ts";
import { InputError } from "../../../support/errors.ts";
import type { WebContext } from "../context.ts";
import { knownPeople, knownPerson, linkPerson } from "../known-people.ts";
import * as answers from "./answers.ts";
import { personDetail } from "./details.ts";
import { type ApiRoute, route } from "./route.ts";
import { personRows } from "./views.ts";

const changes = z.strictObject({
  name: z.string().optional(),
  devices: z.array(z.string()).optional().describe("The ids of all their devices. Each is taken from anyone else."),
  role: z.enum(ROLES).optional(),
  away_when: z.enum(AWAY_WHEN).optional(),
  home_assistant_person: z.string().optional().describe("An id from /api/known-people. They are given the tracker."),
});
const newPerson = changes.extend({
  name: z.string(),
  id: z.string().optional().describe("Default: made from the name."),
});

const guestMode = z.strictObject({ on: z.boolean() });
const NOT_LINKED = "Home Assistant has not taken the tracker. Try again, or add it there under Settings, then People.";

export function peopleRoutes(context: WebContext): ApiRoute[] {
  const { home, settings } = context;
  const person = (id: string) => {
    const found = home.people.get(id);
    if (!found) throw new HttpError(404, "Nobody has that id.");
    return found;
  };
  const detail = (id: string) => personDetail(context, person(id));
  const output = answers.personDetail;
  const add = async ({ home_assistant_person: wanted, ...fields }: z.output<typeof newPerson>) => {
    const theirs = wanted ? knownPerson(context, wanted) : undefined;
    const id = await settings.edit((draft) => addPerson(draft, fields));
    if (theirs) await linkPerson(context, id, theirs);
    return detail(id);
  };
  const update = async (id: string, { home_assistant_person: wanted, ...fields }: z.output<typeof changes>) => {
    const theirs = wanted ? knownPerson(context, wanted) : undefined;
    // Someone from the config can be linked, but not changed.
    if (!theirs || Object.keys(fields).length > 0) await settings.edit((draft) => updatePerson(draft, id, fields));
    if (theirs && !(await linkPerson(context, id, theirs))) throw new InputError(NOT_LINKED);
    return detail(id);
  };
  return [
    route("GET /people", { summary: "Everyone.", output: z.array(answers.personRow) }, () => personRows(context)),
    route("POST /people", { summary: "Adds a person.", input: newPerson, output, status: 201 }, ({ input }) =>
      add(input),
    ),
    route("GET /known-people", { summary: "Home Assistant's people.", output: z.array(answers.knownPerson) }, () =>
      knownPeople(context),
    ),
    route(
      "PUT /guest-mode",
      { summary: "Switches guest mode.", input: guestMode, output: guestMode },
      async ({ input }) => {
        await settings.setGuestMode(input.on);
        return input;
      },
    ),
    route("GET /people/:id", { summary: "One person, with their last day.", output }, ({ id }) => detail(id)),
    route("PATCH /people/:id", { summary: "Changes a person.", input: changes, output }, ({ id, input }) =>
      update(person(id).id, input),
    ),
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
