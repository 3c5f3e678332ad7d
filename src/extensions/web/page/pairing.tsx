// The card that leads the owner through pairing, one step at a time.

import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { PairingStatus, Phase } from "../../../gateway/pairing/api.ts";
import type { PersonRow } from "../api/answers.ts";
import { Button, Field, LinkButton, Submit } from "./controls.tsx";
import { EntityIdPreview } from "./entity-ids.tsx";
import { likelyOwner, OwnerField } from "./owner-field.tsx";
import { deviceLink, Form, Prose, StatusMessage } from "./parts.tsx";
import { request, useAction } from "./request.ts";
import { isUnderWay, type PairingControls, usePairing } from "./use-pairing.ts";

/** The button that led to a step is gone, so its heading takes the focus, and a screen reader reads on from there. */
function Step({ title, children }: { title: string; children?: ComponentChildren }) {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => heading.current?.focus(), [title]);
  return (
    <>
      <h2 ref={heading} tabIndex={-1}>
        {title}
      </h2>
      {children}
    </>
  );
}

function TimeLeft({ seconds }: { seconds: number }) {
  return (
    <p class="quiet" role="timer">
      {Math.floor(seconds / 60)}:{String(seconds % 60).padStart(2, "0")} left
    </p>
  );
}

interface Owners {
  readonly owner: string;
  readonly people: readonly PersonRow[];
}

interface PairingStartProps extends Owners {
  readonly earlier: string | undefined;
  start(fields: Record<string, string>): void;
}

function Start({ start, earlier, owner, people }: PairingStartProps) {
  const [name, setName] = useState("");
  const [newPerson, setNewPerson] = useState("");
  return (
    <Form class="stack" submit={start}>
      <h2>Pair an iPhone or Apple Watch</h2>
      <p>
        Take it to the computer that runs inrange. You will compare a code and answer on both, so it is easiest with
        this page on another screen.
      </p>
      <Field label="What to call it" name="name" maxLength={60} placeholder="Its own name" typed={setName} />
      <OwnerField people={people} first={people.length > 0 ? likelyOwner(people, owner) : ""} named={setNewPerson} />
      {(name || newPerson) && <EntityIdPreview device={name} person={newPerson} />}
      <div class="buttons">
        <Submit>Start pairing</Submit>
      </div>
      {earlier && <p class="caution">{earlier}</p>}
      <p class="quiet">
        Pairing has been tested only with a simulated phone. If it fails with yours, use one of the ways below.
      </p>
    </Form>
  );
}

function Confirm({ status, controls }: { status: Phase<"confirming">; controls: PairingControls }) {
  const { attempt, code, peer, seconds_left } = status;
  return (
    <Step title={code ? "Does the phone show this code?" : "Is this your device?"}>
      <p class={code ? "code" : "peer"}>{code ?? peer}</p>
      <p>
        {code
          ? "If it does, say so here, and tap Pair on the phone."
          : "Any device can call itself that. Accept it only if you tapped inrange on yours just now."}
      </p>
      <TimeLeft seconds={seconds_left} />
      <div class="buttons">
        <Button primary onClick={() => controls.answer({ attempt, accept: true })}>
          {code ? "Yes, it is the same" : "Yes, it is mine"}
        </Button>
        <Button onClick={() => controls.answer({ attempt, accept: false })}>No</Button>
      </div>
    </Step>
  );
}

function Failed({ status, name, controls }: { status: Phase<"failed">; name: string; controls: PairingControls }) {
  const [warned, setWarned] = useState(false);
  if (warned) {
    return (
      <Step title="Pair without a code?">
        <p>
          Without a code, nothing shows that the device which asks is yours and not a neighbour's. You will still be
          asked before it is let in.
        </p>
        <div class="buttons">
          <Button onClick={() => setWarned(false)}>Back</Button>
          <Button primary onClick={() => controls.open({ name, without_code: true })}>
            Pair without a code
          </Button>
        </div>
      </Step>
    );
  }
  return (
    <Step title="No phone was added">
      <p class="status-message failed">{status.problem}</p>
      <p>{status.next_step}</p>
      <div class="buttons">
        <Button primary onClick={() => controls.open({ name })}>
          Try again
        </Button>
        {status.may_skip_code && <Button onClick={() => setWarned(true)}>Try without a code…</Button>}
      </div>
    </Step>
  );
}

