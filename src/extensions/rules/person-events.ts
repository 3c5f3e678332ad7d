// The events that rules with `person` fire on.

import type { Lookup } from "../actions/templates/template.ts";
import type { Trigger } from "../actions/templates/variables.ts";
import type { RuleEvent, Subject } from "./engine.ts";
import { firstOf, personFacts, type RuleContext } from "./facts.ts";

export const personSubject = (id: string): Subject => ({ key: id, id, isPerson: true });

/** `earlier` looks up what is no longer known, such as `previous.room`. */
export function personEvent({ home }: RuleContext, id: string, trigger: Trigger, earlier: Lookup): RuleEvent {
  const person = home.people.get(id);
  const state = trigger === "leaves" ? "not_home" : "home";
  return {
    trigger,
    subject: personSubject(id),
    facts: person ? firstOf(personFacts(person), earlier) : earlier,
    reliable: () => person?.presence.available === true && person.presence.state === state,
    gone: () => person === undefined || home.people.get(id) !== person,
  };
}
