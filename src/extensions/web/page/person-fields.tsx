// The fields that the dialog for a new person shares with a person's settings.

import { useState } from "preact/hooks";
import type { KnownPerson, PersonRow } from "../api/answers.ts";
import { optionsOf } from "./controls.tsx";
import { useFetched } from "./request.ts";

export const ROLE_NAMES: Record<PersonRow["role"], string> = { resident: "Resident", guest: "Guest", pet: "Pet" };

export function RoleField({ first = "resident" }: { first?: PersonRow["role"] }) {
  const [chosen, choose] = useState<string>(first);
  return (
    <label>
      Role
      <select name="role" value={chosen} onChange={(event) => choose(event.currentTarget.value)}>
        {Object.entries(ROLE_NAMES).map(([role, name]) => (
          <option key={role} value={role}>
            {name}
          </option>
        ))}
      </select>
      <small>A guest counts as someone being home, but not as a resident. A pet counts as neither.</small>
    </label>
  );
}

/** Those of Home Assistant's people who have no tracker of inrange's yet. */
export function useUnlinkedPeople(revision?: string): readonly KnownPerson[] {
  const [people = []] = useFetched<KnownPerson[]>("known-people", revision);
  return people.filter(({ linked }) => linked === undefined);
}

interface LinkFieldProps {
  readonly people: readonly KnownPerson[];
  readonly none?: string;
  chosen?(person: KnownPerson | undefined): void;
}

export function LinkField({ people, none, chosen }: LinkFieldProps) {
  return (
    <label>
      Who is this in Home Assistant?
      <select
        name="home_assistant_person"
        onChange={({ currentTarget: { value } }) => chosen?.(people.find(({ id }) => id === value))}
      >
        {none && <option value="">{none}</option>}
        {optionsOf(people)}
      </select>
    </label>
  );
}
