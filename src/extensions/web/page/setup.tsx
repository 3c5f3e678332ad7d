// What a first visit shows: the three steps to a working tracker.

import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Overview, ScannerRow } from "../api/answers.ts";
import { AddPersonDialog } from "./add-person.tsx";
import { Broker } from "./broker.tsx";
import { Button, LinkButton } from "./controls.tsx";
import { Icon } from "./icons.tsx";
import { KnownPhoneList, useKnownPhones } from "./known-phones.tsx";
import { Form, Prose, StatusMessage } from "./parts.tsx";
import { request, useAction } from "./request.ts";
import { RoomField } from "./room-field.tsx";
import { inWords } from "./words.ts";

export const isFirstVisit = ({ people, devices }: Overview) => people.length + devices.length === 0;

interface StepProps {
  readonly number: number;
  readonly done: boolean;
  readonly title: string;
  readonly children?: ComponentChildren;
}

function Step({ number, done, title, children }: StepProps) {
  return (
    <li class={done ? "card step done" : "card step"}>
      <span class="avatar" role="img" aria-label={done ? "Done" : `Step ${number}`}>
        {done ? <Icon name="done" /> : number}
      </span>
      <div class="stack">
        <h2>{title}</h2>
        {children}
      </div>
    </li>
  );
}

/** Until a scanner has a room, its name stands in for one, and that is often a host name. */
function RoomForm({ scanner: { name }, areas }: { scanner: ScannerRow } & Pick<Overview, "areas">) {
  const { outcome, act } = useAction();
  const save = ({ room }: Record<string, string>) =>
    act(() => request("PATCH", "scanners", { name, room }).then(() => ""));
  return (
    <>
      <Form key={name} class="pair" submit={save}>
        <RoomField label={`Which room is “${name}” in?`} areas={areas} required placeholder="Such as Hall" />
        <button type="submit">Set the room</button>
      </Form>
      {outcome?.failed && <StatusMessage outcome={outcome} />}
    </>
  );
}

export function SetupView({ overview }: { overview: Overview }) {
  const { scanners, problems } = overview;
  const [adding, setAdding] = useState(false);
  const phones = useKnownPhones(overview) ?? [];
  const listening = scanners.filter((scanner) => scanner.listening).map(({ name }) => name);
  const unplaced = scanners.find(
    ({ listening, name, room, fixed }) => listening && room === name && !fixed.includes("room"),
  );
  const faults = problems.filter(({ about }) => about === "scanners");
  const hasBroker = !problems.some(({ about }) => about === "broker");
  const found = listening.length === 1 ? "One scanner is listening" : `${listening.length} scanners are listening`;
  return (
    <div class="narrow stack">
      <div class="hero">
        <h1>Welcome to inrange</h1>
        <p class="quiet">Three steps, and Home Assistant knows who is home.</p>
      </div>
      <ol class="stack">
        <Step number={1} done={listening.length > 0} title={listening.length > 0 ? found : "Find a scanner"}>
          <p class="quiet">
            A scanner is anything that hears Bluetooth for inrange.{" "}
            {listening.length > 0 ? `Found: ${inWords(listening)}. ` : faults.length === 0 && "Looking for one… "}
            <a href="#/scanners">See the scanners</a>
          </p>
          {unplaced && <RoomForm scanner={unplaced} areas={overview.areas} />}
          {faults.map(({ title, detail }) => (
            <p key={title} class="caution">
              {title}. <Prose text={detail} />
            </p>
          ))}
        </Step>
        <Step
          number={2}
          done={hasBroker}
          title={hasBroker ? "The broker is connected" : "Connect to Home Assistant's broker"}
        >
          {hasBroker ? (
            <p class="quiet">It passes inrange's messages on to Home Assistant.</p>
          ) : (
            <Broker overview={overview} />
          )}
        </Step>
        <Step number={3} done={false} title="Add the first person">
          {phones.length > 0 && <KnownPhoneList phones={phones} />}
          <p class="quiet">Give their name, then pick the phone, watch or tag that they carry.</p>
          <div class="buttons">
            <Button primary={hasBroker} onClick={() => setAdding(true)}>
              Add a person
            </Button>
            <LinkButton href="#/nearby">See what is nearby</LinkButton>
          </div>
        </Step>
      </ol>
      <p class="quiet">
        Moving from another computer? Settings says <a href="#/settings">how to restore your backup</a>.
      </p>
      {adding && <AddPersonDialog overview={overview} close={() => setAdding(false)} />}
    </div>
  );
}
