// The problems at the top of every view.

import type { ProblemRow } from "../api/answers.ts";
import type { Live } from "./live.ts";
import { Prose } from "./parts.tsx";
import { isFirstVisit } from "./setup.tsx";
import { timeOfDay } from "./words.ts";

const CURED_AT = { scanners: ["scanners", "Go to Scanners"], broker: ["settings", "Go to Settings"] } as const;

function Banner({ problem: { title, detail, about } }: { problem: ProblemRow }) {
  const [view, label] = about ? CURED_AT[about] : [];
  return (
    <p class="problem">
      <strong>{title}</strong>
      <Prose text={detail} /> {view && <a href={`#/${view}`}>{label}</a>}
    </p>
  );
}

export function Banners({ live: { overview, stale }, view }: { live: Live; view: string }) {
  // The set-up, and the view where it is mended, tell of a problem in its place.
  const isInView = ({ about }: ProblemRow) =>
    about !== undefined && (view === CURED_AT[about][0] || (view === "" && overview && isFirstVisit(overview)));
  return (
    <div role="alert">
      {stale ? (
        <p class="problem">
          <strong>Not connected to inrange</strong>
          {overview && `What you see is from ${timeOfDay(overview.now, "medium")}. `}Trying again…
        </p>
      ) : (
        overview?.problems.map((problem) => !isInView(problem) && <Banner key={problem.title} problem={problem} />)
      )}
    </div>
  );
}
