// The view of one device: its signal, its last day, its timeout and its settings.

import type { DeviceDetail, DeviceRow, Overview } from "../api/answers.ts";
import { Button, LinkButton } from "./controls.tsx";
import { CorrectRoom } from "./correct-room.tsx";
import { DeviceSettings } from "./device-settings.tsx";
import { EntityFacts } from "./entity-ids.tsx";
import { LastDay } from "./last-day.tsx";
import { Badge, Fact, Gone, personLink, Signal, StatusMessage, ViewTitle } from "./parts.tsx";
import { Plot } from "./plot.tsx";
import { request, revisionOf, useAction, useFetched } from "./request.ts";
import { ago, identityLabel, sentence, silenceOf, span, standing } from "./words.ts";

function Facts({ device, overview: { now, people } }: { device: DeviceRow; overview: Overview }) {
  const owner = people.find(({ id }) => id === device.person);
  const isSilent = silenceOf(device, now) !== undefined;
  const room = device.state === "home" ? device.room : undefined;
  return (
    <dl class="facts">
      <Fact name="Belongs to">
        {owner ? <a href={personLink(owner.id)}>{owner.name}</a> : <span class="quiet">Nobody</span>}
      </Fact>
      <Fact name="Room">
        {room === undefined ? <span class="quiet">None</span> : <span>{room}</span>}
        {room !== undefined && device.floor && <span class="quiet"> · {device.floor}</span>}
        {room !== undefined && !isSilent && <span class="quiet"> · {device.room_confidence}% sure</span>}
      </Fact>
      <Fact name="Last heard">{ago(device.last_seen, now)}</Fact>
      <Fact name="Signal">
        <Signal rssi={isSilent ? undefined : device.rssi} />
      </Fact>
    </dl>
  );
}

function Timeout({ detail: { id, timeout }, saved }: { detail: DeviceDetail; saved(detail: DeviceDetail): void }) {
  const { outcome, act } = useAction();
  const forget = () =>
    act(async () => {
      saved(await request("DELETE", `devices/${id}/corrections`));
      return "Taken back.";
    });
  return (
    <>
      <h2>Counts as away after {span(timeout.seconds)} of silence</h2>
      <p>{timeout.explanation}</p>
      {timeout.corrected && <Button onClick={forget}>Take back “It was really home”</Button>}
      <StatusMessage outcome={outcome} />
    </>
  );
}

function About({ detail }: { detail: DeviceDetail }) {
  return (
    <dl class="facts tall">
      {detail.identities.map(({ kind, id }) => (
        <Fact key={kind + id} name={identityLabel(kind)}>
          {id === undefined ? "Set, and never shown" : <code>{id}</code>}
        </Fact>
      ))}
      {detail.readings.map(({ name, value, unit }) => (
        <Fact key={name} name={sentence(name.replaceAll("_", " "))}>
          {typeof value === "boolean" ? (value ? "Yes" : "No") : value} {unit}
        </Fact>
      ))}
    </dl>
  );
}

export function DeviceView({ id, overview }: { id: string; overview: Overview }) {
  const [detail, setDetail, failure] = useFetched<DeviceDetail>(`devices/${id}`, revisionOf(overview));
  // One that has just been added may not be in the overview yet.
  const device = overview.devices.find((one) => one.id === id) ?? (failure ? undefined : detail);
  if (!device) return failure ? <Gone title="This device is not tracked" /> : <p class="quiet">Loading…</p>;
  return (
    <>
      <div class="title">
        <ViewTitle title={device.name}>
          {[...new Set([detail?.manufacturer, device.model]), standing(device, overview.now)]
            .filter(Boolean)
            .join(" · ")}
        </ViewTitle>
        <Badge state={device.state} />
      </div>
      <div class="card wide">
        <Facts device={device} overview={overview} />
      </div>
      <CorrectRoom device={device} overview={overview} />
      {detail && (
        <>
          <section class="card">
            <div class="title">
              <h2>Recent signal</h2>
              <LinkButton href={`api/devices/${id}/recording`} download>
                Download recording
              </LinkButton>
            </div>
            <Plot signal={detail.signal} scanners={overview.scanners} />
          </section>
          <div class="cards halves">
            <section class="card">
              <Timeout detail={detail} saved={setDetail} />
              <h2 class="foot-title">How it is known</h2>
              <About detail={detail} />
              <h2 class="foot-title">In Home Assistant</h2>
              <EntityFacts ids={detail} />
            </section>
            <DeviceSettings detail={detail} people={overview.people} saved={setDetail} />
          </div>
          <LastDay id={id} changes={detail.changes} overview={overview} />
        </>
      )}
    </>
  );
}
