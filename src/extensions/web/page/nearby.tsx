// The Nearby view: everything that is being heard, with what can be tracked first.

import { useMemo, useRef, useState } from "preact/hooks";
import type { DeviceDetail, NearbyRow, Overview } from "../api/answers.ts";
import { AddDeviceDialog, type Candidate } from "./add-device.tsx";
import { Finder, keyOf } from "./closest.ts";
import { Button, LinkButton } from "./controls.tsx";
import { isOffered, Row, titleOf } from "./nearby-row.tsx";
import { personLink, StatusMessage, ViewTitle } from "./parts.tsx";
import type { Feedback } from "./request.ts";

/** Keeps the order while `held`, so that a row cannot slip from under a click. New rows go last. */
function useSteadyOrder(rows: readonly NearbyRow[], held: boolean): readonly NearbyRow[] {
  const shown = useRef(rows);
  const fresh = new Map(rows.map((row) => [keyOf(row), row]));
  const kept = held ? shown.current.map((row) => fresh.get(keyOf(row)) ?? row) : [];
  shown.current = [...new Set([...kept, ...rows])].slice(0, rows.length + 100);
  return shown.current;
}

function fits(row: NearbyRow, search: string): boolean {
  const { name, tracked, manufacturer, model, address, identity, room } = row;
  const fields = [name, tracked?.name, manufacturer, model, address, address.replaceAll(":", ""), identity?.id, room];
  const text = fields.join(" ").toLowerCase();
  return search
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}

function candidateOf(row: NearbyRow): Candidate {
  return {
    identity: { nearby: row.address },
    name: row.name,
    about: `${titleOf(row)}, ${row.address}`,
    sensor: row.sensor,
  };
}

function nothingToOffer(heard: number, search: string, { scanners }: Overview): string {
  if (!scanners.some(({ listening }) => listening)) return "No scanner is listening, so nothing can be heard.";
  if (heard === 0) return "Nothing is being heard. Wake your device, and bring it closer.";
  return search.trim()
    ? "Nothing that can be tracked fits this search."
    : "Nothing new that can be tracked is being heard. Wake your device, and bring it closer.";
}

interface NearbyViewProps {
  readonly rows: readonly NearbyRow[] | undefined;
  readonly owner: string;
  readonly overview: Overview;
}

export function NearbyView({ rows, owner, overview }: NearbyViewProps) {
  const [search, setSearch] = useState("");
  const [finder, setFinder] = useState<Finder>();
  const [pointing, setPointing] = useState(false);
  const [focused, setFocused] = useState(false);
  const [candidate, setCandidate] = useState<Candidate>();
  const [outcome, setOutcome] = useState<Feedback>();
  useMemo(() => finder?.take(rows ?? []), [finder, rows]);

  const ownerName = overview.people.find(({ id }) => id === owner)?.name;
  const added = ({ name, person }: DeviceDetail) => {
    setOutcome({ text: `Now tracking ${name}.`, failed: false });
    if (owner && person) location.hash = personLink(person);
  };
  const row = (one: NearbyRow) => (
    <Row key={keyOf(one)} row={one} now={overview.now} owner={owner} track={() => setCandidate(candidateOf(one))} />
  );
  const ordered = [...(rows ?? [])].sort((a, b) => Number(isOffered(b)) - Number(isOffered(a)));
  const listed = useSteadyOrder(ordered, pointing || focused).filter((one) => fits(one, search));
  const trackable = listed.filter((one) => one.identity || one.tracked);
  const others = listed.filter((one) => !one.identity && !one.tracked);
  const steady = {
    onPointerEnter: () => setPointing(true),
    onPointerLeave: () => setPointing(false),
    onFocusIn: () => setFocused(true),
    onFocusOut: () => setFocused(false),
  };

  return (
    <>
      <div class="title">
        <ViewTitle title={ownerName ? `Pick a device for ${ownerName}` : "Nearby"}>
          {rows ? `${rows.length} heard in the last minute` : "Listening…"}
        </ViewTitle>
        <LinkButton href={`#/phones/${owner}`}>Add a phone or watch</LinkButton>
      </div>
      <div class="tools">
        <input
          type="search"
          aria-label="Search"
          placeholder="Search by name, maker or address"
          value={search}
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
        <Button
          aria-pressed={finder !== undefined}
          disabled={!rows}
          onClick={() => setFinder(finder ? undefined : new Finder(rows ?? []))}
        >
          Hold it next to the scanner
        </Button>
      </div>
      {finder && (
        <section class="card finder" aria-labelledby="finder">
          <h2 id="finder" aria-live="polite">
            {finder.found ? "This one came close" : "Bring your device right up to a scanner"}
          </h2>
          {finder.found ? (
            <ul class="rows">{row(finder.found)}</ul>
          ) : (
            <p class="quiet">Wake it or press its button, and keep it there. It shows here after a few seconds.</p>
          )}
        </section>
      )}
      <StatusMessage outcome={outcome} />
      {trackable.length > 0 ? (
        <ul class="card rows" aria-label="Devices nearby" {...steady}>
          {trackable.map(row)}
        </ul>
      ) : (
        rows && <p class="card empty">{nothingToOffer(rows.length, search, overview)}</p>
      )}
      {others.length > 0 && (
        <details class="card">
          <summary>{others.length} more that cannot be tracked without a further step</summary>
          <ul class="rows" aria-label="Other devices nearby" {...steady}>
            {others.map(row)}
          </ul>
        </details>
      )}
      {candidate && (
        <AddDeviceDialog
          candidate={candidate}
          owner={owner}
          overview={overview}
          added={added}
          close={() => setCandidate(undefined)}
        />
      )}
    </>
  );
}
