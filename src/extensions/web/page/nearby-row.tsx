// One device that is being heard, with what can be done about it.

import type { NearbyRow } from "../api/answers.ts";
import { Button } from "./controls.tsx";
import { deviceLink, Signal } from "./parts.tsx";
import { ago, identityLabel } from "./words.ts";

/** An older signal says little about where it is now. */
const FRESH_MS = 15_000;

export const titleOf = (row: NearbyRow) => row.name ?? row.model ?? row.manufacturer ?? "Unnamed device";

/** One that is tracked by a flawed identity is offered again, by its better one. */
export const isOffered = ({ identity, tracked }: NearbyRow) =>
  identity !== undefined && (!tracked || tracked.flaw !== undefined);

interface RowProps {
  readonly row: NearbyRow;
  readonly now: number;
  readonly owner: string;
  track(row: NearbyRow): void;
}

function Choice({ row, owner, track }: Omit<RowProps, "now">) {
  if (isOffered(row)) {
    return (
      <Button primary aria-label={`Track ${titleOf(row)}, ${row.address}`} onClick={() => track(row)}>
        Track
      </Button>
    );
  }
  if (!row.tracked)
    return row.needsKey ? <a href={`#/phones/${owner}`}>What to do</a> : <span class="quiet">Not trackable</span>;
  return (
    <a class="badge home" href={deviceLink(row.tracked.id)} aria-label={`Tracked as ${row.tracked.name}`}>
      Tracked
    </a>
  );
}

export function Row({ row, now, owner, track }: RowProps) {
  const { identity, tracked } = row;
  const title = tracked?.name ?? titleOf(row);
  const about = [...new Set([row.name, row.manufacturer, row.model])].filter((part) => part && part !== title);
  const caution = tracked ? tracked.flaw : row.advice;
  const isBeacon = !tracked && row.rotates && identity;
  return (
    <li>
      <div class="who">
        <strong>{title}</strong>
        <span class="quiet about">
          {about.length > 0 && <span>{about.join(" · ")} </span>}
          <code>{row.address}</code>
        </span>
        {isBeacon && (
          <span class="quiet">
            Known by its {identityLabel(identity.kind)}
            {identity.kind === "ibeacon" && ", as a phone with the Home Assistant app is"}: <code>{identity.id}</code>
          </span>
        )}
        {caution && <span class={identity || tracked ? "caution" : "quiet"}>{caution}</span>}
      </div>
      <div class="where">
        {now - row.heard_at < FRESH_MS ? (
          <Signal rssi={row.rssi} />
        ) : (
          <span class="quiet">{ago(row.heard_at, now)}</span>
        )}
        <span class="quiet">{row.room}</span>
      </div>
      <div class="choice">
        <Choice row={row} owner={owner} track={track} />
      </div>
    </li>
  );
}
