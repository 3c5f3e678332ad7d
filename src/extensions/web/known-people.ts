// Home Assistant's people, and how inrange's own are linked to them.

import type { Draft } from "../../engine/settings/draft.ts";
import { addPerson, isTaken } from "../../engine/settings/people-edits.ts";
import type { Registry } from "../../homeassistant/integration/protocol.ts";
import { personUniqueId } from "../../homeassistant/topics.ts";
import { InputError } from "../../support/errors.ts";
import { freeName } from "../../support/text.ts";
import type { KnownPerson } from "./api/answers.ts";
import type { WebContext } from "./context.ts";

type ToldPerson = Registry["people"][number];

/** The id of inrange's person whose tracker they have. */
function linkedTo({ home }: WebContext, { trackers }: ToldPerson): string | undefined {
  return [...home.people.keys()].find((id) => trackers.includes(personUniqueId(id)));
}

/** Someone from Home Assistant's YAML cannot be given a tracker, so they are not offered. */
export function knownPeople(context: WebContext): KnownPerson[] {
  const { registry, isOnline } = context.integration;
  return (registry?.people ?? []).flatMap((person) => {
    const linked = linkedTo(context, person);
    return linked !== undefined || (isOnline && person.editable) ? { id: person.id, name: person.name, linked } : [];
  });
}

export function knownPerson({ integration }: WebContext, id: unknown): ToldPerson {
  const person = integration.registry?.people.find((one) => one.id === id);
  if (!person) throw new InputError("Home Assistant has nobody with that id. Choose them from the list again.");
  return person;
}

/** Returns the id of inrange's person for someone from Home Assistant, who is added if need be. */
export function personFor(context: WebContext, draft: Draft, person: ToldPerson): string {
  const own = linkedTo(context, person);
  if (own !== undefined) return own;
  const { settings } = draft;
  const linked = new Set(context.integration.registry?.people.map((one) => linkedTo(context, one)));
  const namesakes = settings.people.filter(({ name }) => name.toLowerCase() === person.name.toLowerCase());
  // A father and a son may share a name, but not a tracker.
  const name = namesakes.length > 0 ? freeName(person.name, (id) => isTaken(settings, id)) : person.name;
  return namesakes.find(({ id }) => !linked.has(id))?.id ?? addPerson(draft, { name });
}

/** Resolves with whether Home Assistant has agreed. Their view on the page shows the outcome too. */
export async function linkPerson({ integration }: WebContext, id: string, person: ToldPerson): Promise<boolean> {
  const answer = await integration.ask("link", { unique_id: personUniqueId(id), person: person.id });
  return answer?.linked === true;
}
