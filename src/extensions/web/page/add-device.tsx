// The one dialog through which a device is added, however it was found.

import { useState } from "preact/hooks";
import type { DeviceDetail, Overview } from "../api/answers.ts";
import { Checkbox, Field } from "./controls.tsx";
import { Dialog } from "./dialog.tsx";
import { EntityIdPreview } from "./entity-ids.tsx";
import { likelyOwner, OwnerField } from "./owner-field.tsx";
import { request } from "./request.ts";

export interface Candidate {
  /** What the API knows it by, such as `nearby` or `irk`. */
  readonly identity: Record<string, string>;
  /** Its own name, if it has one. A kind such as "iBeacon" would make a poor entity id, so that is left to the user. */
  readonly name?: string | undefined;
  readonly about?: string;
  readonly sensor?: boolean;
}

interface AddDeviceProps {
  readonly candidate: Candidate;
  readonly owner: string;
  readonly overview: Overview;
  added(device: DeviceDetail): void;
  close(): void;
}

export function AddDeviceDialog({ candidate, owner, overview: { people }, added, close }: AddDeviceProps) {
  const { identity, about, sensor } = candidate;
  const [name, setName] = useState(candidate.name?.slice(0, 60) ?? "");
  const [newPerson, setNewPerson] = useState("");
  const add = async (fields: Record<string, string>) =>
    added(await request("POST", "devices", { ...identity, ...fields, household: "household" in fields }));
  return (
    <Dialog title="Add a device" action="Add" submit={add} close={close}>
      {about && <p class="quiet">{about}</p>}
      <Field
        label="Name"
        name="name"
        value={name}
        required
        maxLength={60}
        placeholder="Such as Alex phone, or Car keys"
        typed={setName}
      />
      <OwnerField people={people} first={sensor ? "" : likelyOwner(people, owner)} named={setNewPerson} />
      <Checkbox label="Counts as someone being home" name="household" defaultChecked={!sensor} />
      {sensor && <p class="quiet">It looks like a sensor, which stays in the house. Tick this only if you carry it.</p>}
      <EntityIdPreview device={name} person={newPerson} />
    </Dialog>
  );
}