function Progress({ status, name, controls }: { status: PairingStatus; name: string; controls: PairingControls }) {
  switch (status.phase) {
    case "idle":
    case "opening":
      return <Step title="Getting the adapter ready…" />;
    case "waiting":
      return (
        <Step title={`Tap “${status.listed_as}” on the phone or watch`}>
          <p>
            Open its <strong>Settings</strong>, then <strong>Bluetooth</strong>, and look under Other Devices. A watch
            may list it under Health Devices.
          </p>
          <TimeLeft seconds={status.seconds_left} />
        </Step>
      );
    case "confirming":
      return <Confirm status={status} controls={controls} />;
    case "pairing":
      return (
        <Step title="Waiting for the phone…">
          <p>If you accepted it here and it still asks, tap Pair.</p>
        </Step>
      );
    case "listening":
      return (
        <Step title="Paired. Listening for it…">
          <p>Keep it unlocked and close by. It is added once it has been heard.</p>
          <TimeLeft seconds={status.seconds_left} />
        </Step>
      );
    case "probing":
      return <Step title="Heard. Asking whether it answers probes…" />;
    case "done":
      return (
        <Step title={`Done: ${status.device.name} is tracked`}>
          {status.notes.map((note) => (
            <p key={note}>
              <Prose text={note} />
            </p>
          ))}
          <div class="buttons">
            <LinkButton primary href={deviceLink(status.device.id)}>
              Show it
            </LinkButton>
            <Button onClick={controls.dismiss}>Add another</Button>
          </div>
        </Step>
      );
    case "failed":
      return <Failed key={status.attempt} status={status} name={name} controls={controls} />;
  }
}

/** What to say at the first step of an attempt whose end this page has not shown. */
function earlierAttempt(status: PairingStatus | undefined, followed: string | undefined): string | undefined {
  if (status?.phase === "failed") return `The last attempt failed. ${status.problem} ${status.next_step}`;
  return status?.phase === "idle" && followed ? "inrange was restarted, which ended pairing. Try again." : undefined;
}

/** The form's fields last through a reload of the page, as the attempt that they belong to does. */
function useFields(attempt: string | undefined) {
  const [typed, setTyped] = useState<Record<string, string>>();
  const key = `inrange pairing ${attempt}`;
  useEffect(() => {
    if (attempt && typed) sessionStorage.setItem(key, JSON.stringify(typed));
  }, [attempt]);
  const fields: Record<string, string> = typed ?? JSON.parse(sessionStorage.getItem(key) ?? "{}");
  return [fields, setTyped] as const;
}

export function PairingCard(owners: Owners) {
  const controls = usePairing();
  const { status, followed, refusal } = controls;
  const [{ name = "", ...owner }, setFields] = useFields(followed);
  const { outcome, act } = useAction();
  const start = (fields: Record<string, string>) => {
    setFields(fields);
    void controls.open({ name: fields.name });
  };
  const dismiss = () => {
    setFields({});
    controls.dismiss();
  };
  const added = status && "device" in status && status.attempt === followed ? status.device.id : undefined;
  useEffect(() => {
    if (added && Object.values(owner).some(Boolean))
      void act(() => request("PATCH", `devices/${added}`, owner).then(() => ""));
  }, [added]);
  return (
    <section class="card pairing" aria-label="Pairing">
      {status && status.phase !== "idle" && status.attempt === followed ? (
        <Progress status={status} name={name} controls={{ ...controls, dismiss }} />
      ) : (
        <Start {...owners} start={start} earlier={earlierAttempt(status, followed)} />
      )}
      {status && isUnderWay(status) && !["confirming", "probing"].includes(status.phase) && (
        <Button onClick={controls.cancel}>Cancel</Button>
      )}
      <StatusMessage outcome={refusal === undefined ? outcome : { text: refusal, failed: true }} />
    </section>
  );
}
