// The view for adding a phone or watch: one that is known already, or by pairing, a beacon, a Classic address or its IRK.

import { useEffect, useState } from "preact/hooks";
import type { DeviceDetail, KeyCheck, Overview, Paired } from "../api/answers.ts";
import { AddDeviceDialog, type Candidate } from "./add-device.tsx";
import { Button, Field, LinkButton, Submit } from "./controls.tsx";
import { KnownPhoneList, useKnownPhones } from "./known-phones.tsx";
import { PairingCard } from "./pairing.tsx";
import { deviceLink, Form, personLink, StatusMessage, ViewTitle } from "./parts.tsx";
import { type Feedback, request, useFetched } from "./request.ts";
import { dBm } from "./words.ts";

const TYPING_MS = 200;
const ASK_AGAIN_MS = 2000;

interface Way {
  /** Opens the dialog that adds it. */
  offer(candidate: Candidate): void;
}

function verdict({ match, tried }: KeyCheck): Feedback {
  if (match?.tracked) return { text: `This key is already tracked, as ${match.tracked.name}.`, failed: true };
  if (match)
    return {
      text: `The key fits a device that is being heard${match.rssi ? `, at ${dBm(match.rssi)}` : ""}.`,
      failed: false,
    };
  return {
    text: `The key fits none of the rotating addresses nearby (${tried}) so far. Unlock the phone, and bring it closer.`,
    failed: true,
  };
}

function KeyForm({ offer }: Way) {
  const [irk, setIrk] = useState("");
  const [checked, setChecked] = useState<Feedback>();

  useEffect(() => {
    let timer = 0;
    let current = true;
    const check = async () => {
      const answer = await request<KeyCheck>("POST", "irk", { irk }).catch((error: Error) => error);
      if (!current) return;
      setChecked(answer instanceof Error ? { text: answer.message, failed: true } : verdict(answer));
      if (!(answer instanceof Error || answer.match)) timer = window.setTimeout(check, ASK_AGAIN_MS);
    };
    setChecked(undefined);
    if (irk.trim()) timer = window.setTimeout(check, TYPING_MS);
    return () => {
      current = false;
      clearTimeout(timer);
    };
  }, [irk]);

  return (
    <Form class="card" submit={(identity) => offer({ identity })}>
      <h2>Paste its key</h2>
      <p>
        For an iPhone or Apple Watch, open Keychain Access on a Mac with the same Apple account, and search for
        Bluetooth. Open the entry with the device's address, show its password, and copy the <strong>Remote IRK</strong>
        .
      </p>
      <Field
        label="Identity resolving key (IRK)"
        name="irk"
        required
        autocapitalize="off"
        spellcheck={false}
        placeholder="32 hex digits, or base64"
        typed={setIrk}
      />
      <StatusMessage outcome={checked} />
      <div class="buttons">
        <Submit>Track it</Submit>
      </div>
    </Form>
  );
}

function Android({ offer, nearby, canProbe }: Way & { nearby: string; canProbe: boolean }) {
  return (
    <Form class="card" submit={(identity) => offer({ identity })}>
      <h2>Android</h2>
      <p>
        In the Home Assistant app, switch on <strong>BLE transmitter</strong> under Manage sensors. The phone then shows
        as an iBeacon, with the UUID that the app gives there.
      </p>
      <div class="buttons">
        <LinkButton primary href={nearby}>
          Find it nearby
        </LinkButton>
      </div>
      {canProbe && (
        <>
          <p>
            With no app, inrange can call the phone every so often to see whether it answers. Such a probe tells home
            from away, but gives no room. The address is in the phone's Settings, under About phone.
          </p>
          <Field label="Bluetooth address" name="classic" required spellcheck={false} placeholder="AA:BB:CC:00:00:01" />
          <div class="buttons">
            <button type="submit">Track by probes</button>
          </div>
        </>
      )}
    </Form>
  );
}

function PairedPhones({ offer }: Way) {
  const [answer, , failure] = useFetched<Paired>("paired");
  const paired = answer ?? (failure ? { phones: [], problem: failure } : undefined);
  return (
    <section class="card">
      <h2>Paired with this computer</h2>
      {paired?.phones.length === 0 && (
        <p class="quiet">
          {paired.problem ?? "None was found. A phone that you pair with it by hand is offered here."}
        </p>
      )}
      <ul class="rows">
        {paired?.phones.map(({ address, name, heard, tracked }) => (
          <li key={address}>
            <div class="who">
              <strong>{name}</strong>
              <span class="quiet">{heard ? "Being heard" : "Not heard just now"}</span>
            </div>
            <div class="choice">
              {tracked ? (
                <span class="badge home">Tracked</span>
              ) : (
                <Button
                  primary
                  aria-label={`Track ${name}`}
                  onClick={() => offer({ identity: { paired: address }, name })}
                >
                  Track
                </Button>
              )}
            </div>
          </li>
        ))}
      </ul>
    </section>
  );
}

function WithoutAdapter() {
  return (
    <section class="card">
      <h2>iPhone or Apple Watch</h2>
      <p>
        This hub has no Bluetooth adapter of its own, so a phone cannot pair with it. Paste the phone's key below, or
        add it to Home Assistant as a Private BLE Device, or enrol it in ESPresense. It is then offered here by name.
      </p>
    </section>
  );
}

export function PhonesView({ owner, overview }: { owner: string; overview: Overview }) {
  const [candidate, offer] = useState<Candidate>();
  const known = useKnownPhones(overview) ?? [];
  const nearby = `#/nearby/${owner}`;
  const added = ({ id, person }: DeviceDetail) => {
    location.hash = owner && person ? personLink(person) : deviceLink(id);
  };
  return (
    <>
      <div class="title">
        <ViewTitle title="Add a phone or watch">
          They change their address every few minutes, so they need a key or a beacon. AirTags and SmartTags offer
          neither.
        </ViewTitle>
      </div>
      {known.length > 0 && (
        <section class="card">
          <h2>Known already</h2>
          <KnownPhoneList phones={known} owner={owner} />
        </section>
      )}
      {overview.has_adapter ? <PairingCard owner={owner} people={overview.people} /> : <WithoutAdapter />}
      <div class="cards halves">
        <Android offer={offer} nearby={nearby} canProbe={overview.can_probe} />
        <KeyForm offer={offer} />
      </div>
      <div class="cards halves">
        <section class="card">
          <h2>Other watches</h2>
          <p>
            Most keep one address, and show under <a href={nearby}>Nearby</a> while they broadcast.
          </p>
        </section>
        {overview.has_adapter && <PairedPhones offer={offer} />}
      </div>
      {candidate && (
        <AddDeviceDialog
          candidate={candidate}
          owner={owner}
          overview={overview}
          added={added}
          close={() => offer(undefined)}
        />
      )}
    </>
  );
}
