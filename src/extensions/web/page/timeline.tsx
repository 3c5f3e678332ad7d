// The bar that shows where a device was over the last day.

import type { Change, ScannerRow } from "../api/answers.ts";
import { colourOf } from "./colours.ts";
import { STATES, span, timeOfDay } from "./words.ts";

const DAY_MS = 86_400_000;

const labelOf = ({ state, room }: Change) => room ?? STATES[state];

interface TimelineProps {
  readonly changes: readonly Change[];
  readonly now: number;
  readonly scanners: readonly ScannerRow[];
}

export function Timeline({ changes, now, scanners }: TimelineProps) {
  const start = now - DAY_MS;
  const stays = changes
    .map((change, index) => ({ change, from: Math.max(change.at, start), to: changes[index + 1]?.at ?? now }))
    .filter(({ from, to }) => to > from);
  const look = (change: Change) => ({
    class: change.state,
    style: change.state === "home" ? { background: colourOf(scanners, "room", change.room) } : {},
  });
  const totals = new Map<string, { change: Change; ms: number }>();
  for (const { change, from, to } of stays)
    totals.set(labelOf(change), { change, ms: (totals.get(labelOf(change))?.ms ?? 0) + to - from });

  // The bar is hidden from screen readers, because the list below it says the same in words.
  return (
    <div class="timeline">
      <div class="track" aria-hidden="true">
        {stays.map(({ change, from, to }, index) => (
          <span
            key={stays.length - index}
            class={look(change).class}
            style={{
              ...look(change).style,
              left: `${((from - start) / DAY_MS) * 100}%`,
              width: `${((to - from) / DAY_MS) * 100}%`,
            }}
            title={`${labelOf(change)}, ${timeOfDay(from)} to ${timeOfDay(to)}`}
          />
        ))}
      </div>
      <div class="hours quiet" aria-hidden="true">
        {[0, 1, 2, 3].map((quarter) => (
          <span key={quarter}>{timeOfDay(start + (quarter * DAY_MS) / 4)}</span>
        ))}
        <span>Now</span>
      </div>
      <ul class="key">
        {[...totals]
          .sort(([, a], [, b]) => b.ms - a.ms)
          .map(([label, { change, ms }]) => (
            <li key={label}>
              <span {...look(change)} />
              {label} <span class="quiet">{span(ms / 1000)}</span>
            </li>
          ))}
      </ul>
    </div>
  );
}
