// The walk through one room, laid out for a phone in one hand. The hub records it, so a locked screen loses nothing.

import { useEffect, useRef, useState } from "preact/hooks";
import type { StartedWalk, WalkStatus } from "../../../engine/rooms/api-types.ts";
import type { Overview } from "../api/answers.ts";
import { Button, LinkButton, optionsOf, Submit } from "./controls.tsx";
import { Form, Signal, StatusMessage } from "./parts.tsx";
import { request, useAction } from "./request.ts";
import { RoomField } from "./room-field.tsx";
import { useRooms, withAreas } from "./use-rooms.ts";
import { percent } from "./words.ts";

const POLL_MS = 700;

function useWalk() {
  const [status, setStatus] = useState<WalkStatus>();
  const asked = useRef(0);
  // An answer that was overtaken by a later request is dropped, or a slow poll would undo a tap.
  const send = async (method: string, body?: object) => {
    const own = ++asked.current;
    const answer = await request<WalkStatus>(method, "walk", body);
    if (own === asked.current) setStatus(answer);
  };
  const isWalking = status === undefined || status.state === "walking";
  useEffect(() => {
    if (!isWalking) return;
    let timer = 0;
    let current = true;
    const poll = async () => {
      await send("GET").catch(() => {});
      if (current) timer = window.setTimeout(poll, POLL_MS);
    };
    void poll();
    // A phone that sleeps advertises less. Browsers offer this lock only over HTTPS.
    const lock = navigator.wakeLock?.request("screen").catch(() => undefined);
    return () => {
      current = false;
      clearTimeout(timer);
      void lock?.then((held) => held?.release());
    };
  }, [isWalking]);
  return { status, send };
}

function Ring({ progress }: { progress: number }) {
  return (
    <div class="ring" role="progressbar" aria-label="The walk" aria-valuenow={Math.round(100 * progress)}>
      <svg viewBox="0 0 100 100" aria-hidden="true">
        <circle cx="50" cy="50" r="45" />
        <circle cx="50" cy="50" r="45" pathLength="100" stroke-dasharray={`${100 * progress} 100`} />
      </svg>
      {percent(progress)}
    </div>
  );
}

function Walking({ walk: { room, progress, message, scanners }, stop }: { walk: StartedWalk; stop(): void }) {
  return (
    <>
      <h1>{room}</h1>
      <Ring progress={progress} />
      <p role="status" class={message ? "problem" : undefined}>
        {message ?? "Move about the whole room, and stop where you usually sit. Stay out of the doorways."}
      </p>
      <ul class="heard foot" aria-label="Scanners that hear you">
        {scanners.map(({ name, rssi }) => (
          <li key={name}>
            {name}
            {rssi === undefined ? <span class="quiet">Does not hear you</span> : <Signal rssi={rssi} />}
          </li>
        ))}
      </ul>
      <Button onClick={stop}>Cancel</Button>
    </>
  );
}

interface WalkStartProps {
  readonly overview: Overview;
  /** The names to offer. */
  readonly rooms: readonly string[];
  readonly room: string | undefined;
  readonly device: string | undefined;
  start(fields: object): void;
}

function Start({ overview, rooms, room = "", device, start }: WalkStartProps) {
  const [name, setName] = useState(room);
  // The choice is fixed once, so that a device which arrives meanwhile does not change it.
  const [carried, setCarried] = useState(device ?? overview.devices.find(({ state }) => state === "home")?.id);
  return (
    <Form class="stack" submit={start}>
      <label>
        The device that you carry
        <select name="device" value={carried} onChange={(event) => setCarried(event.currentTarget.value)} required>
          {optionsOf(overview.devices)}
        </select>
      </label>
      <RoomField label="The room that you are in" areas={overview.areas} value={name} typed={setName} required />
      <div class="buttons">
        {rooms.map((one) => (
          <Button key={one} aria-pressed={one === name} onClick={() => setName(one)}>
            {one}
          </Button>
        ))}
      </div>
      <Submit>Start the minute</Submit>
    </Form>
  );
}

function heading(walk: StartedWalk | undefined): [title: string, detail: string] {
  if (!walk)
    return [
      "Walk a room",
      "Go into the room first, and carry the device as you usually do. The room needs no scanner.",
    ];
  if (walk.state === "failed") return [`${walk.room} was not learned`, walk.message ?? ""];
  return [`${walk.room} is learned`, walk.message ?? "Go to the next room, or see how well they are told apart."];
}

export function WalkView({ id, overview }: { id: string; overview: Overview }) {
  const [summary] = useRooms(overview);
  const { status, send } = useWalk();
  const { outcome, act } = useAction();
  // A walk that had ended before this view was opened is no news.
  const wasWalking = useRef(false);
  wasWalking.current ||= status?.state === "walking";
  useEffect(() => {
    if (wasWalking.current && status?.state === "done") navigator.vibrate?.(200);
  }, [status?.state]);

  if (!summary || !status) return <p class="quiet">Loading…</p>;
  if (overview.devices.length === 0) {
    return (
      <section class="card empty">
        <h1>Add a device first</h1>
        <p>The walk needs a tracked device for you to carry.</p>
        <LinkButton primary href="#/nearby">
          See what is nearby
        </LinkButton>
      </section>
    );
  }
  const ask = (method: string, body?: object) => act(() => send(method, body).then(() => ""));
  const walk = status.state === "idle" ? undefined : status;
  const ended = wasWalking.current ? walk : undefined;
  const [title, detail] = heading(ended);
  const linked = summary.rooms.find((one) => one.id === id)?.name;
  const room = ended?.state === "failed" ? ended.room : ended ? undefined : linked;
  const unwalked = summary.rooms.flatMap(({ name, walked_at }) => (walked_at === undefined ? name : []));
  const rooms = withAreas(unwalked, summary, overview).filter((name) => ended?.state !== "done" || name !== ended.room);
  return (
    <section class="card walk">
      {walk?.state === "walking" ? (
        <Walking walk={walk} stop={() => ask("DELETE")} />
      ) : (
        <>
          <h1>{title}</h1>
          <p role="status">{detail}</p>
          <Start overview={overview} rooms={rooms} room={room} device={walk?.device} start={(to) => ask("POST", to)} />
          <LinkButton href="#/rooms">See the rooms</LinkButton>
        </>
      )}
      <StatusMessage outcome={outcome} />
    </section>
  );
}
