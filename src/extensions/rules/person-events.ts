// Turns a person's changes into the events that rules with `person` fire on.

import type { Person } from "../../gateway/people/people.ts";
import type { PersonPresence } from "../../presence/people/person.ts";
import type { Lookup } from "../actions/templates/template.ts";
import type { Trigger } from "../actions/templates/variables.ts";
import type { RuleEvent, Subject } from "./engine.ts";
import { firstOf, lookupIn, personFacts, previously, type RuleContext } from "./facts.ts";

export const personSubject = (id: string): Subject => ({ key: id, id, isPerson: true });

/** A change from unknown, as after a restart, is neither an arrival nor a departure. */
function personTrigger(after: PersonPresence, before: PersonPresence): Trigger | undefined {
  if (before.state === "not_home") return after.state === "home" ? "arrives" : undefined;
  if (before.state === "unknown") return undefined;
  if (after.state === "not_home") return "leaves";
  return after.room !== undefined && before.room !== undefined && after.room !== before.room
    ? "changes_room"
    : undefined;
}

/** `earlier` looks up what is no longer known, such as `previous.room`. */
export function personEvent({ home }: RuleContext, id: string, trigger: Trigger, earlier: Lookup): RuleEvent {
  const person = home.people.all.get(id);
  const state = trigger === "leaves" ? "not_home" : "home";
  return {
    trigger,
    subject: personSubject(id),
    facts: person ? firstOf(personFacts(person), earlier) : earlier,
    reliable: () => person?.presence.available === true && person.presence.state === state,
    gone: () => person === undefined || home.people.all.get(id) !== person,
  };
}

export function eventOfChange(context: RuleContext, person: Person, before: PersonPresence): RuleEvent | undefined {
  const trigger = personTrigger(person.presence, before);
  const earlier = previously(lookupIn({ state: before.state, room: before.room }));
  return trigger && personEvent(context, person.id, trigger, earlier);
}
