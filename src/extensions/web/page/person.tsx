// The view of one person: their devices, their last day and their entities.

import type { Overview, PersonDetail, PersonRow } from "../api/answers.ts";
import { ConfirmButton } from "./confirm-button.tsx";
import { Field, LinkButton, optionsOf, Submit } from "./controls.tsx";
import { DeviceList } from "./device-list.tsx";
import { LastDay } from "./last-day.tsx";
import { Badge, Fact, Form, Gone, StatusMessage, ViewTitle } from "./parts.tsx";
import { request, revisionOf, useAction, useFetched } from "./request.ts";
import { standing } from "./words.ts";

function Devices({ person, overview }: { person: PersonRow; overview: Overview }) {
  const { id, name, carrying = "" } = person;
  const own = overview.devices.filter((device) => device.person === id);
  const unowned = overview.devices.filter(
    (device) => device.person === undefined && !person.devices.includes(device.id),
  );
  const { outcome, act } = useAction();
  const take = (device: string) => act(() => request("PATCH", `devices/${device}`, { person: id }).then(() => ""));
  return (
    <section class="card">
      <h2>Devices</h2>
      {own.length > 0 ? (
        <DeviceList devices={own} overview={overview} carrying={carrying} />
      ) : (
        <p>Add what {name} carries. They are home while any of it is.</p>
      )}
      <div class="buttons">
        <LinkButton primary={own.length === 0} href={`#/phones/${id}`}>
          Add a phone or watch
        </LinkButton>
        <LinkButton href={`#/nearby/${id}`}>Add a tag or another device</LinkButton>
      </div>
      {unowned.length > 0 && (
        <Form class="pair" submit={({ device = "" }) => take(device)}>
          <label>
            Or a device that has no owner yet
            <select name="device">{optionsOf(unowned)}</select>
          </label>
          <button type="submit">Give it to {name}</button>
        </Form>
      )}
      <StatusMessage outcome={outcome} />
    </section>
  );
}

function Settings({ person: { id, name, source } }: { person: PersonRow }) {
  const { outcome, act } = useAction();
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
        <p class="quiet">This person comes from the configuration, so their name is changed there.</p>
      </section>
    );
  }
  return (
    <Form class="card" submit={(fields) => act(() => request("PATCH", `people/${id}`, fields).then(() => "Saved."))}>
      <h2>Settings</h2>
      <div class="pair">
        <Field label="Name" name="name" defaultValue={name} required maxLength={60} />
        <Submit>Save</Submit>
      </div>
      <ConfirmButton
        label="Remove…"
        confirmLabel="Remove from Home Assistant too"
        warning="Their devices stay, and are then nobody's."
        confirm={remove}
      />
      <StatusMessage outcome={outcome} />
    </Form>
  );
}

export function PersonView({ id, overview }: { id: string; overview: Overview }) {
  const [detail, , failure] = useFetched<PersonDetail>(`people/${id}`, revisionOf(overview));
  // Someone who has just been added may not be in the overview yet.
  const person = overview.people.find((one) => one.id === id) ?? (failure ? undefined : detail);
  if (!person) return failure ? <Gone title="There is no such person" /> : <p class="quiet">Loading…</p>;
  const hasDevices = person.devices.length > 0;
  return (
    <>
      <div class="title">
        <ViewTitle title={person.name}>{hasDevices ? standing(person, overview.now) : "No device yet"}</ViewTitle>
        {hasDevices && <Badge state={person.state}>{person.room}</Badge>}
      </div>
      <Devices person={person} overview={overview} />
      {detail && hasDevices && <LastDay id={id} changes={detail.changes} overview={overview} />}
      {detail && (
        <div class="cards halves">
          <section class="card">
            <h2>In Home Assistant</h2>
            <dl class="facts tall">
              <Fact name="Home or away">
                <code>{detail.entity_id}</code>
              </Fact>
              <Fact name="Room">
                <code>{detail.room_entity_id}</code>
              </Fact>
            </dl>
            <p class="quiet">
              There, open Settings, then People, and give {person.name} the first of these as a device to track.
            </p>
          </section>
          <Settings person={person} />
        </div>
      )}
    </>
  );
}
