// Starts a hub's journal, and keeps in it what happens to the hub itself: its starts, its stops and its broker.

import type { RestoredState } from "../../engine/saved-state.ts";
import type { RecentSightings } from "../../engine/watches/recent-sightings.ts";
import { CONNECTING, type Connection } from "../../io/mqtt/connection.ts";
import { type Clock, Timer } from "../../support/clock.ts";
import { VERSION } from "../../support/version.ts";
import type { Home } from "../home.ts";
import type { Entry } from "./format.ts";
import type { Journal } from "./journal.ts";
import { JournalRecorder } from "./recorder.ts";

/** A broker that has not answered this long after a start, or after a move to it, counts as an outage. */
const FIRST_CONNECTION_MS = 10_000;

interface JournalSources {
  readonly home: Home;
  readonly sightings: RecentSightings;
  readonly connection: Connection;
  readonly restored: RestoredState | undefined;
  readonly clock: Clock;
}

function lastEntry(journal: Journal, wall: number): Entry | undefined {
  try {
    return journal.reader.latest(wall);
  } catch {
    return undefined;
  }
}

/** A run that did not note its stop gets one, at its last sign of life. A restored backup has its own note. */
function noteCrash(journal: Journal, aliveAt: number, wall: number): void {
  const last = lastEntry(journal, wall);
  if (last?.kind !== "restore")
    journal.add({ kind: "stop", orderly: false }, Math.min(Math.max(aliveAt, last?.at ?? 0), wall));
}

/** Returns the function that notes the stop, and writes what is left. */
export function keepJournal(journal: Journal, sources: JournalSources): () => Promise<void> {
  const { home, sightings, connection, restored, clock } = sources;
  const { lastRun } = restored ?? {};
  if (lastRun && !lastRun.stopped) noteCrash(journal, lastRun.aliveAt, clock.wall());
  journal.add({ kind: "start", version: VERSION });
  const recorder = new JournalRecorder(home, journal, sightings, clock);

  let wasLost = false;
  const lost = () => {
    if (!wasLost) journal.add({ kind: "broker", state: "lost", reason: connection.problem });
    wasLost = true;
  };
  const firstConnection = new Timer(clock, lost);
  firstConnection.set(FIRST_CONNECTION_MS);
  connection.on("disconnect", () =>
    connection.problem === CONNECTING ? firstConnection.set(FIRST_CONNECTION_MS) : lost(),
  );
  connection.on("connect", () => {
    firstConnection.cancel();
    journal.add({ kind: "broker", state: "connected", at_start: !wasLost || undefined });
    wasLost = false;
  });

  return () => {
    firstConnection.cancel();
    recorder.stop();
    journal.add({ kind: "stop", orderly: true });
    return journal.stop();
  };
}
