import type { Activity, Change, Overview } from "../api/answers.ts";
import { revisionOf, useFetched } from "./request.ts";
import { Story } from "./story.tsx";
import { Timeline } from "./timeline.tsx";

const LATEST = 5;

/** A person's or a device's last day as a bar, and their latest comings and goings in words. */
export function LastDay({ id, changes, overview }: { id: string; changes: readonly Change[]; overview: Overview }) {
  const [activity] = useFetched<Activity>(`activity?id=${id}&limit=${LATEST}`, revisionOf(overview));
  return (
    <section class="card">
      <div class="title">
        <h2>The last day</h2>
        <a href={`#/activity/${id}`}>All activity</a>
      </div>
      <Timeline changes={changes} now={overview.now} scanners={overview.scanners} />
      {activity && <Story entries={activity.entries} overview={overview} level="h3" />}
    </section>
  );
}
