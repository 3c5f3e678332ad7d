// The Activity view: what has happened, and why.

import { useState } from "preact/hooks";
import type { Activity, ActivityEntry, Overview } from "../api/answers.ts";
import { Button, Checkbox, Field, optionsOf } from "./controls.tsx";
import { StatusMessage, ViewTitle } from "./parts.tsx";
import { request, revisionOf, useAction, useFetched } from "./request.ts";
import { Story } from "./story.tsx";

const PAGE = 50;

function Entries({ query, narrowed, overview }: { query: string; narrowed: boolean; overview: Overview }) {
  // Once older entries are on show the list stands still, as new ones would open a gap between its pages.
  const [older, setOlder] = useState<Activity>();
  const [latest, , failure] = useFetched<Activity>(older ? undefined : `activity?${query}`, revisionOf(overview));
  const { outcome, act } = useAction();
  const shown = older ?? latest;
  const showOlder = (entries: readonly ActivityEntry[]) =>
    act(async () => {
      const next = await request<Activity>("GET", `activity?${query}&before=${entries.at(-1)?.key}`);
      setOlder({ entries: [...entries, ...next.entries], more: next.more });
      return "";
    });
  if (!shown) return <p class={failure ? "caution" : "quiet"}>{failure ?? "Loading…"}</p>;
  if (shown.entries.length === 0)
    return (
      <p class="card empty">{narrowed ? "Nothing in the last 30 days fits that." : "Nothing has happened yet."}</p>
    );
  return (
    <section class="card" aria-label="What happened">
      <Story entries={shown.entries} overview={overview} level="h2" />
      {shown.more && <Button onClick={() => showOlder(shown.entries)}>Show earlier</Button>}
      <StatusMessage outcome={outcome} />
    </section>
  );
}

export function ActivityView({ id, overview }: { id: string; overview: Overview }) {
  const [until, setUntil] = useState("");
  const [minor, setMinor] = useState(false);
  // The field names a minute, and all of that minute is meant.
  const end = new Date(until).getTime() + 59_999;
  const query = `limit=${PAGE}&minor=${minor}${id && `&id=${id}`}${end > 0 && end < 1e14 ? `&until=${end}` : ""}`;
  const choose = (chosen: string) => {
    location.hash = `#/activity/${chosen}`;
  };
  return (
    <>
      <ViewTitle title="Activity">What happened in the last 30 days, and why. The latest comes first.</ViewTitle>
      <div class="pair filters">
        <label>
          About
          <select value={id} onChange={(event) => choose(event.currentTarget.value)}>
            <option value="">Everything</option>
            {optionsOf([...overview.people, ...overview.devices])}
          </select>
        </label>
        <Field label="Up to" type="datetime-local" value={until} typed={setUntil} />
        <Checkbox label="Room changes too" checked={minor} onChange={() => setMinor(!minor)} />
      </div>
      <Entries key={query} query={query} narrowed={id !== "" || until !== ""} overview={overview} />
    </>
  );
}
