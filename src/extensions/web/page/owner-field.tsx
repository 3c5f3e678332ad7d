// Asks whose a device is. Its form then has `person`, `new_person` or `home_assistant_person`, as the API takes them.

import { useState } from "preact/hooks";
import type { PersonRow } from "../api/answers.ts";
import { Field, optionsOf } from "./controls.tsx";
import { useUnlinkedPeople } from "./person-fields.tsx";

/** No id has a plus in it. */
const SOMEONE_NEW = "+";

interface OwnerFieldProps {
  readonly people: readonly PersonRow[];
  /** A person's id, `SOMEONE_NEW`, or empty for nobody. */
  readonly first: string;
  named?(newPerson: string): void;
}

export function OwnerField({ people, first, named }: OwnerFieldProps) {
  const [owner, setOwner] = useState(first);
  const known = useUnlinkedPeople().filter(({ name }) => !people.some((one) => one.name === name));
  // Home Assistant's ids can be the same as inrange's.
  const offered = known.map(({ id, name }) => ({ id: SOMEONE_NEW + id, name }));
  const choose = (chosen: string) => {
    setOwner(chosen);
    named?.(offered.find(({ id }) => id === chosen)?.name ?? "");
  };
  return (
    <>
      <label>
        Whose is it?
        <select
          name={owner.startsWith(SOMEONE_NEW) ? undefined : "person"}
          value={owner}
          onChange={(event) => choose(event.currentTarget.value)}
        >
          <option value="">Nobody's</option>
          {optionsOf(people)}
          {offered.length > 0 && <optgroup label="From Home Assistant">{optionsOf(offered)}</optgroup>}
          <option value={SOMEONE_NEW}>Someone new…</option>
        </select>
      </label>
      {offered.some(({ id }) => id === owner) && (
        <input type="hidden" name="home_assistant_person" value={owner.slice(1)} />
      )}
      {owner === SOMEONE_NEW && <Field label="Their name" name="new_person" required maxLength={60} typed={named} />}
    </>
  );
}

/** The owner to start with: the one whose view this was opened from, or else the first person there will be. */
export function likelyOwner(people: readonly PersonRow[], wanted: string): string {
  return people.find(({ id }) => id === wanted)?.id ?? (people.length === 0 ? SOMEONE_NEW : "");
}
