// Entries of the journal, under the day on which they happened.

import { useState } from "preact/hooks";
import type { ActivityEntry, Correction, Overview, SignalPlot } from "../api/answers.ts";
import { Button } from "./controls.tsx";
import { deviceLink, StatusMessage } from "./parts.tsx";
import { Plot } from "./plot.tsx";
import { request, useAction, useFetched } from "./request.ts";
import { dayName, timeOfDay, typeset } from "./words.ts";

const TONES: Record<string, string> = { home: "home", listening: "home", connected: "home", not_home: "not_home" };
const TROUBLES = ["unavailable", "down", "lost"];

function toneOf(entry: ActivityEntry): string {
  if (!("state" in entry))
    return entry.kind === "pause" || (entry.kind === "stop" && !entry.orderly) ? "unavailable" : "";
  return TROUBLES.includes(entry.state) ? "unavailable" : (TONES[entry.state] ?? "");
}

interface EntryProps {
  readonly entry: Extract<ActivityEntry, { kind: "device" }>;
  readonly overview: Overview;
}

function SignalBefore({ entry, overview }: EntryProps) {
  const [signal, , failure] = useFetched<SignalPlot>(`activity/${entry.key}/signal`);
  if (!signal) return <p class="quiet">{failure ?? "Loading…"}</p>;
  const heard = entry.departure?.last_heard;
  return (
    <>
      <Plot
        signal={signal}
        scanners={overview.scanners}
        silence={heard === undefined ? undefined : [heard, entry.at]}
      />
      {heard !== undefined && (
        <p class="quiet">
          The silence is shaded: last heard at {timeOfDay(heard, "medium")}, marked away at{" "}
          {timeOfDay(entry.at, "medium")}.
        </p>
      )}
      <a href={`api/activity/${entry.key}/recording`} download>
        Download it as a recording
      </a>
    </>
  );
}

function DepartureTools({ entry, overview }: EntryProps) {
  const [plotted, setPlotted] = useState(false);
  const { outcome, act } = useAction();
  const correct = () =>
    act(async () => (await request<Correction>("POST", `activity/${entry.key}/really-home`)).message);
  return (
    <>
      <div class="buttons small">
        {entry.departure?.has_sightings && (
          <Button aria-expanded={plotted} onClick={() => setPlotted(!plotted)}>
            {plotted ? "Hide the signal" : "Show the signal"}
          </Button>
        )}
        {!entry.corrected && outcome?.failed !== false && <Button onClick={correct}>It was really home</Button>}
      </div>
      {entry.corrected && !outcome && <p class="quiet">You said that it was really home.</p>}
      <StatusMessage outcome={outcome} />
      {outcome?.failed && <a href={deviceLink(entry.id)}>Go to its settings</a>}
      {plotted && <SignalBefore entry={entry} overview={overview} />}
    </>
  );
}

interface StoryProps {
  readonly entries: readonly ActivityEntry[];
  readonly overview: Overview;
  readonly level: "h2" | "h3";
}

export function Story({ entries, overview, level }: StoryProps) {
  const Heading = level;
  const keys = new Set(entries.map(({ key }) => key));
  const days = new Map<string, ActivityEntry[]>();
  for (const entry of entries) {
    const day = dayName(entry.at, overview.now);
    days.set(day, [...(days.get(day) ?? []), entry]);
  }
  // A cause that is on show itself need not be told twice.
  const detailsOf = (entry: ActivityEntry) =>
    "cause" in entry && keys.has(entry.cause ?? "") ? entry.details.slice(0, 1) : entry.details;
  return (
    <>
      {[...days].map(([day, own]) => (
        <div key={day}>
          <Heading class="day">{day}</Heading>
          <ol class="story">
            {own.map((entry) => (
              <li key={entry.key} class={`${entry.kind} ${toneOf(entry)}`}>
                <time dateTime={new Date(entry.at).toISOString()}>{timeOfDay(entry.at, "medium")}</time>
                <div>
                  <strong>{entry.title}</strong>
                  {entry.details.length > 0 && (
                    <ul class="quiet details">
                      {detailsOf(entry).map((detail) => (
                        <li key={detail}>{typeset(detail)}</li>
                      ))}
                    </ul>
                  )}
                  {entry.kind === "device" && entry.departure && <DepartureTools entry={entry} overview={overview} />}
                </div>
              </li>
            ))}
          </ol>
        </div>
      ))}
    </>
  );
}
