// The form that changes or removes one person.

import { useState } from "preact/hooks";
import type { PersonRow } from "../api/answers.ts";
import { ConfirmButton } from "./confirm-button.tsx";
import { Field, Submit } from "./controls.tsx";
import { Form, StatusMessage } from "./parts.tsx";
import { ROLE_NAMES, RoleField } from "./person-fields.tsx";
import { request, useAction } from "./request.ts";

const AWAY_WHEN = { all: "All their devices have gone", carried: "The device that they carry has gone" };

function Risk({ name }: { name: string }) {
  return (
    <p class="caution">
      This can arm an alarm on {name}. If someone borrows their keys, or their phone goes flat while they sleep, the
      rest of their devices lie still, and they count as away.
    </p>
  );
}

export function PersonSettings({ person: { id, name, source, role, away_when } }: { person: PersonRow }) {
  const { outcome, act } = useAction();
  const [awayWhen, setAwayWhen] = useState<string>(away_when);
  const remove = () =>
    act(async () => {
      await request("DELETE", `people/${id}`);
      location.hash = "#/";
      return "Removed.";
    });
  if (source === "config") {
    return (
      <section class="card">
        <h2>Settings</h2>
        <p>
          {ROLE_NAMES[role]}. Away when {AWAY_WHEN[away_when].toLowerCase()}.
        </p>
        {away_when === "carried" && <Risk name={name} />}
        <p class="quiet">
          This person comes from the configuration, so their name and these settings are changed there.
        </p>
      </section>
    );
  }
  return (
    <Form class="card" submit={(fields) => act(() => request("PATCH", `people/${id}`, fields).then(() => "Saved."))}>
      <h2>Settings</h2>
      <Field label="Name" name="name" defaultValue={name} required maxLength={60} />
      <RoleField first={role} />
      <label>
        Away when
        <select name="away_when" value={awayWhen} onChange={(event) => setAwayWhen(event.currentTarget.value)}>
          <option value="all">{AWAY_WHEN.all}</option>
          <option value="carried">{AWAY_WHEN.carried}</option>
        </select>
      </label>
      {awayWhen === "carried" && <Risk name={name} />}
      <div class="buttons">
        <Submit>Save</Submit>
      </div>
      <StatusMessage outcome={outcome} />
      <ConfirmButton
        label="Remove…"
        confirmLabel="Remove from Home Assistant too"
        warning="Their devices stay, and are then nobody's."
        confirm={remove}
      />
    </Form>
  );
}
