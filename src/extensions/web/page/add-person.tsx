import { useState } from "preact/hooks";
import type { Overview, PersonDetail } from "../api/answers.ts";
import { Dialog } from "./dialog.tsx";
import { EntityIdPreview } from "./entity-ids.tsx";
import { personLink } from "./parts.tsx";
import { request } from "./request.ts";

export function AddPersonDialog({ overview, close }: { overview: Overview; close(): void }) {
  const [name, setName] = useState("");
  const unowned = overview.devices.filter(({ person }) => person === undefined);
  const add = async (fields: Record<string, string>) => {
    const devices = unowned.map(({ id }) => id).filter((id) => `device ${id}` in fields);
    location.hash = personLink((await request<PersonDetail>("POST", "people", { name, devices })).id);
  };
  return (
    <Dialog title="Add a person" action="Add" submit={add} close={close}>
      <label>
        Name
        <input required maxLength={60} autocomplete="off" onInput={(event) => setName(event.currentTarget.value)} />
      </label>
      {unowned.length > 0 ? (
        <fieldset>
          <legend>Which of these are theirs?</legend>
          {unowned.map((device) => (
            <label key={device.id} class="check">
              <input name={`device ${device.id}`} type="checkbox" />
              {device.name}
            </label>
          ))}
        </fieldset>
      ) : (
        <p class="quiet">You add their phone, watch or tag next.</p>
      )}
      <EntityIdPreview person={name} />
    </Dialog>
  );
}
