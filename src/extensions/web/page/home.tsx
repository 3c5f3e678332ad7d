// The first view: who is home, in which room and since when.

import { useState } from "preact/hooks";
import type { Overview, PersonRow } from "../api/answers.ts";
import { AddPersonDialog } from "./add-person.tsx";
import { Button, LinkButton } from "./controls.tsx";
import { DeviceList } from "./device-list.tsx";
import { personLink } from "./parts.tsx";
import { inWords, moment, STATES, sentence, standing } from "./words.ts";

const MOST_NAMED = 4;

function headline(overview: Overview): [title: string, detail?: string] {
  const { household, household_reason, awaiting, people, devices } = overview;
  const members = devices.filter((device) => device.household);
  if (members.length === 0) return ["No household yet", "Add a phone, a watch or a tag that someone carries."];
  if (household === "not_home") return ["Nobody is home"];
  // The banner has the rest of that reason: since when, and what to do.
  if (household !== "home")
    return [
      "Not known who is home",
      awaiting.length > 0 ? `Waiting for ${inWords(awaiting)}.` : `${sentence(household_reason)}.`,
    ];
  const names = people.filter(({ state }) => state === "home").map(({ name }) => name);
  if (names.length === 0) return ["Someone is home", `${sentence(household_reason)}.`];
  const who = names.length > MOST_NAMED ? `${names.length} people` : inWords(names);
  return [`${who} ${names.length > 1 ? "are" : "is"} home`];
}

function PersonTile({ person, now }: { person: PersonRow; now: number }) {
  const hasDevices = person.devices.length > 0;
  const { id, name, state, room, since } = person;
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
        </h2>
        <p class="place">{place}</p>
        {line !== place && <p class="quiet">{line}</p>}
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
  const { people, devices, now } = overview;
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
            <PersonTile key={person.id} person={person} now={now} />
          ))}
        </ul>
      )}
      <div class="buttons">
        <Button onClick={() => setAddingPerson(true)}>Add a person</Button>
        <LinkButton href="#/nearby">Add a device</LinkButton>
      </div>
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
