import { useState } from "preact/hooks";
import type { Overview, PersonDetail } from "../api/answers.ts";
import { Checkbox, Field } from "./controls.tsx";
import { Dialog } from "./dialog.tsx";
import { EntityIdPreview } from "./entity-ids.tsx";
import { personLink } from "./parts.tsx";
import { LinkField, RoleField, useUnlinkedPeople } from "./person-fields.tsx";
import { request } from "./request.ts";

export function AddPersonDialog({ overview, close }: { overview: Overview; close(): void }) {
  const [name, setName] = useState("");
  const known = useUnlinkedPeople();
  const unowned = overview.devices.filter(({ person }) => person === undefined);
  const add = async (fields: Record<string, string>) => {
    const devices = unowned.map(({ id }) => id).filter((id) => `device ${id}` in fields);
    const { role, home_assistant_person } = fields;
    const { id } = await request<PersonDetail>("POST", "people", { name, devices, role, home_assistant_person });
    location.hash = personLink(id);
  };
  return (
    <Dialog title="Add a person" action="Add" submit={add} close={close}>
      {known.length > 0 && <LinkField people={known} none="Someone else" chosen={(one) => setName(one?.name ?? "")} />}
      <Field label="Name" value={name} required maxLength={60} typed={setName} />
      <RoleField />
      {unowned.length > 0 ? (
        <fieldset>
          <legend>Which of these are theirs?</legend>
          {unowned.map((device) => (
            <Checkbox key={device.id} label={device.name} name={`device ${device.id}`} />
          ))}
        </fieldset>
      ) : (
        <p class="quiet">You add their phone, watch or tag next.</p>
      )}
      <EntityIdPreview person={name} />
    </Dialog>
  );
}
