// The view of one person: their devices, their last day and their entities.

import type { Overview, PersonDetail, PersonRow } from "../api/answers.ts";
import { LinkButton, optionsOf } from "./controls.tsx";
import { DeviceList } from "./device-list.tsx";
import { EntityFacts } from "./entity-ids.tsx";
import { LastDay } from "./last-day.tsx";
import { Badge, Form, Gone, StatusMessage, ViewTitle } from "./parts.tsx";
import { LinkField, useUnlinkedPeople } from "./person-fields.tsx";
import { PersonSettings } from "./person-settings.tsx";
import { request, revisionOf, useAction, useFetched } from "./request.ts";
import { leftBehind, standing } from "./words.ts";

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

function Link({ detail: { id, name, linked_to }, overview }: { detail: PersonDetail; overview: Overview }) {
  const known = useUnlinkedPeople(revisionOf(overview));
  const { outcome, act } = useAction();
  if (linked_to !== undefined) return <p>There, the person {linked_to} follows this tracker.</p>;
  if (known.length === 0)
    return (
      <p class="quiet">There, open Settings, then People, and give {name} the first of these as a device to track.</p>
    );
  return (
    <>
      <Form class="pair" submit={(fields) => act(() => request("PATCH", `people/${id}`, fields).then(() => "Linked."))}>
        <LinkField people={[...known].sort((a, b) => Number(b.name === name) - Number(a.name === name))} />
        <button type="submit">Link them</button>
      </Form>
      <StatusMessage outcome={outcome} />
    </>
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
      {person.left_behind.length > 0 && <p class="card caution">{leftBehind(person, overview)}.</p>}
      <Devices person={person} overview={overview} />
      {detail && hasDevices && <LastDay id={id} changes={detail.changes} overview={overview} />}
      {detail && (
        <div class="cards halves">
          <section class="card">
            <h2>In Home Assistant</h2>
            <EntityFacts ids={detail} />
            <Link detail={detail} overview={overview} />
          </section>
          <PersonSettings person={person} />
        </div>
      )}
    </>
  );
}
