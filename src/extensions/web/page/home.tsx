// The first view: who is home, in which room and since when.

import { useState } from "preact/hooks";
import type { Overview, PersonRow } from "../api/answers.ts";
import { AddPersonDialog } from "./add-person.tsx";
import { Button, Checkbox, LinkButton } from "./controls.tsx";
import { DeviceList } from "./device-list.tsx";
import { useKnownPhones } from "./known-phones.tsx";
import { personLink, StatusMessage } from "./parts.tsx";
import { ROLE_NAMES } from "./person-fields.tsx";
import { request, useAction } from "./request.ts";
import { inWords, leftBehind, moment, STATES, sentence, standing } from "./words.ts";

const MOST_NAMED = 4;

function headline(overview: Overview): [title: string, detail?: string] {
  const { household, household_reason, awaiting, people, devices } = overview;
  const members = devices.filter((device) => device.household);
  if (members.length === 0 && !overview.guest_mode)
    return ["No household yet", "Add a phone, a watch or a tag that someone carries."];
  if (household === "not_home") return ["Nobody is home"];
  // The banner has the rest of that reason: since when, and what to do.
  if (household !== "home")
    return [
      "Not known who is home",
      awaiting.length > 0 ? `Waiting for ${inWords(awaiting)}.` : `${sentence(household_reason)}.`,
    ];
  const names = people.filter(({ state, role }) => state === "home" && role !== "pet").map(({ name }) => name);
  if (names.length === 0) return ["Someone is home", `${sentence(household_reason)}.`];
  const who = names.length > MOST_NAMED ? `${names.length} people` : inWords(names);
  return [`${who} ${names.length > 1 ? "are" : "is"} home`];
}

function GuestMode({ on }: { on: boolean }) {
  const { outcome, act } = useAction();
  const toggle = () => act(() => request("PUT", "guest-mode", { on: !on }).then(() => ""));
  return (
    <>
      <Checkbox label="Guest mode: someone is here who carries nothing" checked={on} onChange={toggle} />
      {outcome?.failed && <StatusMessage outcome={outcome} />}
    </>
  );
}

function PersonTile({ person, overview }: { person: PersonRow; overview: Overview }) {
  const { now } = overview;
  const hasDevices = person.devices.length > 0;
  const { id, name, state, room, since, role, left_behind } = person;
  const place = state === "home" ? (room ?? "Home") : STATES[state];
  const isSaid = place === STATES[state] && since !== undefined;
  const line = !hasDevices ? "No device yet" : isSaid ? `Since ${moment(since, now)}` : standing(person, now);
  return (
    <li class={`card linked tile ${state}`}>
      <span class="avatar" aria-hidden="true">
        {[...name][0]?.toUpperCase()}
      </span>
      <div>
        <h2>
          <a href={personLink(id)}>{name}</a>
          {role !== "resident" && <small class="quiet"> {ROLE_NAMES[role]}</small>}
        </h2>
        <p class="place">{place}</p>
        {line !== place && <p class="quiet">{line}</p>}
        {left_behind.length > 0 && <p class="caution">{leftBehind(person, overview)}</p>}
        {state === "not_home" && (
          <a class="above" href={`#/activity/${id}`} aria-label={`Why is ${name} away?`}>
            Why?
          </a>
        )}
      </div>
    </li>
  );
}

export function HomeView({ overview }: { overview: Overview }) {
  const { people, devices } = overview;
  const phones = useKnownPhones(overview)?.filter(({ tracked }) => !tracked) ?? [];
  const [addingPerson, setAddingPerson] = useState(false);
  const [title, detail] = headline(overview);
  return (
    <>
      <div class="hero">
        <h1 aria-live="polite">{title}</h1>
        {detail && <p class="quiet">{detail}</p>}
      </div>
      {people.length > 0 && (
        <ul class="cards tiles" aria-label="People">
          {people.map((person) => (
            <PersonTile key={person.id} person={person} overview={overview} />
          ))}
        </ul>
      )}
      <div class="buttons">
        <Button onClick={() => setAddingPerson(true)}>Add a person</Button>
        {phones.length > 0 && <LinkButton href="#/phones">Add a phone that is known ({phones.length})</LinkButton>}
        <LinkButton href="#/nearby">Add a device</LinkButton>
      </div>
      <GuestMode on={overview.guest_mode} />
      {devices.length > 0 && (
        <section class="card">
          <h2>Devices</h2>
          <DeviceList devices={devices} overview={overview} />
        </section>
      )}
      {addingPerson && <AddPersonDialog overview={overview} close={() => setAddingPerson(false)} />}
    </>
  );
}
