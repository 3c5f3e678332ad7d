// The form that changes or removes one device.

import { useState } from "preact/hooks";
import type { DeviceDetail, PersonRow } from "../api/answers.ts";
import { ConfirmButton } from "./confirm-button.tsx";
import { Checkbox, Field, Submit } from "./controls.tsx";
import { OwnerField } from "./owner-field.tsx";
import { Form, StatusMessage } from "./parts.tsx";
import { request, useAction } from "./request.ts";

interface DeviceSettingsProps {
  readonly detail: DeviceDetail;
  readonly people: readonly PersonRow[];
  saved(detail: DeviceDetail): void;
}

export function DeviceSettings({ detail, people, saved }: DeviceSettingsProps) {
  const { id, name, household, person = "", settings } = detail;
  // The form is filled only once, so that a refresh does not undo what is being typed.
  const [first] = useState({ name, ...settings });
  const isPets = people.some((one) => one.id === person && one.role === "pet");
  const { outcome, act } = useAction();
  const save = (fields: Record<string, string>) =>
    act(async () => {
      saved(
        await request(
          "PATCH",
          `devices/${id}`,
          settings && !isPets ? { ...fields, household: "household" in fields } : fields,
        ),
      );
      return "Saved.";
    });
  const remove = () =>
    act(async () => {
      await request("DELETE", `devices/${id}`);
      location.hash = "#/";
      return "Removed.";
    });

  return (
    <Form class="card" submit={save}>
      <h2>Settings</h2>
      {settings ? (
        <Field label="Name" name="name" defaultValue={first.name} required maxLength={100} />
      ) : (
        <p class="quiet">
          It {household ? "counts" : "does not count"} as someone being home. This device comes from the configuration,
          so all but its owner is changed there.
        </p>
      )}
      <OwnerField key={person} people={people} first={person} />
      {settings && (
        <>
          <div class="pair">
            <label>
              <span>
                Away after (<code>stale_timeout</code>)
              </span>
              <input
                name="stale_timeout"
                defaultValue={first.stale_timeout}
                placeholder="auto, 90s, 5m"
                autocomplete="off"
              />
            </label>
            <Field
              label="Weakest signal that counts as arriving (dBm)"
              name="min_rssi"
              type="number"
              min={-127}
              max={-1}
              defaultValue={first.min_rssi}
              placeholder="Any"
            />
          </div>
          {isPets ? (
            <p class="quiet">It is a pet's, so it does not count as someone being home.</p>
          ) : (
            <Checkbox label="Counts as someone being home" name="household" defaultChecked={household} />
          )}
        </>
      )}
      <div class="buttons">
        <Submit>Save</Submit>
      </div>
      <StatusMessage outcome={outcome} />
      {settings && <ConfirmButton label="Remove…" confirmLabel="Remove from Home Assistant too" confirm={remove} />}
    </Form>
  );
}
