// The Rooms view: who is in each room, how well it is recognised, and the ways to change the calibration.

import { useState } from "preact/hooks";
import type { RoomRow, RoomsSummary } from "../../../engine/rooms/api-types.ts";
import type { Overview } from "../api/answers.ts";
import { ConfirmButton } from "./confirm-button.tsx";
import { Button, LinkButton, Submit } from "./controls.tsx";
import { Badge, Fact, Form, StatusMessage, ViewTitle } from "./parts.tsx";
import { request, useAction } from "./request.ts";
import { RoomField } from "./room-field.tsx";
import { MotionSensors } from "./sensors.tsx";
import { useRooms } from "./use-rooms.ts";
import { percent } from "./words.ts";

/** Sends a change, and then says `done`. */
type SendChange = (method: string, path: string, done: string, body?: object) => Promise<void>;

const KNOWN_BY = { walk: "Its walk", motion: "Its motion sensor", scanner: "The nearest scanner" };

function Recognition({ room: { known_by, recognised, confused_with, motion_sensors } }: { room: RoomRow }) {
  if (known_by !== "walk" && known_by !== "motion")
    return <span class="quiet">{motion_sensors.length > 0 ? "Still learning from motion" : "Not walked yet"}</span>;
  if (recognised === undefined) return <span class="quiet">Too little to test</span>;
  const others = confused_with.map(({ room, share }) => `${room} (${percent(share)})`).join(", ");
  return (
    <>
      {percent(recognised)} of the time
      {others && <p class="caution">Taken for {others}</p>}
    </>
  );
}

interface RoomProps extends Pick<Overview, "areas"> {
  readonly room: RoomRow;
  readonly change: SendChange;
}

function Edit({ room: { id, name, area_id }, areas, change }: RoomProps) {
  return (
    <Form class="stack" submit={(fields) => change("PATCH", `rooms/${id}`, "Renamed.", fields)}>
      {area_id ? (
        <p class="quiet">It is an area of Home Assistant, and is renamed there.</p>
      ) : (
        <RoomField label="New name" name="name" areas={areas} defaultValue={name} required />
      )}
      <div class="buttons">
        {!area_id && <Submit>Rename</Submit>}
        <Button class="danger" onClick={() => change("DELETE", `rooms/${id}`, `Removed ${name}.`)}>
          Remove its walk
        </Button>
      </div>
    </Form>
  );
}

function RoomCard({ room, areas, change }: RoomProps) {
  const { id, name, occupied, occupants, scanners, walked_at } = room;
  const [editing, setEditing] = useState(false);
  return (
    <li class="card">
      <div class="title">
        <h2>{name}</h2>
        <Badge state={occupied ? "home" : occupied === false ? "not_home" : "unavailable"}>
          {occupied ? "Occupied" : occupied === false ? "Clear" : "Not known"}
        </Badge>
      </div>
      <dl class="facts">
        <Fact name="Who is here">
          {occupants.join(", ") || <span class="quiet">{occupied === false ? "Nobody" : "Not known"}</span>}
        </Fact>
        {room.floor && <Fact name="Floor">{room.floor.name}</Fact>}
        <Fact name="Scanners">{scanners.join(", ") || <span class="quiet">None</span>}</Fact>
        <Fact name="Known by">
          {room.known_by ? KNOWN_BY[room.known_by] : <span class="quiet">Nothing just now</span>}
        </Fact>
        <Fact name="Recognised">
          <Recognition room={room} />
        </Fact>
        {walked_at !== undefined && <Fact name="Walked">{new Date(walked_at).toLocaleDateString()}</Fact>}
      </dl>
      <div class="buttons">
        <LinkButton href={`#/walk/${id}`}>{walked_at === undefined ? "Walk it" : "Walk it again"}</LinkButton>
        {walked_at !== undefined && (
          <Button aria-expanded={editing} onClick={() => setEditing(!editing)}>
            Rename or remove…
          </Button>
        )}
      </div>
      {editing && walked_at !== undefined && <Edit room={room} areas={areas} change={change} />}
    </li>
  );
}

function Undo({ change }: { change: SendChange }) {
  const undo = () => change("DELETE", "rooms", "Undone. Rooms go by the nearest scanner again.");
  return <ConfirmButton label="Undo the calibration…" confirmLabel="Forget every walk" confirm={undo} />;
}

function UndoLearning({ change }: { change: SendChange }) {
  const undo = () => change("DELETE", "motion", "Undone. Learning starts again from nothing.");
  return (
    <ConfirmButton
      label="Undo the learning…"
      confirmLabel="Forget what motion has taught"
      warning="The rooms that were learned this way go by the nearest scanner until they are learned again. Walks are kept."
      confirm={undo}
    />
  );
}

export function RoomsView({ overview }: { overview: Overview }) {
  const [summary, setSummary] = useRooms(overview);
  const { outcome, act } = useAction();
  if (!summary) return <p class="quiet">Loading…</p>;
  const { rooms, learning, has_lessons, advice, next_scanner: next } = summary;
  const isCalibrated = rooms.some(({ walked_at }) => walked_at !== undefined);
  const change: SendChange = (method, path, done, body) =>
    act(async () => {
      setSummary(await request<RoomsSummary>(method, path, body));
      return done;
    });
  return (
    <>
      <div class="title">
        <ViewTitle title="Rooms">
          {isCalibrated || rooms.some(({ known_by }) => known_by === "motion")
            ? "Each room is tested on samples that were held back. In daily life it is recognised somewhat less often."
            : "A device is shown in the room of its nearest scanner. Rooms with a motion sensor in Home Assistant are learned by themselves, and any other by a minute's walk."}
        </ViewTitle>
        <LinkButton primary href="#/walk">
          Walk a room
        </LinkButton>
      </div>
      {advice.map((text) => (
        <p key={text} class="card caution">
          {text}
        </p>
      ))}
      {next && (
        <section class="card">
          <h2>One more scanner would help most in {next.room}</h2>
          <p class="quiet">{next.why}</p>
        </section>
      )}
      {rooms.length === 0 && <p class="card empty">There are no rooms yet. Each scanner brings its own.</p>}
      <ul class="cards">
        {rooms.map((room) => (
          // The name is part of the key, so that a rename closes the form.
          <RoomCard key={`${room.id} ${room.name}`} room={room} areas={overview.areas} change={change} />
        ))}
      </ul>
      {learning.length > 0 && (
        <p class="card">
          Still learning from motion: {learning.map(({ name }) => name).join(", ")}. Each becomes a room once someone
          has carried a device there a few times.
        </p>
      )}
      <MotionSensors overview={overview} />
      {isCalibrated && <Undo change={change} />}
      {has_lessons && <UndoLearning change={change} />}
      <StatusMessage outcome={outcome} />
    </>
  );
}
