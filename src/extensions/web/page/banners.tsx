// The problems at the top of every view.

import type { ProblemRow } from "../api/answers.ts";
import { ConfirmButton, type ConfirmButtonProps } from "./confirm-button.tsx";
import type { Live } from "./live.ts";
import { Prose, StatusMessage } from "./parts.tsx";
import { request, useAction } from "./request.ts";
import { isFirstVisit } from "./setup.tsx";
import { timeOfDay } from "./words.ts";

const CURED_AT: Partial<Record<NonNullable<ProblemRow["about"]>, [view: string, label: string]>> = {
  scanners: ["scanners", "Go to Scanners"],
  broker: ["settings", "Go to Settings"],
  sensors: ["settings", "Go to Settings"],
};

/** A cure that is hard to take back. It posts to `path` once it has been confirmed. */
function ConfirmedCure({ path, ...wording }: { path: string } & Omit<ConfirmButtonProps, "confirm">) {
  const { outcome, act } = useAction();
  return (
    <>
      <ConfirmButton {...wording} confirm={() => act(() => request("POST", path, {}).then(() => "Done."))} />
      <StatusMessage outcome={outcome} />
    </>
  );
}

const curedAt = ({ about }: ProblemRow) => (about && CURED_AT[about]) ?? [];

function Banner({ problem, shown }: { problem: ProblemRow; shown: string }) {
  const [view, label] = curedAt(problem);
  return (
    <div class="problem">
      <strong>{problem.title}</strong>
      <Prose text={problem.detail} /> {view && view !== shown && <a href={`#/${view}`}>{label}</a>}
      {problem.about === "files" && (
        <ConfirmedCure
          path="start-afresh"
          label="Start afresh…"
          confirmLabel="Give them up"
          warning="Their entities will be removed from Home Assistant, and the house can be called empty without them."
        />
      )}
      {problem.device && (
        <ConfirmedCure
          path={`devices/${problem.device}/left`}
          label="It has left…"
          confirmLabel="Yes, it has left"
          cancelLabel="Cancel"
          warning="The house can then be called empty, which may arm your alarm."
        />
      )}
    </div>
  );
}

export function Banners({ live: { overview, stale }, view }: { live: Live; view: string }) {
  // The set-up, and the view where it is mended, tell of a problem in its place.
  const isInView = (problem: ProblemRow) => {
    const [place] = curedAt(problem);
    return (
      place !== undefined &&
      problem.about !== "sensors" &&
      (view === place || (view === "" && overview && isFirstVisit(overview)))
    );
  };
  return (
    <div role="alert">
      {stale ? (
        <p class="problem">
          <strong>Not connected to inrange</strong>
          {overview && `What you see is from ${timeOfDay(overview.now, "medium")}. `}Trying again…
        </p>
      ) : (
        overview?.problems.map(
          (problem) => !isInView(problem) && <Banner key={problem.title} problem={problem} shown={view} />,
        )
      )}
    </div>
  );
}
